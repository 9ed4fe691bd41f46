package qpreport

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"dslsim/internal/chart"
	"dslsim/internal/engine/formula"
	"dslsim/internal/files/table"
	"dslsim/parametric"
	"dslsim/parametric/robust"
	"dslsim/qp"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/words"
)

// An Evaluation is a path at one λ. Solution is nil outside the path.
type Evaluation = struct {
	Lambda, Value float64
	Solution      *qp.Solution
}

// A Trace is a path of a general problem, ready to be written. [NewTrace] and [NewMatrixTrace] make one.
type Trace struct {
	At []Evaluation

	name        string // of the value function
	points      string // what its points are called
	empty       string // why there are no pieces, with %s for the status
	left, right parametric.End
	residual    float64
	qChange     float64
	arithmetic  arithmetic // of a trace with ΔA
	spans       []span
	header      []string // of the columns that describe a piece
	// Of piece n: its cells in the text table, its JSON, and its cells in pieces.csv after from and to.
	cells     func(n int) []string
	json      func(text []byte, n int) ([]byte, error) // appends to the text
	csvHeader string
	csv       func(row *table.Rows, n int)
	arcs      []plots.Arc
}

type span struct{ from, to float64 }

// where says where piece n lies. An interval holds its end where the range asked for cuts it.
func (t *Trace) where(n int) string {
	s, below, above := t.spans[n], " < ", " < "
	if s.from == s.to {
		return "λ = " + formula.Number(s.from)
	}
	if n == 0 && t.left == parametric.Limit {
		below = " ≤ "
	}
	if n+1 == len(t.spans) && t.right == parametric.Limit {
		above = " ≤ "
	}
	return formula.Number(s.from) + below + "λ" + above + formula.Number(s.to)
}

// ends is the part of a piece's JSON that says where it lies.
type ends struct {
	From page.Number `json:"from"`
	To   page.Number `json:"to"`
}

// moves says which columns and rows changed class between two partitions, for sets too large to list.
func moves(p *qp.Problem, before, after qp.Partition) string {
	var changes []parametric.Change
	add := func(row bool, a, b []qp.Class) {
		for n := range a {
			if a[n] != b[n] {
				changes = append(changes, parametric.Change{Row: row, Index: n, From: a[n], To: b[n]})
			}
		}
	}
	add(false, before.Columns, after.Columns)
	add(true, before.Rows, after.Rows)
	return changesText(p, changes)
}

func changesText(p *qp.Problem, changes []parametric.Change) string {
	var list []string
	for _, c := range changes {
		if c.Row {
			list = append(list, fmt.Sprintf("row %s→%c", p.RowName(c.Index), c.To.Set()))
		} else {
			list = append(list, fmt.Sprintf("%s→%c", p.ColumnName(c.Index), c.To.Set()))
		}
	}
	if len(list) > 3 {
		list = append(list[:3], fmt.Sprintf("+%d more", len(list)-3))
	}
	return strings.Join(list, ", ")
}

// listsMoves reports whether a table needs a column of moves, because its sets do not show them all.
func listsMoves(p *qp.Problem) bool { return p.Columns != nil || len(p.C) > 12 }

func csvSets(row *table.Rows, lists ...[]label) {
	for _, list := range lists {
		row.Raw(table.Cell(joinLabels(list, ";")))
	}
}

// NewTrace prepares a path in b and c.
func NewTrace(path *parametric.Path) *Trace {
	s := newPathSets(path)
	return newTrace(s, s.appendJSON, "B,N,T,rows_B", s.csv)
}

// NewChangesTrace is [NewTrace], but its JSON and CSV give for each piece only what has changed in the partition.
func NewChangesTrace(path *parametric.Path) *Trace {
	s := newPathSets(path)
	return newTrace(s, s.appendChangesJSON, "column_changes,row_changes", s.changesCSV)
}

