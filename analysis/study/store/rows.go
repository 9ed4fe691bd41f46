package store

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"dslsim/analysis/study"
	"dslsim/internal/files/table"
)

// A draw is stored as a row of CSV for each line, in the journal and in draws.csv alike.

// firstMeasures are the measures of the first release. They stand before the rates, and any others after.
var firstMeasures = []string{"length_m", "target_mbps", "nominal_mbps", "lambda_adaptive", "lambda_frozen"}

// splitMeasures returns the plan's measures that stand before the rates, and those that stand after.
func splitMeasures(p study.Plan) (before, after []string) {
	for _, name := range p.Measures {
		if slices.Contains(firstMeasures, name) {
			before = append(before, name)
		} else {
			after = append(after, name)
		}
	}
	return before, after
}

func rateColumns(p study.Plan) (names []string) {
	for _, lambda := range p.Lambdas {
		names = append(names, "mbps_at_"+table.Format(lambda))
	}
	return names
}

// columns returns the names of the cells that encode writes.
func columns(p study.Plan) []string {
	before, after := splitMeasures(p)
	return slices.Concat([]string{"draw", "user", "status"}, before, []string{"transitions", "jumps", "residual", "error"}, rateColumns(p), after)
}

// encode returns the rows of a draw.
func encode(p study.Plan, d study.Draw) []byte {
	var rows table.Rows
	before, after := splitMeasures(p)
	for i, o := range d.Lines {
		measures := func(names []string) {
			for _, name := range names {
				x := *o.Measure(name)
				if math.IsInf(x, 1) { // "never" is an empty cell
					x = math.NaN()
				}
				rows.Float(x)
			}
		}
		rows.Int(d.Number).Raw(table.Cell(p.Users[i]))
		if d.Cause == "" {
			rows.Raw("ok")
			measures(before)
			rows.Int(d.Transitions).Int(d.Jumps).Float(d.Residual).Raw("").Float(o.Mbps...)
		} else {
			rows.Raw("failed")
			measures(before)
			rows.Raw("").Raw("").Raw("").Raw(table.Cell(strings.ReplaceAll(d.Cause, "\n", " ")))
			for range p.Lambdas {
				rows.Raw("")
			}
		}
		measures(after)
		rows.End()
	}
	return rows.Bytes()
}

// A layout says where in a stored row each thing stands.
type layout struct {
	users, width                                      int
	draw, status, transitions, jumps, residual, cause int
	rates                                             []int
	// measures names those that the rows have and this version knows, and measureAt gives their places.
	measures  []string
	measureAt []int
	// unknown names the columns that this version does not know.
	unknown []string
}

// newLayout finds a plan's columns in a header. Of the measures, only those that the outage needs must be there.
func newLayout(p study.Plan, header []string) (*layout, error) {
	var absent []string
	used := make([]bool, len(header))
	find := func(name string) int {
		at := slices.Index(header, name)
		if at < 0 {
			absent = append(absent, name)
		} else {
			used[at] = true
		}
		return at
	}
	l := &layout{
		users: len(p.Users), width: len(header), draw: find("draw"), status: find("status"),
		transitions: find("transitions"), jumps: find("jumps"), residual: find("residual"), cause: find("error"),
	}
	for _, name := range []string{"user", "target_mbps", "lambda_adaptive"} {
		find(name)
	}
	for _, name := range rateColumns(p) {
		l.rates = append(l.rates, find(name))
	}
	if absent != nil {
		return nil, fmt.Errorf("the draws have no column %s", absent[0])
	}
	for at, name := range header {
		if new(study.Outcome).Measure(name) != nil {
			l.measures, l.measureAt = append(l.measures, name), append(l.measureAt, at)
		} else if !used[at] {
			l.unknown = append(l.unknown, name)
		}
	}
	return l, nil
}

// reader returns a reader of rows in this layout.
func (l *layout) reader(r io.Reader) *csv.Reader {
	rows := csv.NewReader(r)
	rows.ReuseRecord, rows.FieldsPerRecord = true, l.width
	return rows
}

// decode reads the rows of the draw with the given number.
func (l *layout) decode(rows *csv.Reader, number int) (study.Draw, error) {
	d := study.Draw{Number: number, Lines: make([]study.Outcome, l.users)}
	for i := range d.Lines {
		row, err := rows.Read()
		if err == nil {
			err = l.decodeRow(row, &d, &d.Lines[i])
		}
		if err != nil {
			return d, fmt.Errorf("the rows of draw %d are missing or damaged (%v)", number, err)
		}
	}
	return d, nil
}

func (l *layout) decodeRow(row []string, d *study.Draw, o *study.Outcome) (err error) {
	if row[l.draw] != strconv.Itoa(d.Number) {
		return fmt.Errorf("a row of draw %q is in their place", row[l.draw])
	}
	number := func(at int, empty float64) float64 {
		if row[at] == "" {
			return empty
		}
		x, bad := strconv.ParseFloat(row[at], 64)
		if bad != nil {
			err = fmt.Errorf("%q is not a number", row[at])
		}
		return x
	}
	*o = study.Unmeasured()
	empty := math.Inf(1)
	if row[l.status] == "ok" {
		d.Transitions, d.Jumps, d.Residual = int(number(l.transitions, 0)), int(number(l.jumps, 0)), number(l.residual, empty)
		o.Mbps = make([]float64, len(l.rates))
		for n, at := range l.rates {
			o.Mbps[n] = number(at, empty)
		}
	} else {
		d.Cause, empty = table.Unguard(row[l.cause]), math.NaN()
		if d.Cause == "" {
			d.Cause = "no cause was recorded"
		}
	}
	for n, name := range l.measures {
		if name == "snr_margin_db" || name == "safe_mbps" { // here an empty cell means that there is none, not "never"
			*o.Measure(name) = number(l.measureAt[n], math.NaN())
		} else {
			*o.Measure(name) = number(l.measureAt[n], empty)
		}
	}
	return err
}
