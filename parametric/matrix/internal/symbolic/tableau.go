package symbolic

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"dslsim/parametric/matrix/internal/poly"
)

// ErrTooLarge says that a trace needs more work than it was allowed.
var ErrTooLarge = errors.New("the problem is too large to settle in exact arithmetic")

// A meter counts work down, in units of about a nanosecond. Unlike a clock, it gives the same answer on every machine.
type meter struct {
	ctx  context.Context
	left int64
	// digest sums up, in order, every sign that the work has depended on.
	digest uint64
}

// cost estimates the work of multiplying two polynomials.
func cost(a, b poly.Poly) int64 { return int64(60*(len(a)+1)*(len(b)+1) + 2*a.Words()*b.Words()) }

// note adds a sign to the digest, as the FNV hash would, and returns it.
func (m *meter) note(sign int) int {
	m.digest = (m.digest ^ uint64(sign+2)) * 0x100000001b3
	return sign
}

func (m *meter) err() error {
	if m.left < 0 {
		return ErrTooLarge
	}
	return m.ctx.Err()
}

// A place is a value of λ, or the values just above it.
type place struct {
	lambda *poly.Real
	above  bool
}

// A basis says where each variable is held, or has nil for a basic one.
type basis []*big.Int

// A tableau gives each basic variable as its row times the nonbasic ones, over det.
// The entries are minors of the data, so pivots divide without remainder.
type tableau struct {
	*model
	*meter
	place
	rows    [][]poly.Poly
	det     poly.Poly
	detSign int
	held    basis
	index   []int       // per variable, its row if it is basic, and else its column
	values  []poly.Poly // per row, its variable times det
}

// newTableau returns a tableau that is regular at a place, with as much of a guessed basis as can be.
func newTableau(m *model, work *meter, at place, guess basis) (*tableau, error) {
	t := &tableau{model: m, meter: work, place: at, rows: slices.Clone(m.start), det: poly.New(big.NewInt(1)), detSign: 1}
	t.held, t.index = make(basis, len(m.lower)), make([]int, len(m.lower))
	for v := range t.index {
		t.index[v] = v - m.n
	}
	for j := range m.n {
		t.index[j], t.held[j] = j, new(big.Int)
		for _, at := range []*big.Int{m.upper[j], m.lower[j], guess.at(j)} {
			if at != nil {
				t.held[j] = at
			}
		}
	}
	for j := 0; j < m.n && guess != nil; j++ {
		for v := m.n; v < m.objective() && guess[j] == nil && t.held[j] != nil; v++ {
			if guess[v] == nil || t.held[v] != nil || t.sign(t.rate(v, j)) == 0 {
				continue
			}
			if err := t.exchange(v, j, guess[v]); err != nil {
				return nil, err
			}
		}
	}
	t.evaluate()
	return t, nil
}

func (b basis) at(v int) *big.Int {
	if b == nil {
		return nil
	}
	return b[v]
}

func (t *tableau) clone() *tableau {
	c := *t
	c.rows, c.held, c.index = slices.Clone(t.rows), slices.Clone(t.held), slices.Clone(t.index)
	return &c
}

// movedTo returns a tableau for another place, with this one's basis if that is regular there.
func (t *tableau) movedTo(at place) (*tableau, error) {
	c := t.clone()
	c.place = at
	c.detSign = c.sign(c.det)
	if c.detSign == 0 {
		return newTableau(t.model, t.meter, at, t.held)
	}
	return c, nil
}

// sign returns the sign of a polynomial at the tableau's place.
func (t *tableau) sign(p poly.Poly) int {
	t.left -= cost(p, p) / 2
	if t.above {
		return t.note(t.lambda.SignAbove(p))
	}
	return t.note(t.lambda.Sign(p))
}

// signOver returns the sign of p/det.
func (t *tableau) signOver(p poly.Poly) int { return t.sign(p) * t.detSign }

// rate returns how fast a variable changes with a nonbasic one, times det.
func (t *tableau) rate(v, nonbasic int) poly.Poly {
	switch {
	case t.held[v] == nil:
		return t.rows[t.index[v]][t.index[nonbasic]]
	case v == nonbasic:
		return t.det
	}
	return nil
}

// value returns a variable times det.
func (t *tableau) value(v int) poly.Poly {
	if t.held[v] == nil {
		return t.values[t.index[v]]
	}
	return t.det.Scaled(t.held[v])
}

// excess returns a variable less a number, times det.
func (t *tableau) excess(v int, over *big.Int) poly.Poly {
	return t.value(v).Plus(new(big.Int).Neg(over), t.det)
}

// canMove reports whether a variable is nonbasic, and not at the bound that lies one way.
func (t *tableau) canMove(v, way int) bool {
	bound := t.bound(v, way)
	return t.held[v] != nil && (bound == nil || bound.Cmp(t.held[v]) != 0)
}

func (t *tableau) evaluate() {
	t.values = make([]poly.Poly, len(t.rows))
	for i, row := range t.rows {
		t.values[i] = row[t.n].Scaled(t.unit)
		for v, at := range t.held {
			if at != nil {
				t.values[i] = t.values[i].Plus(at, row[t.index[v]])
			}
		}
	}
}

// exchange makes a basic variable nonbasic at a bound, and a nonbasic one basic. It leaves the values stale.
func (t *tableau) exchange(leaving, entering int, bound *big.Int) error {
	r, s := t.index[leaving], t.index[entering]
	pivotRow, pivot := t.rows[r], t.rows[r][s]
	for i, old := range t.rows {
		row := make([]poly.Poly, len(old))
		for j, entry := range old {
			switch {
			case i == r && j == s:
				row[j] = t.det
			case i == r:
				row[j] = entry.Signed(-1)
			case j == s:
				row[j] = entry
			case len(entry) > 0 || len(old[s]) > 0 && len(pivotRow[j]) > 0:
				row[j] = poly.Cross(entry, pivot, old[s], pivotRow[j]).Over(t.det)
				t.left -= cost(entry, pivot) + cost(old[s], pivotRow[j]) + cost(row[j], t.det)
			}
		}
		t.rows[i], t.left = row, t.left-int64(20*len(row))
		if err := t.err(); err != nil {
			return err
		}
	}
	t.det, t.detSign = pivot, t.sign(pivot)
	t.index[leaving], t.index[entering] = s, r
	t.held[leaving], t.held[entering] = bound, nil
	return nil
}