// newTrace takes the ways in which a piece's partition is added to its JSON and to its CSV row.
func newTrace(s *pathSets, setsJSON func([]byte, int) []byte, setsHeader string, setsCSV func(*table.Rows, int)) *Trace {
	path, p := s.path, s.path.Problem
	t := &Trace{name: "φ", points: "transition points", empty: "no λ in the range has an optimum, and at the one nearest to 0 the problem is %s", left: path.Left, right: path.Right, residual: path.Residual, qChange: path.QChange, header: []string{"B", "N", "T", "φ(λ)", "shape, or φ′ left and right"}}
	if listsMoves(p) {
		t.header = append(t.header, "changes")
	}
	for n := range path.Pieces {
		q := &path.Pieces[n]
		if t.spans = append(t.spans, span{q.From, q.To}); !q.IsPoint() {
			t.arcs = append(t.arcs, plots.Arc{From: q.From, To: q.To, Shape: q.Shape(), At: q.At})
		}
	}
	t.cells = func(n int) []string {
		q := &path.Pieces[n]
		cells := append(s.cells(n), formula.Polynomial([]float64{q.C0, q.C1, q.C2}), q.Shape())
		if q.IsPoint() {
			cells[3], cells[4] = formula.Number(q.Value), derivative(q.Left.First)+", "+derivative(q.Right.First)
		}
		if n > 0 && listsMoves(p) {
			cells = append(cells, changesText(p, path.Changes(n)))
		}
		return cells
	}
	t.json = func(text []byte, n int) ([]byte, error) {
		q := &path.Pieces[n]
		where, err := json.Marshal(ends{page.Number(q.From), page.Number(q.To)})
		if err != nil {
			return nil, err
		}
		value, err := valueJSON(q)
		if err != nil {
			return nil, err
		}
		// The two objects become one, with the sets between their fields.
		text = setsJSON(append(text, where[:len(where)-1]...), n)
		return append(append(text, ','), value[1:]...), nil
	}
	t.csvHeader = "c0,c1,c2,shape,value,left_derivative,right_derivative,left_second_derivative,right_second_derivative," + setsHeader
	t.csv = func(row *table.Rows, n int) {
		q, none := &path.Pieces[n], math.NaN()
		if q.IsPoint() {
			row.Float(none, none, none).Raw(q.Shape()).Float(q.Value, q.Left.First, q.Right.First, q.Left.Second, q.Right.Second)
		} else {
			row.Float(q.C0, q.C1, q.C2).Raw(q.Shape()).Float(none, none, none, none, none)
		}
		setsCSV(row, n)
	}
	return t
}

// valueJSON returns what a piece says of φ.
func valueJSON(q *parametric.Piece) ([]byte, error) {
	if q.IsPoint() {
		return json.Marshal(struct {
			Value       page.Number `json:"value"`
			LeftFirst   page.Number `json:"left_derivative"`
			LeftSecond  page.Number `json:"left_second_derivative"`
			RightFirst  page.Number `json:"right_derivative"`
			RightSecond page.Number `json:"right_second_derivative"`
		}{page.Number(q.Value), page.Number(q.Left.First), page.Number(q.Left.Second), page.Number(q.Right.First), page.Number(q.Right.Second)})
	}
	return json.Marshal(struct {
		Coefficients []page.Number `json:"coefficients"`
		Shape        string        `json:"shape"`
	}{numbers([]float64{q.C0, q.C1, q.C2}), q.Shape()})
}

// domain is the stretch of λ that a trace covers.
type domain struct {
	ends
	FromClosed bool           `json:"from_closed"`
	ToClosed   bool           `json:"to_closed"`
	Left       parametric.End `json:"left_end"`
	Right      parametric.End `json:"right_end"`
}

func (t *Trace) domain() *domain {
	if len(t.spans) == 0 {
		return nil
	}
	first, last := t.spans[0], t.spans[len(t.spans)-1]
	closed := func(s span, end parametric.End) bool { return s.from == s.to || end == parametric.Limit }
	return &domain{ends{page.Number(first.from), page.Number(last.to)}, closed(first, t.left), closed(last, t.right), t.left, t.right}
}

// isUnknown reports whether λ lies beyond an unsettled end.
func (t *Trace) isUnknown(lambda float64) bool {
	d := t.domain()
	return d != nil && (t.left == parametric.Unsettled && lambda <= float64(d.From) || t.right == parametric.Unsettled && lambda >= float64(d.To))
}

// WriteJSON writes the trace as JSON, a piece a line.
func (t *Trace) WriteJSON(w io.Writer) error {
	type at struct {
		Lambda page.Number   `json:"lambda"`
		Value  page.Number   `json:"value"`
		X      []page.Number `json:"x,omitempty"`
	}
	rest := struct {
		Status     string      `json:"status"`
		Domain     *domain     `json:"domain"`
		Residual   page.Number `json:"residual"`
		At         []at        `json:"at,omitempty"`
		QChange    float64     `json:"q_change,omitempty"`
		Arithmetic arithmetic  `json:"arithmetic,omitempty"`
	}{Status: string(qp.Optimal), Domain: t.domain(), Residual: page.Number(t.residual), QChange: t.qChange, Arithmetic: t.arithmetic}
	if rest.Domain == nil {
		rest.Status = string(t.left)
	} else if t.left == parametric.Unsettled || t.right == parametric.Unsettled {
		rest.Status = string(parametric.Unsettled)
	}
	for _, e := range t.At {
		if rest.At = append(rest.At, at{Lambda: page.Number(e.Lambda), Value: page.Number(e.Value)}); e.Solution != nil {
			rest.At[len(rest.At)-1].X = numbers(e.Solution.X)
		}
	}
	out := bufio.NewWriter(w)
	out.WriteString(`{"pieces": [`)
	var line []byte
	for n := range t.spans {
		var err error
		if line, err = t.json(fmt.Appendln(line[:0], strings.Repeat(",", min(n, 1))), n); err != nil {
			return err
		}
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	tail, err := json.Marshal(rest)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "\n],\n%s\n", tail[1:])
	return out.Flush()
}

