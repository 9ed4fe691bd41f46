package symbolic

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"strconv"

	"dslsim/internal/engine/written"
	"dslsim/parametric"
	"dslsim/parametric/matrix/internal/poly"
	"dslsim/qp"
)

// A Piece is a point, if Near equals Far, or else an open interval. Near is the end that is nearer to λ = 0.
type Piece struct {
	Near, Far float64
	Sets
	// A point has a value. It jumps if Z on a neighbouring interval does not tend to that.
	Value float64
	Jumps bool
	// An interval has Z in lowest terms, and three λ inside: close to the near end, between the ends, and close to the far one.
	Z      Fraction
	Inside [3]*big.Rat

	model     *model
	side      int
	near, far *poly.Real // as distances from λ = 0; far is nil if infinite
	z         Fraction   // as a function of that distance
	basis     basis
	cut       bool // the interval holds its far end, which is the limit
}

// A Leg is the pieces on one side of λ = 0, from that point outward. End is empty if it is unfinished.
type Leg struct {
	Pieces []*Piece
	End    parametric.End
	// Digest is the same for two problems if every sign on the way was the same.
	Digest uint64
}

// Trace follows a valid linear program from λ = 0 toward a limit on one side, 1 or −1. The work allowed
// is in units of about a nanosecond. With an error, the leg has the pieces that were proved before it.
func Trace(ctx context.Context, p *qp.Problem, d qp.Direction, side int, limit float64, work int64) (Leg, error) {
	m, budget, err := setUp(ctx, p, d, side, work)
	if err != nil {
		return Leg{}, err
	}
	w := &walker{side: side}
	if !math.IsInf(limit, 0) {
		w.limit = poly.Rational(written.Number(math.Abs(limit)))
	}
	err = w.walk(m, m.guess(ctx, p), budget, limit == 0)
	if errRound := w.round(math.Abs(limit)); errRound != nil {
		return Leg{}, errRound
	}
	w.Digest = budget.digest
	return w.Leg, err
}

func setUp(ctx context.Context, p *qp.Problem, d qp.Direction, side int, work int64) (*model, *meter, error) {
	// The tableau is dense. Each entry takes this much work, and a few hundred bytes.
	const perEntry, mostEntries = 500, 500_000
	entries := int64(2*len(p.RowLower)+1) * int64(len(p.C)+1)
	if entries > mostEntries {
		return nil, nil, ErrTooLarge
	}
	budget := &meter{ctx: ctx, left: work - perEntry*entries}
	if err := budget.err(); err != nil {
		return nil, nil, err
	}
	return newModel(p, d, side), budget, nil
}

// ValueBeyond returns Z on the interval that follows λ, going away from 0. The search starts from a guess at its partition.
func ValueBeyond(ctx context.Context, p *qp.Problem, d qp.Direction, lambda float64, guess qp.Partition, work int64) (Fraction, error) {
	side := int(math.Copysign(1, lambda))
	m, budget, err := setUp(ctx, p, d, side, work)
	if err != nil {
		return Fraction{}, err
	}
	t, err := newTableau(m, budget, place{poly.Rational(written.Decimal(math.Abs(lambda))), true}, m.basisOf(guess))
	if err != nil {
		return Fraction{}, err
	}
	status, err := t.optimise()
	if err != nil || status != qp.Optimal {
		return Fraction{}, cmp.Or(err, errCheck)
	}
	return t.optimalValue().onSide(side), nil
}

type walker struct {
	Leg
	side  int
	limit *poly.Real
}

func (w *walker) walk(m *model, guess basis, work *meter, atLimit bool) error {
	at := poly.Rational(new(big.Rat))
	t, err := newTableau(m, work, place{at, false}, guess)
	for err == nil {
		var piece *Piece
		piece, err = w.examine(t)
		if piece == nil {
			break
		}
		w.add(piece)
		switch {
		case piece.far == nil:
			w.End = parametric.Endless
			return nil
		case !t.above && (atLimit || piece.far == w.limit):
			w.End = parametric.Limit
			return nil
		}
		t, err = t.movedTo(place{piece.far, !t.above})
	}
	return err
}

// examine returns the piece that begins at a tableau's place. If there is no optimum, it ends the leg and returns nil.
func (w *walker) examine(t *tableau) (*Piece, error) {
	status, err := t.optimise()
	if err != nil {
		return nil, err
	}
	if status != qp.Optimal {
		w.End = parametric.End(status)
		return nil, nil
	}
	sets, proof, err := explore(t)
	if err != nil {
		return nil, err
	}
	piece := &Piece{Sets: sets, model: t.model, side: w.side, near: t.lambda, far: t.lambda, z: t.optimalValue(), basis: t.held}
	if !t.above {
		return piece, nil
	}
	piece.far, piece.z = w.limit, piece.z.reduced()
	for _, c := range slices.Concat(piece.z.Top, piece.z.Bottom) {
		t.note(c.Sign())
	}
	for _, p := range proof {
		piece.far = t.lambda.NextRoot(p, piece.far)
		t.left -= 4 * cost(p, p)
		if err := t.err(); err != nil {
			return nil, err
		}
	}
	return piece, nil
}

func (p *Piece) isPoint() bool { return p.near == p.far }

