package config

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"dslsim/internal/files/input"
)

// A Literal is a value that comes from outside a TOML file.
type Literal struct{ raw any }

// Number returns the literal of a number.
func Number(x float64) Literal { return Literal{x} }

// Text returns the literal of a string.
func Text(s string) Literal { return Literal{s} }

// Bool returns the literal of true or false.
func Bool(b bool) Literal { return Literal{b} }

// A word is a single value that was typed without quotes, and looks like a number, a truth value or a date.
// The key that it stands at decides whether it is that value or its own text, as 998E17 is for a band plan.
type word struct {
	text  string
	value any
}

// ParseLiteral reads a value as it would stand in a TOML file. Text needs no quotes, whatever it looks like.
func ParseLiteral(text string) Literal {
	var tree map[string]any
	if _, tooDeep := scan("x = " + text); tooDeep == 0 {
		if _, err := toml.Decode("x = "+text, &tree); err == nil && len(tree) == 1 {
			switch raw := tree["x"].(type) {
			case string, []any, []map[string]any, map[string]any:
				return Literal{raw}
			default:
				return Literal{word{text, raw}}
			}
		}
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil { // such as .5, which TOML does not allow
		return Literal{word{text, x}}
	}
	return Text(text)
}

// Source returns the value as ParseLiteral reads it, and a text without quotes if it needs none.
func (v Value) Source() string {
	switch raw := v.raw.(type) {
	case nil:
		return ""
	case string:
		if ParseLiteral(raw).isText(raw) {
			return raw
		}
	case word:
		return raw.text
	case float64:
		return strconv.FormatFloat(raw, 'g', -1, 64)
	}
	return inline(v.raw)
}

func (l Literal) isText(text string) bool {
	s, ok := l.raw.(string)
	return ok && s == text
}

func inline(raw any) string {
	var parts []string
	switch raw := raw.(type) {
	case []any, []map[string]any:
		for _, item := range (Value{raw: raw}).List() {
			parts = append(parts, inline(item.raw))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(raw)) {
			parts = append(parts, inline(key)+" = "+inline(raw[key]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	text, _ := toml.Marshal(raw) // what the library has read, it can write
	return string(text)
}

// NewRow returns an empty table that stands for one line of another kind of file.
func NewRow(file string, line int, log *input.Log) *Table {
	return &Table{Value: Value{doc: &document{file: file, log: log, lines: map[string]int{}, row: line}, raw: map[string]any{}}}
}

// Clone returns a table with the same keys and place, which can be changed apart from this one.
func (t *Table) Clone() *Table { return &Table{Value: Value{t.doc, t.path, clone(t.raw)}} }

func clone(raw any) any {
	switch raw := raw.(type) {
	case []any, []map[string]any:
		items := []any{}
		for _, item := range (Value{raw: raw}).List() {
			items = append(items, clone(item.raw))
		}
		return items
	case map[string]any:
		tree := map[string]any{}
		for key, value := range raw {
			tree[key] = clone(value)
		}
		return tree
	}
	return raw
}

// Remove takes a key out of the table, and reports whether it was there.
func (t *Table) Remove(key string) bool {
	tree, _ := t.raw.(map[string]any)
	_, had := tree[key]
	delete(tree, key)
	return had
}

// Set puts a value at a path of keys beneath the table, and makes any tables that are missing on the way. A number in the
// path picks an item of a list, counting from 1, or adds the next one; "*" picks all. If origin is
// not empty, messages about the value name it in place of a line.
func (t *Table) Set(path []string, value Literal, origin string) error {
	if _, ok := t.raw.(map[string]any); !ok {
		return nil // that it is no table is logged already
	}
	if len(path) > maxDepth {
		return fmt.Errorf("nesting passes the limit of %d levels", maxDepth)
	}
	_, err := t.Value.set(path, value, origin)
	return err
}

// set returns what stands in place of v afterwards.
func (v Value) set(path []string, value Literal, origin string) (any, error) {
	if origin != "" && (len(path) == 0 || !v.Given()) {
		if v.doc.origins == nil {
			v.doc.origins = map[string]string{}
		}
		v.doc.origins[v.path] = origin
	}
	if len(path) == 0 {
		return clone(value.raw), nil
	}
	if _, err := strconv.Atoi(path[0]); err == nil || path[0] == "*" {
		return v.setItems(path, value, origin)
	}
	tree, isTable := v.raw.(map[string]any)
	switch {
	case v.IsList():
		return nil, fmt.Errorf("%s is a list; say which item, as in %[1]s.1.%s", v.path, path[0])
	case !v.Given():
		tree = map[string]any{}
	case !isTable:
		return nil, fmt.Errorf("%s is not a table, so it has no key %s", v.path, input.Quote(path[0]))
	}
	raw, err := Value{v.doc, join(v.path, path[0]), tree[path[0]]}.set(path[1:], value, origin)
	if err == nil {
		tree[path[0]] = raw
	}
	return tree, err
}

func (v Value) setItems(path []string, value Literal, origin string) (any, error) {
	items := v.Items()
	for n := range items { // a single table counts as a list of one
		items[n].path = v.path + "[" + strconv.Itoa(n+1) + "]"
	}
	wanted, _ := strconv.Atoi(path[0])
	switch {
	case path[0] == "*" && len(items) == 0:
		return nil, fmt.Errorf("there is no %s to change; write %[1]s.1 to add one", v.path)
	case path[0] == "*":
	case wanted == len(items)+1:
		items = append(items, Value{doc: v.doc, path: v.path + "[" + path[0] + "]"})
	case wanted < 1 || wanted > len(items):
		return nil, fmt.Errorf("%s has %d items, which count from 1", v.path, len(items))
	}
	raws := make([]any, len(items))
	for n, item := range items {
		raws[n] = item.raw
		if path[0] == "*" || n+1 == wanted {
			raw, err := item.set(path[1:], value, origin)
			if err != nil {
				return nil, err
			}
			raws[n] = raw
		}
	}
	return raws, nil
}

// Path returns the file that the value names, or "". A name in known stands for its path there. Another relative
// path lies beside the value's own file or, if it comes from the command line, perhaps in the working folder.
func (v Value) Path(known map[string]string) string {
	path := filepath.FromSlash(strings.ReplaceAll(v.Text(""), `\`, "/"))
	if path == "" && v.IsText() {
		v.Errorf("is empty; name a file")
	}
	if path == "" || filepath.IsAbs(path) || known[path] != "" {
		return cmp.Or(known[path], path)
	}
	beside := filepath.Join(filepath.Dir(v.doc.file), path)
	if _, err := os.Stat(beside); err != nil && v.origin() != "" {
		return path
	}
	return beside
}
