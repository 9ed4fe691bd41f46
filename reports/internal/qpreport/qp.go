// Package qpreport writes the solutions, traces and ranges of general problems.
package qpreport

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"dslsim/internal/engine/formula"
	"dslsim/parametric/ranging"
	"dslsim/qp"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/words"
)

// A label names a row or column in JSON: by its name, or by its number from 1 if it has none.
type label struct {
	name   string
	number int
}

func (l label) String() string { return cmp.Or(l.name, strconv.Itoa(l.number)) }

func (l label) MarshalJSON() ([]byte, error) {
	if l.name == "" {
		return json.Marshal(l.number)
	}
	return json.Marshal(l.name)
}

// labels returns the labels of the indices that meet a condition. Without names, index 0 is number first.
func labels(names []string, n, first int, keep func(int) bool) []label {
	list := []label{}
	for j := range n {
		if !keep(j) {
			continue
		}
		if list = append(list, label{number: first + j}); names != nil {
			list[len(list)-1].name = names[j]
		}
	}
	return list
}

func numbers(values []float64) []page.Number {
	list := make([]page.Number, len(values))
	for n, x := range values {
		list[n] = page.Number(x)
	}
	return list
}

// sets is an optimal partition. In standard form only B, N and T have members.
type sets struct {
	B []label `json:"B"`
	N []label `json:"N"`
	T []label `json:"T"`
	// Of N and T, those at their upper bound.
	Upper []label `json:"at_upper,omitempty"`
	// The same for the rows that are inequalities.
	RowsB     []label `json:"rows_B,omitempty"`
	RowsN     []label `json:"rows_N,omitempty"`
	RowsT     []label `json:"rows_T,omitempty"`
	RowsUpper []label `json:"rows_at_upper,omitempty"`
}

func newSets(p *qp.Problem, partition qp.Partition) sets {
	columns := func(keep func(qp.Class) bool) []label {
		return labels(p.Columns, len(partition.Columns), 1, func(j int) bool { return keep(partition.Columns[j]) })
	}
	rows := func(keep func(qp.Class) bool) []label {
		return labels(p.Rows, len(partition.Rows), 1, func(i int) bool { return partition.Rows[i] != qp.Fixed && keep(partition.Rows[i]) })
	}
	in := func(set byte) func(qp.Class) bool { return func(c qp.Class) bool { return c.Set() == set } }
	upper := func(c qp.Class) bool { return c == qp.Upper || c == qp.WeakUpper }
	return sets{columns(in('B')), columns(in('N')), columns(in('T')), columns(upper), rows(in('B')), rows(in('N')), rows(in('T')), rows(upper)}
}

func joinLabels(list []label, separator string) string {
	names := make([]string, len(list))
	for n, l := range list {
		names[n] = l.String()
	}
	return strings.Join(names, separator)
}

// widestSet is the most characters of a set's members that a table shows.
const widestSet = 36

// braces writes a set for a table: its members if they are few, else their count.
func braces(list []label) string {
	if text := joinLabels(list, ","); len(text) <= widestSet {
		return "{" + text + "}"
	}
	return fmt.Sprintf("(%d)", len(list))
}

// A crossing is a column or row whose lower bound is above its upper one, which proves a problem infeasible.
type crossing struct {
	Kind  string      `json:"kind"` // "column" or "row"
	Name  label       `json:"name"`
	Lower page.Number `json:"lower"`
	Upper page.Number `json:"upper"`
}

func crossings(p *qp.Problem) (list []crossing) {
	add := func(kind string, names []string, lower, upper []float64) {
		for _, l := range labels(names, len(lower), 1, func(n int) bool { return lower[n] > upper[n] }) {
			list = append(list, crossing{kind, l, page.Number(lower[l.number-1]), page.Number(upper[l.number-1])})
		}
	}
	add("column", p.Columns, p.Lower, p.Upper)
	add("row", p.Rows, p.RowLower, p.RowUpper)
	return list
}

// WriteSolutionJSON writes the answer to one problem as JSON.
func WriteSolutionJSON(w io.Writer, p *qp.Problem, s *qp.Solution) error {
	objective := page.Number(s.Objective)
	if s.Status != qp.Optimal {
		objective = page.Number(math.NaN())
	}
	return page.WriteJSON(w, struct {
		Status    qp.Status     `json:"status"`
		Objective page.Number   `json:"objective"`
		X         []page.Number `json:"x"`
		Y         []page.Number `json:"y"`
		S         []page.Number `json:"s"`
		sets
		Columns     []string      `json:"columns,omitempty"`
		Rows        []string      `json:"rows,omitempty"`
		Certificate []page.Number `json:"certificate,omitempty"`
		Residual    page.Number   `json:"residual"`
		Exact       bool          `json:"exact"`
		QChange     float64       `json:"q_change,omitempty"`
		Crossed     []crossing    `json:"crossed_bounds,omitempty"`
	}{s.Status, objective, numbers(s.X), numbers(s.Y), numbers(s.S), newSets(p, s.Partition), p.Columns, p.Rows, numbers(s.Certificate), page.Number(s.Residual), s.Exact, s.QChange, crossings(p)})
}

