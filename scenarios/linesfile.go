package scenarios

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
)

// The columns of a lines_file, which are the keys of [[line]] that hold one value.
var (
	lineNumberColumns = []table.Column{
		{"length_m", "length_metres", "length_meters"}, {"length_ft", "length_feet"}, {"length_km"}, {"start_m"}, {"start_ft", "start_feet"}, {"start_km"},
		{"target_mbps", "target_mbit_s", "target_mb_s"}, {"target_up_mbps"}, {"power_dbm"}, {"count"}, {"noise_db"}, {"power_db"}, {"efficiency"}, {"max_margin_db"}, {"tone_group"},
		{"inp"}, {"delay_ms"}, {"inp_rein"},
	}
	lineTextColumns = []table.Column{
		{"name"}, {"cable", "gauge"}, {"profile"}, {"band_plan"}, {"us0"}, {"mask"}, {"notches_khz"}, {"loading"}, {"dpbo"}, {"measured_file"}, {"quiet_file"}, {"disturbed_file"},
		{"protection"},
	}
	lineFlagColumns = []table.Column{{"add_crosstalk"}, {"calibrate"}}
	// misplacedColumns would change the model, but are not keys that a row can hold.
	misplacedColumns = []table.Column{
		{"tap_m", "tap_ft", "tap", "bridged_tap", "bridged_tap_m", "bridged_tap_ft"}, {"sections"}, {"bands_khz"}, {"vectoring", "vectored", "depth_db"},
		{"noise_dbm_hz"}, {"margin_db"}, {"gap_db"}, {"coding_gain_db"}, {"bit_cap"}, {"direction"},
	}
)

// lineColumns are the columns that a row can hold.
var lineColumns = slices.Concat(lineNumberColumns, lineTextColumns, lineFlagColumns)

func lineColumn(name string) int {
	return slices.IndexFunc(lineColumns, func(c table.Column) bool { return c[0] == name })
}

// nameSynonym is the place of the names' synonym in the layout.
const nameSynonym = 2

func linesLayout() table.Layout {
	named := func(names ...string) (set []int) {
		for _, name := range names {
			set = append(set, lineColumn(name))
		}
		return set
	}
	layout := table.Layout{
		Columns:  slices.Concat(lineColumns, misplacedColumns),
		Required: [][]int{named("length_m", "length_ft", "length_km", "measured_file", "name")},
		Optional: [][]int{named("target_mbps")},
		Synonyms: []table.Synonym{
			{Columns: named("length_m", "length_ft", "length_km"), Stems: []string{"length", "loop length", "line length", "cable length", "pair length", "copper length", "loop", "distance", "loop distance"}},
			{Columns: named("target_mbps"), Stems: []string{"target", "target rate", "target speed", "sold", "sold rate", "sold speed", "required rate", "service rate", "contracted rate"}},
			{Columns: named("name"), Stems: []string{"line", "line name", "line id", "line no", "line number"}},
			{Columns: named("cable"), Stems: []string{"cable type", "cable model", "cable gauge", "wire gauge", "gauge mm", "gauge awg", "awg", "diameter mm", "wire diameter mm"}},
		},
		NumberedNames: true,
	}
	for n := range len(lineTextColumns) + len(lineFlagColumns) {
		layout.Text = append(layout.Text, len(lineNumberColumns)+n)
	}
	return layout
}

// mostLineRows is where the reading of a sheet of lines stops. It leaves room for titles and remarks.
const mostLineRows = 10 * channel.MaxUsers

