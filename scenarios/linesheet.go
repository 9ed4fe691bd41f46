package scenarios

import (
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
	"dslsim/scenarios/capture"
)

// A lineSheet is a table of lines that stands by itself, with its rows sorted into binders.
type lineSheet struct {
	tables  []lineRows // for each direction that is read
	binders []string
	rows    [][]sheetRow // per binder
	extras  []table.Extra
	// upTargets says that some row has an upstream target.
	upTargets   bool
	assumptions []string
	hash        string
}

type sheetRow struct {
	mark  table.Mark
	fault error // nil if its cells can be read
}

// withBinders adds to a layout of lines the column of binders, and other words for those of names and targets.
func withBinders(layout table.Layout) table.Layout {
	binder, name := len(layout.Columns), lineColumn("name")
	layout.Columns, layout.Text, layout.KeepFaulty = append(layout.Columns, table.Column{"binder"}), append(layout.Text, binder), true
	// Of several such columns, the first here is used.
	layout.Synonyms = append([]table.Synonym{{Columns: []int{name}, Stems: []string{"address"}}}, layout.Synonyms...)
	for _, target := range [][2]string{{targetKey, "down"}, {targetUpKey, "up"}} {
		s := table.Synonym{Columns: []int{lineColumn(target[0])}}
		if target[0] == targetKey {
			s.Stems = []string{"product", "product rate", "product speed", "package", "tariff"}
		}
		for _, way := range []string{target[1], target[1] + "stream"} {
			s.Stems = append(s.Stems, "target "+way, way+" target", "sold "+way, way+" sold")
		}
		layout.Synonyms = append(layout.Synonyms, s)
	}
	for _, word := range []string{"binder", "cabinet", "dslam"} {
		layout.Synonyms = append(layout.Synonyms, table.Synonym{Columns: []int{binder}, Stems: []string{word, word + " id", word + " name", word + " no", word + " number"}})
	}
	return layout
}

// isLinesTable reports whether a file given in place of a scenario is a table of lines.
func isLinesTable(text string) bool {
	const rowsTried = 20
	tones := table.Layout{Columns: table.WithFrequency(table.ToneColumn), Required: [][]int{{table.Hz, table.KHz, table.MHz, table.AfterFrequency}}}
	if scenarioTable.MatchString(text) || scenarioKey.MatchString(text) || capture.Recognise(text) || tones.Fits(text) {
		return false
	}
	layout := withBinders(figuresLayout(channel.Downstream))
	t := table.Open("", text, layout, &input.Log{})
	for n := 0; t != nil && n < rowsTried && t.Next(); n++ {
		if t.Text(lineColumn("measured_file")) != "" || slices.ContainsFunc(layout.Required[0], func(c int) bool {
			_, isNumber := t.Number(c)
			return isNumber && c != lineColumn("name")
		}) {
			return true
		}
	}
	return false
}

// readSheet reads a table of lines. Unless it is read by binder, all its rows are one binder without a name.
func (r *reader) readSheet(path string, byBinder bool) *lineSheet {
	var text string
	var notes []string
	var err error
	f := r.options.opened
	if f == nil {
		f, err = input.Open(path, input.MaxData)
	}
	if err == nil && r.options.Sheet != "" {
		text, notes, err = f.Sheet(r.options.Sheet)
	} else if err == nil {
		text, notes, err = f.Text(isLinesTable)
		if len(f.Sheets()) > 1 && notes != nil {
			notes[0] += ", or name it with --sheet"
		}
	}
	if err != nil {
		r.log.Errorf(path, 0, "%v", err)
		return nil
	}
	r.log.Note(notes...)
	r.record(text)
	directions := []channel.Direction{r.Direction}
	if r.OneOfBoth {
		directions = []channel.Direction{channel.Downstream, channel.Upstream}
	}
	sheet := &lineSheet{}
	for _, direction := range directions {
		rows, ok := r.openRows(path, text, direction, false, withBinders)
		if !ok {
			return nil
		}
		sheet.tables = append(sheet.tables, rows)
	}
	for _, text := range r.Assumptions {
		if !slices.Contains(sheet.assumptions, text) { // each direction says which columns it reads
			sheet.assumptions = append(sheet.assumptions, text)
		}
	}
	if rows := sheet.tables[0]; byBinder && !rows.Has(rows.binder) {
		r.log.Errorf(path, 0, "no column says which binder each line is in; add one named binder, cabinet or dslam. If all lines are in one binder, use `dslsim run`")
		return nil
	}
	r.sortRows(sheet, byBinder)
	sheet.hash = fmt.Sprintf("%x", r.digest.Sum(nil))
	return sheet
}

// sortRows goes through the whole table once. It finds each row's binder and faults, and what only the whole table shows.
func (r *reader) sortRows(sheet *lineSheet, byBinder bool) {
	rows := sheet.tables[0]
	for _, e := range rows.Extras() {
		if slices.Contains(sheet.tables[len(sheet.tables)-1].Extras(), e) {
			sheet.extras = append(sheet.extras, e)
		}
	}
	if !byBinder {
		r.warnOfBinders(rows.Reader, rows.path)
	}
	doubts, filled, index := newSheetDoubts(rows, &r.log), make([]bool, len(sheet.extras)), map[string]int{}
	for rows.Next() {
		row := sheetRow{mark: rows.Mark()}
		line, _ := r.lineRow(rows)
		name := norm.NFC.String(table.Unguard(rows.Text(rows.binder)))
		if doubts.look(name, byBinder); !byBinder {
			name = ""
		} else if name == "" || input.IsCellError(name) {
			rows.Reject(rows.binder, "every row needs the name of its binder; fill the cell in, even under merged cells")
		}
		row.fault = r.log.TakeErrors()
		for _, key := range []string{"measured_file", "quiet_file", "disturbed_file"} {
			r.file(line.Peek(key)) // for the hash
		}
		r.log.TakeErrors() // which come again when the binder is read
		if _, known := index[name]; !known {
			index[name], sheet.binders, sheet.rows = len(sheet.binders), append(sheet.binders, name), append(sheet.rows, nil)
		}
		sheet.rows[index[name]] = append(sheet.rows[index[name]], row)
		sheet.upTargets = sheet.upTargets || line.Peek(targetUpKey).Given()
		for n, e := range sheet.extras {
			filled[n] = filled[n] || rows.ExtraText(e) != ""
		}
	}
	for n, e := range slices.Backward(sheet.extras) {
		if e.Header == "" && !filled[n] {
			sheet.extras = slices.Delete(sheet.extras, n, n+1)
		}
	}
	if doubts.finish(); sheet.rows == nil && r.log.Count() == 0 {
		r.log.Errorf(rows.path, 0, "the table has no rows; give one per line")
	}
}