// qChangeNote says how far Q was moved to make it convex, if it was.
func qChangeNote(change float64) string {
	if change == 0 {
		return ""
	}
	return fmt.Sprintf("Q is convex only to the rounding of its digits. This is the answer for a convex Q within a relative %.0e of it.\n", change)
}

// WriteSolution writes the answer to one problem as text.
func WriteSolution(w io.Writer, p *qp.Problem, s *qp.Solution) error {
	var out strings.Builder
	certificate := func(header string, name func(int) string) {
		g := page.Table{Header: []string{header, "weight"}}
		for n, x := range s.Certificate {
			if x != 0 {
				g.Rows = append(g.Rows, []string{name(n), formula.Number(x)})
			}
		}
		g.Write(&out)
	}
	switch crossed := crossings(p); {
	case crossed != nil:
		for _, c := range crossed {
			fmt.Fprintf(&out, "infeasible: the bounds of %s %s cross: its lower bound, %v, is above its upper bound, %v\n", c.Kind, c.Name, float64(c.Lower), float64(c.Upper))
		}
	case s.Status == qp.Infeasible:
		out.WriteString("infeasible: no x within its bounds meets this sum of rows\n\n")
		certificate("row", p.RowName)
	case s.Status == qp.Unbounded:
		out.WriteString("unbounded: the objective improves without end along this feasible direction\n\n")
		certificate("column", p.ColumnName)
	default:
		fmt.Fprintf(&out, "optimal: objective %s (optimality conditions hold to %s)\n\n", formula.Number(s.Objective), words.Accuracy(s.Residual))
		columns, rows := page.Table{Header: []string{"column", "x", "reduced cost", "set", "position"}}, page.Table{Header: []string{"row", "y", "position"}}
		for j, c := range s.Partition.Columns {
			columns.Rows = append(columns.Rows, []string{p.ColumnName(j), formula.Number(s.X[j]), formula.Number(s.S[j]), string(c.Set()), c.String()})
		}
		for i, c := range s.Partition.Rows {
			rows.Rows = append(rows.Rows, []string{p.RowName(i), formula.Number(s.Y[i]), c.String()})
		}
		columns.Write(&out)
		out.WriteString("\n")
		rows.Write(&out)
	}
	if s.QChange > 0 {
		out.WriteString("\n" + qChangeNote(s.QChange))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// WriteRangesJSON writes the ranges of a problem as JSON.
func WriteRangesJSON(w io.Writer, p *qp.Problem, r *ranging.Result, method ranging.Method) error {
	type entry struct {
		Name  label       `json:"name"`
		From  page.Number `json:"from"`
		To    page.Number `json:"to"`
		Left  page.Number `json:"left_derivative"`
		Right page.Number `json:"right_derivative"`
	}
	list := func(names []string, index func(int) int, ranges []ranging.Range) []entry {
		entries := []entry{}
		for n, x := range ranges {
			name := label{number: index(n) + 1}
			if names != nil {
				name.name = names[index(n)]
			}
			entries = append(entries, entry{name, page.Number(x.From), page.Number(x.To), page.Number(x.Left), page.Number(x.Right)})
		}
		return entries
	}
	return page.WriteJSON(w, struct {
		Status   qp.Status      `json:"status"`
		Method   ranging.Method `json:"method"`
		Estimate bool           `json:"estimate"`
		Rows     []entry        `json:"rows"`
		Columns  []entry        `json:"columns"`
		Crossed  []crossing     `json:"crossed_bounds,omitempty"`
	}{r.Solution.Status, method, method != ranging.Exact, list(p.Rows, r.Row, r.Rows), list(p.Columns, r.Column, r.Columns), crossings(p)})
}

// derivative writes a derivative, which is NaN if it does not exist.
func derivative(x float64) string {
	if math.IsNaN(x) {
		return "none"
	}
	return formula.Number(x)
}

// WriteRanges writes the ranges of a problem as text.
func WriteRanges(w io.Writer, p *qp.Problem, r *ranging.Result, method ranging.Method) error {
	if r.Solution.Status != qp.Optimal {
		return WriteSolution(w, p, r.Solution)
	}
	var out strings.Builder
	if method == ranging.Exact {
		out.WriteString("Exact ranges, as offsets from today's values, and the slope of the optimal value on each side.\n")
	} else {
		fmt.Fprintf(&out, "ESTIMATES by the %s method, as offsets from today's values. They lie inside the exact ranges and slopes.\n", method)
	}
	for _, part := range []struct {
		header string
		name   func(int) string
		index  func(int) int
		ranges []ranging.Range
	}{{"right-hand side", p.RowName, r.Row, r.Rows}, {"cost", p.ColumnName, r.Column, r.Columns}} {
		if r.Of != nil && len(part.ranges) == 0 {
			continue
		}
		g := page.Table{Header: []string{part.header, "from", "to", "left slope", "right slope"}}
		for n, x := range part.ranges {
			g.Rows = append(g.Rows, []string{part.name(part.index(n)), formula.Number(x.From), formula.Number(x.To), derivative(x.Left), derivative(x.Right)})
		}
		out.WriteString("\n")
		g.Write(&out)
	}
	_, err := io.WriteString(w, out.String())
	return err
}
