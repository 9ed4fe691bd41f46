package scenarios

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
	"dslsim/scenarios/internal/importer"
)

// names finds lines by their own name, or by that of the [[line]] that made several.
type names struct {
	users  []string
	groups []string       // per user
	index  map[string]int // by composed form, since macOS may write "ü" as two characters
	// numbered says that a line also answers to its number, as it would if its table had no column that passes for names.
	numbered bool
}

// add registers a line. The key is blamed for a bad name.
func (n *names) add(key config.Value, name, group string) {
	_, taken := n.index[norm.NFC.String(name)]
	switch {
	case name == "" || len(name) > importer.MaxNameLength || strings.ContainsFunc(name, unicode.IsControl):
		key.Errorf("a name needs 1 to %d characters, and no line breaks or control characters", importer.MaxNameLength)
	case taken:
		key.Errorf("duplicate name %s; give each line its own", input.Quote(name))
	}
	if n.index == nil {
		n.index = map[string]int{}
	}
	n.index[norm.NFC.String(name)] = len(n.users)
	n.users, n.groups = append(n.users, name), append(n.groups, group)
}

func (n *names) unknown(name string) string {
	nearest, _ := input.Nearest(name, n.users)
	return fmt.Sprintf("no line has this name; did you mean %q?", nearest)
}

func (n *names) byNumber(name string) (int, bool) {
	number, err := strconv.Atoi(name)
	return number - 1, n.numbered && err == nil && number >= 1 && number <= len(n.users)
}

// list returns the lines that a key names, in the scenario's order; nil if the key is absent.
func (n *names) list(key config.Value) []int {
	var lines []int
	items := key.Items()
	if key.IsList() && len(items) == 0 {
		key.Errorf("is empty; name a line, or leave the key out")
	}
	for _, item := range items {
		name, before := strings.TrimSpace(item.Text("")), len(lines)
		for i := range n.users {
			if same := norm.NFC.String(name); norm.NFC.String(n.users[i]) == same || norm.NFC.String(n.groups[i]) == same {
				lines = append(lines, i)
			}
		}
		if i, ok := n.byNumber(name); ok && len(lines) == before {
			lines = append(lines, i)
		}
		if len(lines) == before && len(n.users) > 0 {
			item.Errorf("%s: %s", input.Quote(name), n.unknown(name))
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

// listOrAll is list, but gives all lines if the key is absent.
func (n *names) listOrAll(key config.Value) []int {
	lines := n.list(key)
	for i := 0; i < len(n.users) && !key.Given(); i++ {
		lines = append(lines, i)
	}
	return lines
}

// cell returns the line that a table's cell names.
func (n *names) cell(t *table.Reader, column int) (int, bool) {
	name := t.Text(column)
	// A spreadsheet may have turned the name "1" into "1.0".
	for _, spelling := range [...]string{table.Unguard(name), name, strings.TrimSuffix(name, ".0"), strings.TrimSuffix(name, ",0")} {
		if i, ok := n.index[norm.NFC.String(spelling)]; ok {
			return i, true
		}
	}
	if i, ok := n.byNumber(name); ok {
		return i, true
	}
	t.Reject(column, n.unknown(name)+" The scenario must list every name")
	return 0, false
}
