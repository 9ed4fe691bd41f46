package scenarios

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
)

// tableDefaults is the scenario of a table of lines that is given without one.
const tableDefaults = `[system]
profile = "vdsl2-17a"
preset = "typical"
[perturbation]
noise_db = 6
`

const sampleName = "any line"

// A Network is a table of lines in many binders. It holds only the table's text, and reads a binder when asked.
// Its methods are safe for concurrent use.
type Network struct {
	// Path is the table's.
	Name, Path string
	// Binders are in the order of their first rows.
	Binders []string
	// Columns are the headers of the columns that are not used.
	Columns  []string
	Warnings []string
	// Sample is the scenario with one short line in place of the table's. Its Hash covers the table too.
	Sample *Scenario
	// Assumptions are those that hold for all binders.
	Assumptions []string

	options            Options
	basePath, baseText string
	*lineSheet
}

// An Address is a row of a Network.
type Address struct {
	// Row is its line number in the file.
	Row  int    `json:"row"`
	Name string `json:"name"`
	// Cells are those under the Network's Columns.
	Cells []string `json:"cells,omitempty"`
}

// A networkBinder is the binder that a reading takes its lines from: one of the sheet's, or all rows as one.
type networkBinder struct {
	*lineSheet
	rows []sheetRow
	name string
}

// LoadNetwork reads a table with a row per line and a column that names each line's binder.
// A fault in a row is no error until its binder is read.
func (o Options) LoadNetwork(path string) (*Network, error) {
	for _, s := range o.Set {
		if strings.HasPrefix(s.Key, "line.") && !strings.HasPrefix(s.Key, "line.*.") {
			return nil, input.Errorf("--set %s: a setting is for every binder; write line.*.KEY, or change the line's row", s)
		}
	}
	n, err := o.openNetwork(path, true)
	if err != nil {
		return nil, err
	}
	// A fault in the scenario would fail every binder alike, so it is tried first, on a line of its own.
	o = n.options
	o.network, o.AddLines = &networkBinder{lineSheet: n.lineSheet}, []string{"length_m=100,name=" + sampleName}
	if rows := n.tables[0]; rows.Has(lineColumn(targetKey)) {
		o.AddLines[0] += ",target_mbps=1"
	}
	tried, err := o.Directions(n.parse)
	if err != nil && strings.Contains(err.Error(), sampleName) {
		return nil, input.WithNotes(err, []string{"the scenario is for every binder, so it cannot name lines; leave out the key lines, to mean them all"})
	} else if err != nil {
		return nil, err
	}
	n.Sample = tried[0]
	n.Sample.borrowsTargets = tried[len(tried)-1].borrowsTargets
	n.Assumptions = slices.DeleteFunc(slices.Clone(n.Sample.Assumptions), func(text string) bool { return strings.Contains(text, sampleName) })
	return n, nil
}

// openNetwork reads a table and its scenario, but builds no model.
func (o Options) openNetwork(path string, byBinder bool) (*Network, error) {
	n := &Network{Name: strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), Path: path, options: o, basePath: path, baseText: tableDefaults}
	if o.Base != "" {
		text, notes, err := input.Read(o.Base, input.MaxTOML)
		if err != nil {
			return nil, input.Errorf("%s: %v", o.Base, err)
		}
		n.basePath, n.baseText, n.Warnings = o.Base, text, notes
	}
	o.takesBoth = true
	r := o.newReader(n.basePath)
	root := config.Parse(n.basePath, n.baseText, &r.log)
	if root != nil {
		r.setKeys(root)
		r.readDirection(root.Peek("system"))
		for _, key := range []string{"line", "lines_file"} {
			if root.Peek(key).Given() {
				root.Peek(key).Warnf("is not used, since %s gives the lines", path)
			}
		}
	}
	if r.log.Count() == 0 {
		n.lineSheet = r.readSheet(path, byBinder)
	}
	if err := r.log.Err(); err != nil {
		return nil, err
	}
	n.Binders, n.Warnings = n.binders, append(n.Warnings, r.log.Warnings...)
	for _, e := range n.extras {
		n.Columns = append(n.Columns, e.Header)
	}
	return n, nil
}