// add appends a piece, or joins it to the interval before if nothing changes at the point between them.
func (w *walker) add(piece *Piece) {
	n := len(w.Pieces)
	w.Pieces = append(w.Pieces, piece)
	if n == 0 {
		return
	}
	point, interval := w.Pieces[n-1], piece
	if piece.isPoint() {
		point, interval = interval, point
	}
	point.Jumps = point.Jumps || !interval.z.meets(point.z, point.near)
	if n < 2 || piece.isPoint() || point.Jumps {
		return
	}
	before := w.Pieces[n-2]
	if before.Equal(point.Sets) && before.Equal(piece.Sets) && before.z.Top.Equal(piece.z.Top) && before.z.Bottom.Equal(piece.z.Bottom) {
		before.far, w.Pieces = piece.far, w.Pieces[:n-1]
	}
}

var errRange = errors.New("a transition lies at a λ that is too large or too small for floating point")

// round fills in what the pieces tell their users.
func (w *walker) round(limit float64) error {
	// Points and intervals alternate, so interval n lies between ends n/2 and n/2 + 1.
	ends, rises := []float64{0}, []bool{false}
	for n := 1; n < len(w.Pieces); n += 2 {
		end, side := limit, 0
		if far := w.Pieces[n].far; far != w.limit {
			end = far.Float()
			if end < 1e-300 || end > 1e300 {
				return errRange
			}
			end, side = besideTyped(far, end)
		}
		ends, rises = append(ends, end), append(rises, side > 0)
	}
	separate(ends, rises)
	for n, p := range w.Pieces {
		p.Near, p.Far = float64(w.side)*ends[n/2]+0, float64(w.side)*ends[(n+1)/2]+0
		if p.isPoint() {
			p.Value = p.near.Ratio(p.z.Top, p.z.Bottom)
			continue
		}
		p.Z, p.Inside = p.z.onSide(w.side), p.inside()
		p.cut = w.End == parametric.Limit && n+2 == len(w.Pieces)
	}
	return nil
}

// besideTyped keeps the rounding of x on its own side of the nearest number that a user
// might type, so that this number falls in the right piece. It also returns that side.
func besideTyped(x *poly.Real, rounded float64) (end float64, side int) {
	typed, _ := strconv.ParseFloat(strconv.FormatFloat(rounded, 'e', written.ShortDigits-1, 64), 64)
	side = x.Sign(offset(written.Decimal(typed)))
	if side != 0 && typed == rounded {
		return math.Nextafter(rounded, math.Inf(side)), side
	}
	return rounded, side
}

// offset returns the polynomial λ − x, times a positive number.
func offset(x *big.Rat) poly.Poly { return poly.New(new(big.Int).Neg(x.Num()), x.Denom()) }

// separate moves rising numbers apart by the least that leaves a float64 between
// neighbours. Those marked move up if they must, and the others down.
func separate(ends []float64, rises []bool) {
	beyond := func(x, toward float64) float64 { return math.Nextafter(math.Nextafter(x, toward), toward) }
	for n := 1; n < len(ends); n++ {
		if rises[n] {
			ends[n] = max(ends[n], beyond(ends[n-1], math.Inf(1)))
		}
	}
	for n := len(ends) - 2; n > 0; n-- {
		ends[n] = min(ends[n], beyond(ends[n+1], 0))
	}
}

func (p *Piece) inside() (lambdas [3]*big.Rat) {
	far := p.far
	if far == nil {
		far = poly.Rational(written.Number(1e6 * (1 + p.near.Float())))
	}
	const parts = 1_000_000
	for n, share := range [3]int64{1, 318_310, parts - 1} {
		lambdas[n] = poly.Between(p.near, far, big.NewRat(share, parts))
		lambdas[n].Mul(lambdas[n], big.NewRat(int64(p.side), 1))
	}
	return lambdas
}

// At returns a basic optimal solution at a λ of the piece, rounded. It is safe for concurrent use.
func (p *Piece) At(ctx context.Context, lambda float64) (*qp.Solution, error) {
	at := *p.near
	if !p.isPoint() {
		at = *p.clamp(written.Decimal(math.Abs(lambda)))
	}
	t, err := newTableau(p.model, &meter{ctx: ctx, left: math.MaxInt64}, place{&at, false}, p.basis)
	if err != nil {
		return nil, err
	}
	status, err := t.optimise()
	if err != nil || status != qp.Optimal {
		return nil, cmp.Or(err, errCheck)
	}
	s := t.solution()
	s.Partition = p.Partition
	return s, nil
}

// clamp returns a distance from λ = 0 if the interval holds it. One that only the rounded
// interval holds becomes a distance just inside the end that it has passed.
func (p *Piece) clamp(distance *big.Rat) *poly.Real {
	offset := offset(distance)
	near, far := *p.near, *poly.Rational(new(big.Rat).Abs(p.Inside[2]))
	if p.far != nil {
		far = *p.far
	}
	hair := new(big.Rat).SetFloat64(0x1p-200)
	if side := near.Sign(offset); side > 0 || side == 0 && distance.Sign() > 0 {
		distance = poly.Between(&near, &far, hair)
	} else if side := far.Sign(offset); p.far != nil && (side < 0 || side == 0 && !p.cut) {
		distance = poly.Between(&near, &far, hair.Sub(big.NewRat(1, 1), hair))
	}
	return poly.Rational(distance)
}
