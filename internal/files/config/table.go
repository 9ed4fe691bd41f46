// Package config reads TOML files into typed values, and reports every fault
// with its file, line and key.
//
// The untyped tree that the TOML library returns goes no further than this package.
package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"dslsim/internal/files/input"
)

type document struct {
	file  string
	log   *input.Log
	lines map[string]int // by key path
	// row is the line of all keys that have none of their own.
	row int
	// origins say, by key path, where values come from that are not the file's.
	origins map[string]string
}

// A Table is a TOML table. The keys that its reader asks for are the valid
// ones, so a reader must ask for all of them before it calls Done.
type Table struct {
	Value
	asked []string
}

// Parse returns the top-level table, or nil after logging an error.
func Parse(file, text string, log *input.Log) *Table {
	lines, tooDeep := scan(text)
	if tooDeep > 0 {
		log.Errorf(file, tooDeep, "nesting passes the limit of %d levels", maxDepth)
		return nil
	}
	var tree map[string]any
	if _, err := toml.Decode(text, &tree); err != nil {
		var syntax toml.ParseError
		if !errors.As(err, &syntax) {
			log.Errorf(file, 0, "not valid TOML: %v", err)
			return nil
		}
		log.Errorf(file, syntax.Position.Line, "not valid TOML: %s%s", syntax.Message, hint(text, syntax.Position.Line))
		return nil
	}
	return &Table{Value: Value{doc: &document{file: file, log: log, lines: lines}, raw: tree}}
}

// ForgetLines keeps line numbers out of the messages about the table's document. It is for a text that no user has seen.
func (t *Table) ForgetLines() { clear(t.doc.lines) }

// Get returns the value of a key, which may be absent.
func (t *Table) Get(key string) Value {
	if !slices.Contains(t.asked, key) {
		t.asked = append(t.asked, key)
	}
	return t.Peek(key)
}

// Peek is Get, but does not make the key a valid one.
func (t *Table) Peek(key string) Value {
	tree, _ := t.raw.(map[string]any)
	return Value{t.doc, join(t.path, key), tree[key]}
}

// Need is Get, but logs an error if the key is absent. The example shows what to write.
func (t *Table) Need(key, example string) Value {
	v := t.Get(key)
	if !v.Given() {
		v.Errorf("missing; write, say, %s = %s", key, example)
	}
	return v
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

// Keys returns the table's keys, sorted.
func (t *Table) Keys() []string {
	tree, _ := t.raw.(map[string]any)
	return slices.Sorted(maps.Keys(tree))
}

// Done logs an error for each key that was not asked for.
func (t *Table) Done() {
	for _, key := range t.Keys() {
		if slices.Contains(t.asked, key) {
			continue
		}
		nearest, edits := input.Nearest(key, t.asked)
		message := fmt.Sprintf("unknown key; did you mean %q?", nearest)
		if edits > max(2, len(key)/3) {
			message = fmt.Sprintf("unknown key; the nearest is %q, and valid here are %s", nearest, strings.Join(t.asked, ", "))
		}
		Value{doc: t.doc, path: join(t.path, key)}.Errorf("%s", message)
	}
}

// Table returns the value as a table, which is empty if the value is absent or wrong.
func (v Value) Table() *Table {
	if _, ok := v.raw.(map[string]any); !ok && v.Given() {
		v.mismatch("a table")
	}
	return &Table{Value: v}
}

// Tables returns an array of tables. A single table counts as an array of one.
func (v Value) Tables() []*Table {
	if _, single := v.raw.(map[string]any); single {
		return []*Table{v.Table()}
	}
	var tables []*Table
	for _, item := range v.List() {
		tables = append(tables, item.Table())
	}
	return tables
}
