package matrix

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dslsim/internal/lcp"
	"dslsim/internal/par"
	"dslsim/parametric"
	"dslsim/qp"
)

const (
	// meetTol is the relative distance within which the ends of two intervals are one point.
	meetTol = 1e-9
	// pointSlack lets the zero tests at a point allow for the rounding error of a root.
	pointSlack = 300
	// formTol is the relative error allowed in a closed form.
	formTol = 1e-8
)

// ErrQuadratic is returned for a problem that has Q.
var ErrQuadratic = errors.New("a change in the constraint matrix (ΔA) is supported for linear programs only, and this problem has Q")

// Trace returns the connected part of the domain around λ = 0, within [from, to],
// which must hold 0 and may be infinite.
func Trace(ctx context.Context, p *qp.Problem, d qp.Direction, from, to float64) (*Path, error) {
	if len(p.Q) > 0 {
		return nil, ErrQuadratic
	}
	if err := p.Validate(d); err != nil {
		return nil, err
	}
	if !(from <= 0 && 0 <= to) {
		return nil, fmt.Errorf("the range [%g, %g] must hold λ = 0", from, to)
	}
	e := newExaminer(ctx, p, d)
	path := &Path{Problem: p, Direction: d, examiner: e}
	b, _, err := e.form.Start(ctx, 0)
	if err != nil {
		return nil, err
	}
	f, err := e.examine(0, 0, b.Sides(), nil)
	if err != nil {
		return nil, err
	}
	if f.Status != qp.Optimal {
		path.Left, path.Right = parametric.End(f.Status), parametric.End(f.Status)
		return path, nil
	}
	left, right := &leg{examiner: e, sign: -1, limit: from}, &leg{examiner: e, sign: 1, limit: to}
	left.add(f, 0, 0)
	right.add(f, 0, 0)
	if err := par.All(left.trace, right.trace); err != nil {
		return nil, err
	}
	path.Left, path.Right, path.Residual = left.end, right.end, max(left.residual, right.residual)
	slices.Reverse(left.pieces)
	path.join(append(left.pieces, right.pieces[1:]...))
	return path, nil
}

// join drops the points at which nothing changes, and names the kind of the others.
func (p *Path) join(pieces []Piece) {
	for n := 0; n < len(pieces); n++ {
		q := pieces[n]
		var transition, change bool
		for _, m := range [2]int{n - 1, n + 1} {
			if q.IsPoint() && m >= 0 && m < len(pieces) {
				transition = transition || !q.Partition.Equal(pieces[m].Partition)
				change = change || !slices.Equal(q.Signs, pieces[m].Signs)
			}
		}
		switch first, last := n == 0, n+1 == len(pieces); {
		case !q.IsPoint():
		case transition && change:
			q.Kind = Both
		case change:
			q.Kind = Change
		case transition || first && last || first && p.Left != parametric.Limit || last && p.Right != parametric.Limit:
			q.Kind = Transition
		case first || last:
			continue
		default:
			n++
			whole := &p.Pieces[len(p.Pieces)-1]
			if next := pieces[n]; whole.Z == nil || next.Z != nil && math.Abs(next.Z.Anchor) < math.Abs(whole.Z.Anchor) {
				whole.Z = next.Z
			}
			whole.To = pieces[n].To
			continue
		}
		p.Pieces = append(p.Pieces, q)
	}
}

// A leg traces one side of λ = 0.
type leg struct {
	*examiner
	sign, limit float64
	pieces      []Piece // in the order met
	end         parametric.End
	residual    float64
}

func (l *leg) add(f *finding, a, b float64) *Piece {
	l.residual = max(l.residual, f.Residual)
	l.pieces = append(l.pieces, Piece{From: min(a, b), To: max(a, b), Partition: f.Partition, Signs: f.signs, sides: f.basis.Sides()})
	if a == b {
		l.pieces[len(l.pieces)-1].Value = f.Objective
	}
	return &l.pieces[len(l.pieces)-1]
}

// offBeat is a share of a distance that keeps probes off the simple fractions where roots tend to lie.
const offBeat = 0.3183098861837907