// WriteText writes the trace as a table.
func (t *Trace) WriteText(w io.Writer) error {
	var out strings.Builder
	d := t.domain()
	if d == nil {
		fmt.Fprintf(&out, "There is nothing to trace: %s.\n", fmt.Sprintf(t.empty, t.left))
	} else {
		g := page.Table{Header: append([]string{""}, t.header...)}
		for n := range t.spans {
			g.Rows = append(g.Rows, append([]string{t.where(n)}, t.cells(n)...))
		}
		g.Write(&out)
		bracket := func(closed bool, pair string) byte {
			if closed {
				return pair[0]
			}
			return pair[1]
		}
		fmt.Fprintf(&out, "\nλ ranges over %c%s, %s%c.", bracket(d.FromClosed, "[("), formula.Number(float64(d.From)), formula.Number(float64(d.To)), bracket(d.ToClosed, "])"))
		for n, end := range [2]parametric.End{t.left, t.right} {
			if side := [2]string{"left", "right"}[n]; end == parametric.Limit {
				fmt.Fprintf(&out, " On the %s the range asked for ends.", side)
			} else if end == parametric.Unsettled {
				fmt.Fprintf(&out, " To the %s the trace FAILED, and nothing is known.", side)
			} else if end != parametric.Endless {
				fmt.Fprintf(&out, " To the %s the problem is %s.", side, end)
			}
		}
		fmt.Fprintf(&out, "\nThe optimality conditions hold to %s.\n%s", words.Accuracy(t.residual), qChangeNote(t.qChange))
		out.WriteString(t.arithmetic.note())
	}
	for _, e := range t.At {
		value := formula.Number(e.Value)
		if e.Solution == nil && t.isUnknown(e.Lambda) {
			value = "unknown: beyond where the trace failed"
		} else if e.Solution == nil {
			value = "none: outside the range"
		}
		fmt.Fprintf(&out, "%s(%s) = %s\n", t.name, table.Format(e.Lambda), value)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// WriteData writes pieces.csv.
func (t *Trace) WriteData(create page.Create) error {
	// A row can hold the name of every column, so each is written as soon as it is made.
	return create("pieces.csv", func(w io.Writer) error {
		out := bufio.NewWriter(w)
		out.WriteString("from,to," + t.csvHeader + "\n")
		for n, s := range t.spans {
			var row table.Rows
			t.csv(row.Float(s.from, s.to), n)
			row.End()
			if _, err := out.Write(row.Bytes()); err != nil {
				return err
			}
		}
		return out.Flush()
	})
}

// WritePlots draws the value function, if it has an interval, as PNG and in the other formats named.
func (t *Trace) WritePlots(create page.Create, formats ...string) error {
	if len(t.arcs) == 0 {
		return nil
	}
	// An endless interval is shown for a quarter of the rest. At an open end the value may have a pole, so the curve stops short.
	d, first, last := t.domain(), t.arcs[0], t.arcs[len(t.arcs)-1]
	low, high := first.From, last.To
	if math.IsInf(low, 0) {
		low = min(first.To, 0)
	}
	if math.IsInf(high, 0) {
		high = max(last.From, 0)
	}
	extra := cmp.Or((high-low)/4, 1)
	if math.IsInf(first.From, 0) {
		low -= extra
	} else if !d.FromClosed {
		low += min(extra/8, (first.To-low)/2)
	}
	if math.IsInf(last.To, 0) {
		high += extra
	} else if !d.ToClosed {
		high -= min(extra/8, (high-last.From)/2)
	}
	return page.WriteFigure(create, formats, func() *chart.Figure {
		return plots.ValueFigure("The optimal value "+t.name+"(λ) and its "+t.points, t.name, plots.LambdaAxis{Scale: robust.Scale{From: low, To: high}}, t.arcs)
	})
}
