package scenarios

import (
	"slices"

	"dslsim/channel"
	"dslsim/internal/config"
	"dslsim/internal/input"
	"dslsim/internal/table"
)

// The columns of a lines_file, which are the keys of [[line]] that hold one value.
var (
	lineNumberColumns = []table.Column{
		{"length_m", "length_metres", "length_meters"}, {"length_ft", "length_feet"}, {"length_km"}, {"start_m"}, {"start_ft", "start_feet"}, {"start_km"},
		{"target_mbps", "target_mbit_s", "target_mb_s"}, {"power_dbm"}, {"count"}, {"noise_db"}, {"power_db"}, {"efficiency"}, {"max_margin_db"}, {"tone_group"},
	}
	lineTextColumns = []table.Column{
		{"name"}, {"cable", "gauge"}, {"profile"}, {"band_plan"}, {"us0"}, {"mask"}, {"notches_khz"}, {"loading"}, {"dpbo"}, {"measured_file"}, {"quiet_file"}, {"disturbed_file"},
	}
	lineFlagColumns = []table.Column{{"add_crosstalk"}, {"calibrate"}}
	// misplacedColumns would change the model, but are not keys that a row can hold.
	misplacedColumns = []table.Column{
		{"tap_m", "tap_ft", "tap", "bridged_tap", "bridged_tap_m", "bridged_tap_ft"}, {"sections"}, {"bands_khz"}, {"awg"}, {"vectoring", "vectored", "depth_db"},
		{"noise_dbm_hz"}, {"margin_db"}, {"gap_db"}, {"coding_gain_db"}, {"bit_cap"}, {"direction"},
	}
)

// linesFile reads a table with a row per line. An empty cell leaves its key out.
func (r *reader) linesFile(key config.Value) []lineTable {
	columns := slices.Concat(lineNumberColumns, lineTextColumns, lineFlagColumns)
	named := func(names ...string) (set []int) {
		for _, name := range names {
			set = append(set, slices.IndexFunc(columns, func(c table.Column) bool { return c[0] == name }))
		}
		return set
	}
	t, path := r.open(key, table.Layout{
		Columns:  slices.Concat(columns, misplacedColumns),
		Required: [][]int{named("length_m", "length_ft", "length_km", "measured_file", "name")},
		Optional: [][]int{named("target_mbps")},
	})
	if t == nil {
		return nil
	}
	for n, column := range misplacedColumns {
		if t.Has(len(columns) + n) {
			r.log.Warnf(path, t.Line(), "the column for %s is ignored, since a row holds only the keys of [[line]] that have one value; say it in the scenario itself", column[0])
		}
	}
	var lines []lineTable
	before := r.log.Count()
	for t.Next() {
		if len(lines) == channel.MaxUsers {
			t.Errorf("the table passes the limit of %d lines", channel.MaxUsers)
			break
		}
		row := config.NewRow(path, t.Line(), &r.log)
		for c, column := range columns {
			if t.Text(c) != "" {
				row.Set(column[:1], lineCell(t, c), "")
			}
		}
		lines = append(lines, lineTable{Table: row})
	}
	if lines == nil && r.log.Count() == before {
		r.log.Errorf(path, 0, "the table has no rows; give one per line")
	}
	return lines
}

func lineCell(t *table.Reader, column int) config.Literal {
	text := t.Text(column)
	switch word := input.Fold(text); {
	case column >= len(lineNumberColumns)+len(lineTextColumns):
		yes, no := slices.Contains([]string{"true", "yes", "1"}, word), slices.Contains([]string{"false", "no", "0"}, word)
		if !yes && !no {
			t.Reject(column, "write true or false")
		}
		return config.Bool(yes)
	case column >= len(lineNumberColumns):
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
