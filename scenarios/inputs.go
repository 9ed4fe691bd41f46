package scenarios

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"dslsim/internal/files/config"
)

// inputs are a scenario's keys as they were read, after any settings.
type inputs struct {
	root  *config.Table
	lines []readLine
	files map[string]dataFile // by the value that names each
}

type dataFile struct {
	name   string
	digest uint64
}

var digestSeed = maphash.MakeSeed()

func (in *inputs) addFile(key config.Value, path, text string) {
	if in.files == nil {
		in.files = map[string]dataFile{}
	}
	text = strings.TrimRight(text, "\n")
	in.files[key.Source()] = dataFile{filepath.Base(path), maphash.String(digestSeed, text)}
}

// An InputChange is a key whose value differs between two scenarios.
type InputChange struct {
	// Key is a dotted path, as in a [Setting]. That of a line's key starts beneath the line.
	Key string
	// Before and After are empty where the key is not given.
	Before, After string
	// Content says that both name a data file, and that the files' contents differ.
	Content bool
}

// ChangedKeys lists the keys that differ in another scenario, other than those of its lines. Order in the files does not count.
func (s *Scenario) ChangedKeys(after *Scenario) []InputChange {
	skipped := []string{"line", "lines_file", "lines_sheet"}
	if s.FromCapture || after.FromCapture {
		skipped = append(skipped, "name") // which is the file's
	}
	return inputPair{&s.inputs, &after.inputs}.tables("", s.inputs.root, after.inputs.root, skipped...)
}

// ChangedLineKeys lists the keys that differ between a line and one of another scenario.
func (s *Scenario) ChangedLineKeys(line int, after *Scenario, its int) []InputChange {
	if s.inputs.lines == nil || after.inputs.lines == nil {
		return nil
	}
	return inputPair{&s.inputs, &after.inputs}.tables("", s.inputs.lines[line].t, after.inputs.lines[its].t, "name", "count")
}

type inputPair struct{ before, after *inputs }

func (p inputPair) tables(prefix string, a, b *config.Table, skipped ...string) (changes []InputChange) {
	a, b = cmp.Or(a, &config.Table{}), cmp.Or(b, &config.Table{})
	for _, key := range slices.Compact(slices.Sorted(slices.Values(append(a.Keys(), b.Keys()...)))) {
		if !slices.Contains(skipped, key) {
			changes = append(changes, p.values(prefix+key, a.Peek(key), b.Peek(key))...)
		}
	}
	return changes
}

func (p inputPair) values(key string, a, b config.Value) []InputChange {
	// The order of a line's sections matters, so they are one value.
	if key != "sections" && holdsTables(a) && holdsTables(b) {
		return p.lists(key, a, b)
	}
	c := InputChange{Key: key, Before: plainValue(key, a), After: plainValue(key, b)}
	x, wasFile := p.before.files[a.Source()]
	y, isFile := p.after.files[b.Source()]
	if c.Content = wasFile && isFile; c.Content && x.digest == y.digest || !c.Content && c.Before == c.After {
		return nil
	}
	c.Before, c.After = cmp.Or(x.name, c.Before), cmp.Or(y.name, c.After)
	return []InputChange{c}
}

// lists compares two lists of tables, such as [[impulse]]. Equal tables cancel, and the rest are paired by name, and then in order.
func (p inputPair) lists(key string, a, b config.Value) (changes []InputChange) {
	before, after := a.Tables(), b.Tables()
	path := func(n int) string {
		if a.IsList() || b.IsList() {
			return fmt.Sprint(key, ".", n+1)
		}
		return key
	}
	for _, match := range []func(x, y *config.Table) bool{
		func(x, y *config.Table) bool { return p.tables("", x, y) == nil },
		func(x, y *config.Table) bool { return x.Peek("name").Source() == y.Peek("name").Source() },
		func(x, y *config.Table) bool { return true },
	} {
		for n, y := range after {
			if at := slices.IndexFunc(before, func(x *config.Table) bool { return x != nil && y != nil && match(x, y) }); at >= 0 {
				changes = append(changes, p.tables(path(n)+".", before[at], y)...)
				before[at], after[n] = nil, nil
			}
		}
	}
	alone := func(n int, x, y *config.Table) {
		if keys := p.tables(path(n)+".", x, y); keys != nil {
			changes = append(changes, keys...)
		} else if x != nil { // even an empty [remedy] acts
			changes = append(changes, InputChange{Key: path(n), Before: "{}"})
		} else if y != nil {
			changes = append(changes, InputChange{Key: path(n), After: "{}"})
		}
	}
	for n, x := range before {
		alone(n, x, nil)
	}
	for n, y := range after {
		alone(n, nil, y)
	}
	return changes
}

func isTable(v config.Value) bool {
	return !v.IsText() && !v.IsList() && strings.HasPrefix(v.Source(), "{")
}

// holdsTables reports whether a value is absent, a table, or a list of tables.
func holdsTables(v config.Value) bool {
	return !v.Given() || isTable(v) || v.IsList() && len(v.List()) > 0 && !slices.ContainsFunc(v.List(), func(item config.Value) bool { return !isTable(item) })
}

// plainValue writes a value so that other spellings of its numbers, and other orders of a set of lines, come out alike.
func plainValue(key string, v config.Value) string {
	var parts []string
	switch x, err := strconv.ParseFloat(v.Source(), 64); {
	case err == nil:
		return strconv.FormatFloat(x, 'g', 15, 64)
	case isTable(v):
		for _, name := range v.Table().Keys() {
			parts = append(parts, name+" = "+plainValue(name, v.Table().Peek(name)))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case v.IsList():
		for _, item := range v.List() {
			parts = append(parts, plainValue("", item))
		}
		if strings.HasSuffix(key, ".lines") {
			slices.Sort(parts)
		}
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return v.Source()
}
