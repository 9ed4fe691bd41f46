package qpreport

import (
	"encoding/json"
	"math"
	"math/big"

	"dslsim/internal/engine/formula"
	"dslsim/internal/files/table"
	"dslsim/parametric/matrix"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/plots"
)

// induced is the signs of z. Without names, row i has the number n + i, as in the paper.
type induced struct {
	Plus  []label `json:"B_plus"`
	Minus []label `json:"B_minus"`
	Zero  []label `json:"N_zero"`
}

func newInduced(path *matrix.Path, signs []matrix.Signs) induced {
	rows := func(keep func(matrix.Signs) bool) []label {
		return labels(path.Problem.Rows, len(signs), len(path.Problem.C)+1, func(i int) bool { return keep(signs[i]) })
	}
	return induced{
		rows(func(s matrix.Signs) bool { return s&matrix.Positive != 0 }),
		rows(func(s matrix.Signs) bool { return s&matrix.Negative != 0 }),
		rows(func(s matrix.Signs) bool { return s == 0 }),
	}
}

// closedForm is Z on an interval. Zeros and poles are pairs of a real and an imaginary part.
type closedForm struct {
	Text        string           `json:"text"`
	Numerator   []page.Number    `json:"numerator"`
	Denominator []page.Number    `json:"denominator"`
	Anchor      page.Number      `json:"anchor"`
	Value       page.Number      `json:"value_at_anchor"`
	Zeros       [][2]page.Number `json:"zeros"`
	Poles       [][2]page.Number `json:"poles"`
	// Whole numbers of any length, as text. Only exact arithmetic gives them.
	ExactNumerator   []string `json:"exact_numerator,omitempty"`
	ExactDenominator []string `json:"exact_denominator,omitempty"`
}

func newClosedForm(z *matrix.Rational) *closedForm {
	if z == nil {
		return nil
	}
	pairs := func(roots []complex128) [][2]page.Number {
		list := [][2]page.Number{}
		for _, x := range roots {
			list = append(list, [2]page.Number{page.Number(real(x)), page.Number(imag(x))})
		}
		return list
	}
	texts := func(whole []*big.Int) (list []string) {
		for _, c := range whole {
			list = append(list, c.String())
		}
		return list
	}
	numerator, denominator := z.Coefficients()
	top, bottom := z.Exact()
	return &closedForm{z.String(), numbers(numerator), numbers(denominator), page.Number(z.Anchor), page.Number(z.Value), pairs(z.Zeros), pairs(z.Poles), texts(top), texts(bottom)}
}

func valueText(q *matrix.Piece) string {
	switch {
	case q.IsPoint():
		return formula.Number(q.Value)
	case q.Z == nil:
		return "no closed form passed its check"
	}
	return q.Z.String()
}

// arithmetic says how a path was found, and so how finely it tells λ apart.
type arithmetic string

const exactArithmetic, floatingPoint arithmetic = "exact", "floating point"

func (a arithmetic) note() string {
	switch a {
	case exactArithmetic:
		return "The pieces were found in exact arithmetic.\n"
	case floatingPoint:
		return "The pieces were found in floating point, where transitions that agree to about 9 digits count as one.\n"
	}
	return ""
}

// NewMatrixTrace prepares a path in A, b and c.
func NewMatrixTrace(path *matrix.Path) *Trace {
	p := path.Problem
	t := &Trace{name: "Z", points: "transition and change points", empty: "a trace with ΔA begins at λ = 0, where the problem is %s", left: path.Left, right: path.Right, residual: path.Residual, header: []string{"B", "B⁺", "B⁻", "N", "N⁰", "Z(λ)", "kind"}}
	t.arithmetic = floatingPoint
	if path.Exact {
		t.arithmetic = exactArithmetic
	}
	if listsMoves(p) {
		t.header = append(t.header, "changes")
	}
	for _, q := range path.Pieces {
		if t.spans = append(t.spans, span{q.From, q.To}); q.Z != nil {
			t.arcs = append(t.arcs, plots.Arc{From: q.From, To: q.To, Shape: "rational", At: q.Z.At})
		}
	}
	t.cells = func(n int) []string {
		q := &path.Pieces[n]
		s, z := newSets(p, q.Partition), newInduced(path, q.Signs)
		cells := []string{braces(s.B), braces(z.Plus), braces(z.Minus), braces(s.N), braces(z.Zero), valueText(q), string(q.Kind)}
		if n > 0 && listsMoves(p) {
			cells = append(cells, moves(p, path.Pieces[n-1].Partition, q.Partition))
		}
		return cells
	}
	t.json = func(text []byte, n int) ([]byte, error) {
		q := &path.Pieces[n]
		piece := struct {
			ends
			sets
			induced
			Kind  matrix.Kind  `json:"kind,omitempty"`
			Value *page.Number `json:"value,omitempty"`
			Z     *closedForm  `json:"Z,omitempty"`
		}{ends{page.Number(q.From), page.Number(q.To)}, newSets(p, q.Partition), newInduced(path, q.Signs), q.Kind, nil, newClosedForm(q.Z)}
		if value := page.Number(q.Value); q.IsPoint() {
			piece.Value = &value
		}
		encoded, err := json.Marshal(piece)
		return append(text, encoded...), err
	}
	t.csvHeader = "kind,value,Z,B,B_plus,B_minus,N,N_zero,rows_B"
	t.csv = func(row *table.Rows, n int) {
		q := &path.Pieces[n]
		if row.Raw(string(q.Kind)); q.IsPoint() {
			row.Float(q.Value).Raw("")
		} else {
			row.Float(math.NaN()).Raw(table.Cell(valueText(q)))
		}
		s, z := newSets(p, q.Partition), newInduced(path, q.Signs)
		csvSets(row, s.B, z.Plus, z.Minus, s.N, z.Zero, s.RowsB)
	}
	return t
}