func unitAt(lambda float64) float64 { return 1 / (1 + math.Abs(lambda)) }

func (l *leg) trace() (err error) {
	at, reach := 0.0, offBeat
	for l.end == "" && err == nil {
		if at == l.limit {
			l.end = parametric.Limit
			break
		}
		from := at
		if at, err = l.interval(at, min(reach, offBeat*math.Abs(l.limit-at))); err != nil {
			return fmt.Errorf("beyond λ = %.12g: %w", from, err)
		}
		reach = max(offBeat*math.Abs(at-from), 1e-3*offBeat*math.Abs(at))
	}
	return nil
}

// interval adds the interval that begins at the last point, and the point at its far end, which it returns.
// It probes at the given distance first, then closer, until the interval around the probe reaches back.
func (l *leg) interval(at, distance float64) (float64, error) {
	guess := l.pieces[len(l.pieces)-1].sides
	for range 200 {
		probe := at + l.sign*distance
		gap := meetTol * max(distance, math.Abs(at))
		w := &window{low: gap - distance, high: math.Inf(1), unit: unitAt(probe)}
		back, ahead := &w.low, &w.high
		if l.sign < 0 {
			w.low, w.high, back, ahead = -w.high, -w.low, ahead, back
		}
		wanted := *back
		f, err := l.examine(probe, 0, guess, w)
		if err != nil {
			return 0, err
		}
		if *back != wanted {
			distance = gap + offBeat*(math.Abs(probe+*back-at)-gap)
			continue
		}
		if f.Status != qp.Optimal {
			l.end = parametric.End(f.Status)
			return at, w.err
		}
		end := snap(probe+*ahead, math.Abs(probe)+math.Abs(*ahead))
		if l.sign*(end-l.limit) > 0 {
			end, l.end = l.limit, parametric.Limit
		}
		piece := l.add(f, at, end)
		if piece.Z, err = l.checkedForm(f, probe, piece); err != nil || l.end != "" {
			return end, err
		}
		if math.IsInf(end, 0) {
			l.end = parametric.Endless
			return end, nil
		}
		return end, l.point(end, pointSlack*(math.Abs(end)+math.Abs(*ahead)), piece.sides)
	}
	return 0, lcp.ErrNumerical
}

func (l *leg) point(lambda, slack float64, guess []lcp.Side) error {
	f, err := l.examine(lambda, slack, guess, nil)
	if err != nil {
		return err
	}
	if f.Status == qp.Optimal {
		l.add(f, lambda, lambda)
	} else {
		l.end = parametric.End(f.Status)
	}
	return nil
}

// checkedForm solves at a second λ of the interval. That must have the same
// partition, and Z must have the same value there, or nil is returned for it.
func (l *leg) checkedForm(f *finding, probe float64, piece *Piece) (*Rational, error) {
	z, err := l.closedForm(f, probe)
	if err != nil {
		return nil, err
	}
	far := piece.To
	if l.sign < 0 {
		far = piece.From
	}
	if math.IsInf(far, 0) {
		far = probe + 3*l.sign*(1+math.Abs(probe))
	}
	lambda := far + offBeat*(probe-far)
	second, err := l.examine(lambda, 0, piece.sides, nil)
	if err != nil {
		return nil, err
	}
	if second.Status != qp.Optimal || !piece.same(&Piece{Partition: second.Partition, Signs: second.signs}) {
		return nil, fmt.Errorf("the interval found around λ = %.12g does not hold at %.12g: %w", probe, lambda, lcp.ErrNumerical)
	}
	l.residual = max(l.residual, second.Residual)
	if value, _ := z.At(lambda); !(math.Abs(value-second.Objective) <= formTol*max(math.Abs(second.Objective), math.Abs(z.Value))) {
		return nil, nil
	}
	return z, nil
}

// snap returns the simple fraction that x is to within rounding of terms of the given size, or x.
func snap(x, size float64) float64 {
	for denominator := 1.0; denominator <= 100 && size < 1e6; denominator++ {
		if simple := math.Round(x*denominator) / denominator; math.Abs(simple-x) <= 3e-11*size {
			return simple + 0
		}
	}
	return x
}
