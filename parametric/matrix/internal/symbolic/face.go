package symbolic

import (
	"math/big"
	"slices"

	"dslsim/parametric/matrix/internal/poly"
	"dslsim/qp"
)

// Sets is an induced partition.
type Sets struct {
	qp.Partition
	// Per row, whether z_i is positive, and negative, in some optimal solution.
	Positive, Negative []bool
}

// Equal reports whether two induced partitions are the same.
func (s Sets) Equal(t Sets) bool {
	return s.Partition.Equal(t.Partition) && slices.Equal(s.Positive, t.Positive) && slices.Equal(s.Negative, t.Negative)
}

// A face explores the optimal set. Its questions are moves: can a variable
// go one way from the bound behind it, or an entry of z from zero?
type face struct {
	*tableau
	frozen []bool // per variable: its reduced cost holds it at a bound
	open   []move
	yes    map[move]bool
	// The answers hold while no polynomial of the proof changes its sign.
	proof []poly.Poly
}

// explore returns the induced partition at the place of an optimal tableau, and its proof.
func explore(t *tableau) (Sets, []poly.Poly, error) {
	f := &face{tableau: t.clone(), frozen: make([]bool, t.objective()), yes: map[move]bool{}}
	for v := range t.held {
		if v < t.objective() && t.width(v) > 0 {
			f.frozen[v] = t.sign(t.multiplier(v)) != 0
			f.proof = append(f.proof, t.multiplier(v))
		}
		for _, way := range [2]int{-1, 1} {
			if q := (move{v, way}); f.origin(q) == nil {
				f.yes[q] = true
			} else if t.width(v) > 0 {
				f.open = append(f.open, q)
			}
		}
	}
	f.note()
	for _, q := range f.open {
		if f.yes[q] {
			continue
		}
		if err := f.settle(q); err != nil {
			return Sets{}, nil, err
		}
	}
	return f.sets(), f.proof, nil
}

// origin returns the value that a question asks to leave, or nil if that is infinite.
func (f *face) origin(q move) *big.Int {
	if q.variable > f.objective() {
		return new(big.Int)
	}
	return f.bound(q.variable, -q.way)
}

func (f *face) shows(q move) bool { return f.signOver(f.excess(q.variable, f.origin(q))) == q.way }

// note answers the questions that the present solution can, and adds to the proof that it is feasible.
func (f *face) note() {
	f.proof = append(f.proof, f.det)
	for v := range f.held {
		for _, way := range [2]int{-1, 1} {
			q := move{v, way}
			if origin := f.origin(q); origin != nil && f.held[v] == nil && (v < f.objective() || way > 0) {
				f.proof = append(f.proof, f.excess(v, origin))
			}
		}
	}
	for _, q := range f.open {
		f.yes[q] = f.yes[q] || f.shows(q)
	}
}

// settle pushes a variable over the optimal set until it leaves its origin, or can go no further.
func (f *face) settle(q move) error {
	moved := false
	for !f.yes[q] {
		m, found := f.firstHelpful(q.variable, q.way, f.frozen)
		if !found {
			for v, frozen := range f.frozen {
				if !frozen && f.held[v] != nil && f.width(v) > 0 {
					f.proof = append(f.proof, f.rate(q.variable, v))
				}
			}
			break
		}
		endless, err := f.advance(m)
		if err != nil {
			return err
		}
		for v := 0; v < len(f.held) && endless; v++ {
			if v == q.variable || f.lower[v] != nil || f.upper[v] != nil {
				f.proof = append(f.proof, f.rate(v, m.variable))
			}
		}
		moved, f.yes[q] = moved || !endless, endless || f.shows(q)
	}
	if moved {
		f.note()
	}
	return nil
}

// sets reads off the answers. In a linear program, what never leaves a bound has a multiplier in some solution.
func (f *face) sets() (s Sets) {
	classes := make([]qp.Class, f.objective())
	for v := range classes {
		switch {
		case f.width(v) == 0:
			classes[v] = qp.Fixed
		case !f.yes[move{v, 1}]:
			classes[v] = qp.Lower
		case !f.yes[move{v, -1}]:
			classes[v] = qp.Upper
		}
	}
	s.Columns, s.Rows = classes[:f.n:f.n], classes[f.n:]
	for i := range f.m {
		s.Positive, s.Negative = append(s.Positive, f.yes[move{f.z(i), 1}]), append(s.Negative, f.yes[move{f.z(i), -1}])
	}
	return s
}