func (n *Network) parse(o Options) (*Scenario, error) { return o.Parse(n.basePath, n.baseText) }

// Read returns a binder's scenario for each direction that is asked for.
func (n *Network) Read(ctx context.Context, binder int) ([]*Scenario, error) {
	o := n.options
	o.Context, o.network = ctx, &networkBinder{n.lineSheet, n.rows[binder], n.Binders[binder]}
	return o.Directions(n.parse)
}

// Directions names the directions that each binder is read for.
func (n *Network) Directions() (names []string) {
	for _, t := range n.tables {
		names = append(names, t.direction.String())
	}
	return names
}

// Addresses returns a binder's rows, in the table's order.
func (n *Network) Addresses(binder int) (addresses []Address) {
	for _, row := range n.rows[binder] {
		t := n.tables[0].At(row.mark, &input.Log{})
		a := Address{Row: t.Line(), Name: table.Unguard(t.Text(lineColumn("name")))}
		for _, e := range n.extras {
			a.Cells = append(a.Cells, t.ExtraText(e))
		}
		addresses = append(addresses, a)
	}
	return addresses
}

// loadTable reads a table of lines that is given in place of a scenario: the binder that the options name, or else all rows as one.
func (o Options) loadTable(path string) (*Scenario, error) {
	n, err := o.openNetwork(path, o.Binder != "")
	if err != nil {
		return nil, err
	}
	at := slices.Index(n.Binders, norm.NFC.String(strings.TrimSpace(o.Binder)))
	if at < 0 {
		nearest, _ := input.Nearest(o.Binder, n.Binders)
		return nil, input.Errorf("%s: has no binder %s; did you mean %q?", path, input.Quote(o.Binder), nearest)
	}
	o.network = &networkBinder{n.lineSheet, n.rows[at], n.Binders[at]}
	s, err := n.parse(o)
	if err != nil {
		return nil, input.WithNotes(err, n.Warnings)
	}
	s.Warnings = append(n.Warnings, slices.DeleteFunc(s.Warnings, func(w string) bool { return slices.Contains(n.Warnings, w) })...)
	return s, nil
}

// binderLines returns the lines of a network's binder, in place of the scenario's own.
func (r *reader) binderLines(root *config.Table) (lines []lineTable) {
	b := r.options.network
	r.record(b.hash + b.name)
	for _, key := range []string{"line", "lines_file", "lines_sheet"} {
		root.Remove(key)
	}
	if r.options.Base == "" {
		root.ForgetLines()
		r.assume("The table has no scenario, so it is taken as vdsl2-17a under the typical preset, with a rise of 6 dB in the noise, unless --set says otherwise.")
	}
	if b.name != "" {
		root.Set([]string{"name"}, config.Text(b.name), "")
	}
	r.Assumptions = append(r.Assumptions, b.assumptions...)
	rows := b.tables[min(int(r.Direction), len(b.tables)-1)]
	r.figuresByDirection = rows.byDirection()
	taken := map[string]bool{}
	for _, row := range b.rows {
		if row.fault != nil {
			r.log.Include(row.fault)
			continue
		}
		rows := rows
		rows.Reader = rows.At(row.mark, &r.log)
		t, up := r.lineRow(rows)
		if !up {
			continue
		}
		// An address may be written on several lines, and may have two pairs.
		if name := norm.NFC.String(strings.TrimSpace(t.Peek("name").Text(""))); name != "" {
			if name = strings.Join(strings.FieldsFunc(name, unicode.IsControl), " "); taken[name] {
				name = fmt.Sprintf("%s (row %d)", name, t.row)
			}
			taken[name] = true
			t.Set([]string{"name"}, config.Text(name), "")
		}
		lines = append(lines, t)
	}
	if lines == nil && b.rows != nil && r.log.Count() == 0 {
		r.log.Errorf(rows.path, 0, "every line of %s is down", cmp.Or(b.name, "the table"))
	}
	return lines
}
