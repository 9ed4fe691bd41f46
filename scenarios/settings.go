package scenarios

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
)

// A Setting changes one key of a scenario, as if its file had been edited.
type Setting struct {
	// Key is a dotted path, such as system.noise_dbm_hz, vectoring.1.depth_db, line.NAME.length_m or line.*.length_m.
	Key string `json:"key"`
	// Value is written as in TOML, but text needs no quotes.
	Value string `json:"value"`
}

func (s Setting) String() string { return s.Key + "=" + s.Value }

// ParseSetting reads KEY=VALUE.
func ParseSetting(text string) (Setting, error) {
	key, value, _ := strings.Cut(text, "=")
	s := Setting{strings.TrimSpace(key), strings.TrimSpace(value)}
	if s.Key == "" || s.Value == "" {
		return s, input.Errorf("write KEY=VALUE, such as system.noise_dbm_hz=-130")
	}
	return s, nil
}

// A lineTable is a [[line]], or a row of the lines_file.
type lineTable struct {
	*config.Table
	// group is the name of the [[line]] with a count that this one was split from; else empty.
	group  string
	number int // its place among the tables, from 1
	row    int // its line in a table of lines, or 0
}

// rivalKeys are sets of keys that say the same thing in different ways. Setting one takes the others away.
var rivalKeys = [][]string{
	{"length_m", "length_ft", "length_km", "sections", "attenuation_db"}, {"start_m", "start_ft", "start_km"}, {"tap_m", "tap_ft", "tap_km"},
	{"bands_khz", "band_plan"}, {"noise_db", "lambda"},
}

// setKeys applies the settings that are not of lines, and returns those that are.
func (r *reader) setKeys(root *config.Table) (ofLines []Setting) {
	for _, s := range r.options.Set {
		r.record(s.String())
		if strings.HasPrefix(s.Key, "line.") {
			ofLines = append(ofLines, s)
		} else {
			r.set(root, s.Key, s)
		}
	}
	return ofLines
}

// applySettings changes the scenario's tables, and returns its lines.
func (r *reader) applySettings(root *config.Table) (lines []lineTable) {
	ofLines := r.setKeys(root)
	r.readDirection(root.Peek("system"))
	if r.options.network != nil {
		lines = r.binderLines(root)
	} else if r.options.Sheet != "" {
		root.Set([]string{"lines_sheet"}, config.Text(r.options.Sheet), "--sheet")
	}
	lines = append(lines, r.linesFile(root.Get("lines_file"), root.Get("lines_sheet"), root.Peek("system"))...)
	for _, t := range root.Get("line").Tables() {
		lines = append(lines, lineTable{Table: t})
	}
	for _, keys := range r.options.AddLines {
		lines = append(lines, r.addedLine(keys))
	}
	for _, s := range ofLines {
		lines = r.setLines(lines, s)
	}
	var texts []string
	for _, s := range r.options.Set {
		texts = append(texts, s.String())
	}
	if r.Settings = r.options.Set; texts != nil {
		r.assume("These keys are set in place of the file's: %s.", strings.Join(texts, ", "))
	}
	r.settleTargets(lines)
	return lines
}

// addedLine reads the keys of a line from KEY=VALUE,KEY=VALUE.
func (r *reader) addedLine(keys string) lineTable {
	const source = "--add-line"
	r.record(keys)
	r.assume("A line is added to the file's: %s.", keys)
	t := config.NewRow(source, 0, &r.log)
	for _, item := range splitList(keys) {
		s, err := ParseSetting(item)
		switch {
		case err != nil:
			r.log.Errorf(source, 0, "%s is not KEY=VALUE; write, say, name=new,length_m=450,target_mbps=30", input.Quote(item))
		case t.Peek(s.Key).Given():
			r.log.Errorf(source, 0, "%s is given twice; give each line an --add-line of its own", input.Quote(s.Key))
		default:
			if err := t.Set(strings.Split(s.Key, "."), config.ParseLiteral(s.Value), ""); err != nil {
				r.log.Errorf(source, 0, "%v", err)
			}
		}
	}
	return lineTable{Table: t}
}

func (r *reader) settingErrorf(s Setting, format string, args ...any) {
	r.log.Errorf(r.path, 0, "--set %s: %s", s, fmt.Sprintf(format, args...))
}