// linesFile reads a table with a row per line. An empty cell leaves its key out.
func (r *reader) linesFile(key, sheet, systemKey config.Value) []lineTable {
	system := &config.Table{Value: systemKey} // any fault in it is named later
	if sheet.Given() && !key.Given() {
		sheet.Errorf("names a sheet of lines_file, which is missing; add it, or remove this key")
	}
	path, text, ok := r.fileBy(key, func(f *input.File) (string, []string, error) {
		f.MostRows, f.RowLimit = mostLineRows, fmt.Sprintf("the limit of %d lines", channel.MaxUsers)
		if sheet.Given() {
			return f.Sheet(sheet.Text(""))
		}
		text, notes, err := f.Text(linesLayout().Fits)
		if err != nil || !linesLayout().Fits(text) {
			text, notes, err = f.Text(figuresLayout(r.Direction).Fits)
		}
		if len(f.Sheets()) > 1 && notes != nil {
			notes[0] += ", or name it in lines_sheet"
		}
		return text, notes, err
	})
	if !ok {
		return nil
	}
	rows, ok := r.openRows(path, text, r.Direction, system.Peek("gains_file").Given(), func(l table.Layout) table.Layout { return l })
	if !ok {
		return nil
	}
	r.warnOfBinders(rows.Reader, path)
	r.figuresByDirection = rows.byDirection()
	var lines []lineTable
	before := r.log.Count()
	for rows.Next() {
		if len(lines) == channel.MaxUsers {
			rows.Errorf("the table passes the limit of %d lines", channel.MaxUsers)
			break
		}
		if line, up := r.lineRow(rows); up {
			lines = append(lines, line)
		}
	}
	if lines == nil && r.log.Count() == before {
		r.log.Errorf(path, 0, "the table has no rows; give one per line")
	}
	return lines
}

// lineRows is an open table of lines, as one direction reads it.
type lineRows struct {
	*table.Reader
	path      string
	direction channel.Direction
	figures   []figureSource
	binder    int // the column of binders, or -1 if the layout has none
}

// openRows finds a table's header, and settles which columns are used. Extend may add to the layout.
func (r *reader) openRows(path, text string, direction channel.Direction, tabulated bool, extend func(table.Layout) table.Layout) (lineRows, bool) {
	layout := r.layoutOf(path, text, extend(linesLayout()), extend(figuresLayout(direction)), tabulated)
	if r.OneOfBoth && columnIn(layout, modemRateKey) >= 0 {
		theirs := extend(figuresLayout(channel.Downstream + channel.Upstream - direction))
		other := table.Open(path, text, theirs, &input.Log{})
		for c := 0; other != nil && c < len(theirs.Columns); c++ {
			if other.BySynonym(c) {
				layout.Elsewhere = append(layout.Elsewhere, other.Header(c))
			}
		}
	}
	t := table.Open(path, text, layout, &r.log)
	if t == nil {
		return lineRows{}, false
	}
	for n, column := range misplacedColumns {
		if c := len(lineColumns) + n; t.Has(c) {
			t.Ignore(c, "a row holds only the keys of [[line]] that have one value; say "+column[0]+" in the scenario itself")
		}
	}
	if c := lineColumn(targetUpKey); t.Has(c) && direction == channel.Downstream && !r.OneOfBoth && columnIn(layout, "binder") < 0 {
		t.Ignore(c, `the direction is downstream; to use it, set direction = "both" or "upstream"`)
	}
	rows := lineRows{Reader: t, path: path, direction: direction, binder: columnIn(layout, "binder")}
	r.settleSynonyms(rows)
	rows.figures = r.findFigures(t, layout, path)
	return rows, true
}

// byDirection reports whether there are modems' figures, and each direction has its own columns of them.
func (rows lineRows) byDirection() bool {
	return rows.figures != nil && !slices.ContainsFunc(rows.figures, func(s figureSource) bool { return s.key != attenuationKey && !rows.BySynonym(s.column) })
}

// lineRow returns the keys of the current row, and whether its line is in service.
func (r *reader) lineRow(rows lineRows) (line lineTable, up bool) {
	row := config.NewRow(rows.path, rows.Line(), &r.log)
	for c, column := range lineColumns {
		if rows.Text(c) != "" {
			row.Set(column[:1], lineCell(rows.Reader, c), "")
		}
	}
	return lineTable{Table: row, row: rows.Line()}, r.setFigures(rows.Reader, row, rows.figures, rows.path)
}