// set changes the key at a dotted path beneath a table.
func (r *reader) set(t *config.Table, dotted string, s Setting) {
	path := strings.Split(dotted, ".")
	if slices.Contains(path, "") {
		r.settingErrorf(s, "a part of the key is empty")
		return
	}
	last := len(path) - 1
	parent := t
	if last == 1 && slices.Contains(t.Keys(), path[0]) && !t.Peek(path[0]).IsList() {
		parent = t.Peek(path[0]).Table()
	}
	for _, rivals := range rivalKeys {
		for _, rival := range rivals {
			if last <= 1 && (last == 0 || parent != t) && rival != path[last] && slices.Contains(rivals, path[last]) && parent.Remove(rival) && rival == "sections" {
				r.log.Warnf(r.path, 0, "--set %s replaces a line's sections, with any taps, by one length of its cable", s.Key)
			}
		}
	}
	if err := t.Set(path, config.ParseLiteral(s.Value), "--set "+s.String()); err != nil {
		r.settingErrorf(s, "%v", err)
	}
}

// A lineName is a name by which a setting can reach a table, or one of the lines that it counts.
type lineName struct {
	name   string
	table  int
	member int // -1 for the whole table
}

// lineNames lists the lines' names. Their numbers come last, since a name that is a number goes first.
func lineNames(lines []lineTable) (names, numbers []lineName) {
	for n, t := range lines {
		name, count := t.Peek("name").Source(), 1
		if x, err := strconv.ParseFloat(t.Peek("count").Source(), 64); err == nil && x > 1 && x <= channel.MaxUsers {
			count = int(x)
		}
		if t.Peek("name").IsText() {
			name = strings.TrimSpace(t.Peek("name").Text(""))
		}
		if t.group != "" {
			names = append(names, lineName{t.group, n, -1})
		}
		if t.Peek("name").Given() {
			names = append(names, lineName{name, n, -1})
		}
		for member := range count {
			if count == 1 {
				member = -1
			} else if t.Peek("name").Given() {
				names = append(names, lineName{fmt.Sprintf("%s-%d", name, member+1), n, member})
			}
			numbers = append(numbers, lineName{strconv.Itoa(len(numbers) + 1), n, member})
		}
	}
	return names, numbers
}

// setLines applies a setting whose key begins with "line.".
func (r *reader) setLines(lines []lineTable, s Setting) []lineTable {
	rest := norm.NFC.String(strings.TrimPrefix(s.Key, "line."))
	names, numbers := lineNames(lines)
	if key, all := strings.CutPrefix(rest, "*."); all && lines != nil {
		for _, t := range lines {
			r.set(t.Table, key, s)
		}
		return lines
	}
	// A name may hold dots, so the longest that fits is meant.
	var chosen []lineName
	key := rest
	for _, candidates := range [][]lineName{names, numbers} {
		if chosen != nil {
			break
		}
		for _, c := range candidates {
			after, fits := strings.CutPrefix(rest, norm.NFC.String(c.name)+".")
			if fits && len(after) < len(key) {
				chosen, key = nil, after
			}
			if fits && after == key {
				chosen = append(chosen, c)
			}
		}
	}
	if chosen == nil {
		r.settingErrorf(s, "names no line; write line.NAME.KEY with a line's name or number, or line.*.KEY%s", nearestLine(rest, names))
		return lines
	}
	if c := chosen[0]; c.member >= 0 && key != "count" {
		lines = slices.Replace(lines, c.table, c.table+1, members(lines[c.table])...)
		chosen = []lineName{{table: c.table + c.member}}
	}
	for _, c := range chosen {
		r.set(lines[c.table].Table, key, s)
	}
	return lines
}

func nearestLine(key string, names []lineName) string {
	var texts []string
	for _, n := range names {
		texts = append(texts, n.name)
	}
	if texts == nil {
		return ""
	}
	nearest, _ := input.Nearest(key[:max(0, strings.LastIndex(key, "."))], texts)
	return fmt.Sprintf("; did you mean %q?", nearest)
}

// members splits a [[line]] with a count into one table for each of its lines.
func members(t lineTable) []lineTable {
	split := make([]lineTable, t.Peek("count").Int(1, 1, channel.MaxUsers))
	for n := range split {
		split[n].Table, split[n].row = t.Clone(), t.row
		split[n].Remove("count")
		if name := t.Peek("name"); name.Given() {
			split[n].group = strings.TrimSpace(name.Text(""))
			split[n].Set([]string{"name"}, config.Text(fmt.Sprintf("%s-%d", split[n].group, n+1)), "")
		}
	}
	return split
}