// settleSynonyms says which headers are taken for which keys. A header that is not a key's name may mean
// something else, so its column is ignored if a cell does not suit the key, unless the lines cannot do without it.
// In a table of many binders, one such cell is only a bad row.
func (r *reader) settleSynonyms(rows lineRows) {
	for c, column := range lineColumns {
		if rows.Has(c) && slices.Contains(protectionNames, column[0]) { // which an operator's table may use for something else
			if line, cell, most := misfits(rows.Reader, c); most {
				rows.Ignore(c, fmt.Sprintf("%s in line %d, like most of its cells, does not suit the key %s", input.Quote(cell), line, column[0]))
			}
		}
		if !rows.BySynonym(c) {
			continue
		}
		network := rows.binder >= 0
		needed := strings.HasPrefix(column[0], "length_") && !rows.Has(lineColumn("measured_file")) || network && column[0] == "name"
		if line, cell, most := misfits(rows.Reader, c); line > 0 && !needed && (most || !network) {
			rows.Ignore(c, fmt.Sprintf("%s in line %d does not suit the key %s; if the column is that, rename it", input.Quote(cell), line, column[0]))
			continue
		}
		r.assume("The column %s of %s is read as %s.", input.Quote(rows.Header(c)), filepath.Base(rows.path), column[0])
		r.names.numbered = r.names.numbered || column[0] == "name"
	}
}

// misfits returns the first cell of a column that its key would refuse, and its line, or 0 if there is none; and whether most cells are such.
func misfits(t *table.Reader, column int) (line int, cell string, most bool) {
	var log input.Log
	var seen names
	lead := 0 // of the bad cells over the good
	for p := range t.Preview(&log) {
		if p.Text(column) == "" {
			continue
		}
		before, key, row := log.Count(), lineColumns[column][:1], config.NewRow("", 0, &log)
		row.Set(key, lineCell(p, column), "")
		switch value := row.Get(key[0]); key[0] {
		case "name":
			seen.add(value, value.Text(""), "")
		case "protection":
			readProtection(row.Get)
		case "cable":
			new(reader).cable(value, "")
		default:
			value.Number(0, 0, huge)
		}
		bad := log.Count() > before
		if lead += 2*one(bad) - 1; bad && line == 0 {
			line, cell = p.Line(), p.Text(column)
		}
	}
	return line, cell, lead > 0
}

// binderHeader matches the header of a column that may say which binder a line is in.
var binderHeader = regexp.MustCompile(`(?i)binder|cabinet|dslam|bundle|(^|[^a-z])(cab|pcp|msan|dpu|kvz|node|site|exchange|cable[ _]?(id|no|number))([^a-z]|$)`)

// warnOfBinders warns of an unused column that seems to part the rows among several binders.
func (r *reader) warnOfBinders(t *table.Reader, path string) {
	for _, extra := range t.Extras() {
		if !binderHeader.MatchString(extra.Header) {
			continue
		}
		var first string
		for p := range t.Preview(&input.Log{}) {
			cell := p.ExtraText(extra)
			if first = cmp.Or(first, cell); cell != "" && cell != first {
				r.log.Note(fmt.Sprintf("%s:%d: the column %s holds both %s and %s, but all rows are taken as one binder, whose lines disturb each other; if they run in separate cables, use `dslsim plan`",
					path, p.Line(), input.Quote(extra.Header), input.Quote(first), input.Quote(cell)))
				return
			}
		}
	}
}

func isYes(cell string) bool { return slices.Contains([]string{"true", "yes", "1"}, input.Fold(cell)) }

func lineCell(t *table.Reader, column int) config.Literal {
	text := t.Text(column)
	switch word := input.Fold(text); {
	case column >= len(lineNumberColumns)+len(lineTextColumns):
		yes, no := isYes(text), slices.Contains([]string{"false", "no", "0"}, word)
		if !yes && !no {
			t.Reject(column, "write true or false")
		}
		return config.Bool(yes)
	case column >= len(lineNumberColumns):
		if input.IsCellError(text) {
			t.Reject(column, "text is needed")
		}
		return config.Text(table.Unguard(text))
	case word == "none" || word == "inf":
		return config.ParseLiteral(text)
	}
	x, ok := t.Number(column)
	if !ok {
		x = 1 // a value that every key takes, so that the fault is listed once
	}
	return config.Number(x)
}
