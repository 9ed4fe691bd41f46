package matrix

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/parametric"
	"dslsim/qp"
)

const (
	// meetTol is the relative distance within which the ends of two intervals are one point.
	meetTol = 1e-9
	// blurTol is the same for a multiple root, around which rounding hides a wider stretch.
	blurTol = 1e-4
	// pointSlack lets the zero tests at a point allow for the rounding error of a root.
	pointSlack = 300
	// sight is how far ahead of a probe a root is accurate, as a multiple of the distance back to the last point.
	sight = 20
	// horizon is the distance, in typical distances, from which a root cannot be told from none.
	horizon = 1e13
	// offBeat is a share of a distance that keeps probes off the simple fractions where roots tend to lie.
	offBeat = 0.3183098861837907
	// A simple fraction has terms of up to these sizes.
	simpleNumerator, simpleDenominator = 1e6, 100
)

// A leg traces one side of λ = 0.
type leg struct {
	*examiner
	sign, limit float64
	pieces      []Piece // in the order met
	end         parametric.End
	residual    float64
	largest     float64 // of all |x| so far
}

// add records a point, or an interval that begins there and whose far end is not yet known.
func (l *leg) add(f *finding, at float64) *Piece {
	l.residual, l.largest = max(l.residual, f.Residual), max(l.largest, floats.Norm(f.X, math.Inf(1)))
	l.pieces = append(l.pieces, Piece{From: at, To: at, Partition: f.Partition, Signs: f.signs, sides: f.basis.Sides()})
	return &l.pieces[len(l.pieces)-1]
}

func (l *leg) trace() (err error) {
	at, reach := 0.0, offBeat*l.extent(0)
	for l.end == "" {
		if at == l.limit {
			l.end = parametric.Limit
			break
		}
		from, proved := at, len(l.pieces)
		at, err = l.interval(at, min(reach, offBeat*math.Abs(l.limit-at)))
		if err == nil && l.mayMeetHugeBound(l.pieces[proved:]) {
			err = errHugeBound
		}
		if err != nil {
			l.pieces, l.end = l.pieces[:proved], parametric.Unsettled
			return fmt.Errorf("beyond λ = %.12g: %w", from, err)
		}
		reach = max(offBeat*math.Abs(at-from), 1e-3*offBeat*math.Abs(at))
	}
	return nil
}

var errHugeBound = errors.New("floating point cannot tell where x meets a huge bound")

// mayMeetHugeBound reports whether x comes near a huge bound on the newest pieces, or may grow without end
// as they end the path. It would then meet the bound within rounding of a pole, or beyond the horizon.
func (l *leg) mayMeetHugeBound(newest []Piece) bool {
	if math.IsInf(l.huge, 0) {
		return false
	}
	open := len(newest) == 1 && l.end != parametric.Limit
	return open || l.largest > 1e-3*l.huge
}

// A view is a finding at a probe, and how far it holds in the leg's direction and against it.
type view struct {
	*finding
	probe, back, ahead float64
}

// look examines a probe, and looks no further back than the given distance.
func (l *leg) look(probe, back float64, guess []lcp.Side) (view, error) {
	w := &window{low: -back, high: math.Inf(1), unit: 1 / l.extent(probe)}
	if l.sign < 0 {
		w.low, w.high = -w.high, -w.low
	}
	f, err := l.examine(probe, 0, guess, w)
	if err == nil {
		err = w.err
	}
	if l.sign < 0 {
		return view{f, probe, w.high, -w.low}, err
	}
	return view{f, probe, -w.low, w.high}, err
}

// interval adds the interval that begins at the last point, and the point at its far end, which it returns.
func (l *leg) interval(at, distance float64) (float64, error) {
	v, err := l.first(at, distance)
	if err != nil {
		return 0, err
	}
	if v.Status != qp.Optimal {
		l.end = parametric.End(v.Status)
		return at, nil
	}
	if err := l.audit.onInterval(v.finding); err != nil {
		return 0, err
	}
	piece := l.add(v.finding, at)
	if v, err = l.approach(piece, v); err != nil {
		return 0, err
	}
	size := math.Abs(v.probe) + v.ahead
	end := snap(v.probe+l.sign*v.ahead, size)
	if l.sign*(end-l.limit) > 0 {
		end, l.end = l.limit, parametric.Limit
	} else if math.IsInf(end, 0) {
		l.end = parametric.Endless
	}
	piece.From, piece.To = min(at, end), max(at, end)

	// A second solve, nearer the far end, must give the same answer.
	lambda := end + offBeat*(v.probe-end)
	if math.IsInf(end, 0) {
		lambda = at + offBeat*(v.probe-at)
	}
	second, err := l.examine(lambda, 0, piece.sides, nil)
	if err == nil {
		err = l.confirm(piece, second, lambda)
	}
	if err != nil || l.end != "" {
		return end, err
	}
	return end, l.point(end, pointSlack*(math.Abs(end)+v.ahead), piece.sides)
}

// first probes at the given distance from a point, then closer, until the interval around the probe reaches back.
func (l *leg) first(at, distance float64) (view, error) {
	guess := l.pieces[len(l.pieces)-1].sides
	var outer view
	for range 200 {
		gap := meetTol * max(distance, math.Abs(at))
		v, err := l.look(at+l.sign*distance, distance-gap, guess)
		if err != nil {
			return v, err
		}
		// A probe that claims the outer one's interval for another answer lies within rounding of the point.
		if reach := math.Abs(outer.probe - at); outer.finding != nil && distance < blurTol*reach && distance+v.ahead > 10*(reach-outer.back) && !v.same(outer.finding) {
			return outer, l.guessed()
		}
		if v.back == distance-gap {
			return v, nil
		}
		outer, distance = v, gap+offBeat*(distance-v.back-gap)
	}
	return view{}, lcp.ErrNumerical
}

// approach moves the probe along its interval until the far end is in sight.
//
// A distant root is a tiny eigenvalue, which rounding can move, hide or invent.
// One that is real stays in its place as the probe comes nearer.
func (l *leg) approach(piece *Piece, v view) (view, error) {
	at, drifts, steady := piece.From, 0, false
	piece.samples = append(piece.samples, l.sample(v.finding, v.probe))
	for {
		distance, room := math.Abs(v.probe-at), l.sign*(l.limit-v.probe)
		if distance > l.extent(at) && (drifts >= 2 && !steady || v.ahead > horizon*l.extent(at)) {
			if !math.IsInf(v.ahead, 0) && v.ahead < room && l.guessed() != nil {
				return v, l.guessed()
			}
			v.ahead, room = math.Inf(1), 0
		}
		if min(v.ahead, room) <= sight*distance {
			return v, nil
		}
		step := offBeat * min(v.ahead, room, 10*sight*distance)
		next, err := l.look(v.probe+l.sign*step, 0, piece.sides)
		if err == nil {
			err = l.confirm(piece, next.finding, next.probe)
		}
		if err != nil {
			// Far out, a value that only tends to zero sinks into its rounding error.
			distant, fades := v.ahead > 100*step, faded(v.finding, next.finding)
			if step > 3*l.extent(at) && (distant && fades || !steady && (distant || fades)) && l.ctx.Err() == nil {
				v.ahead, err = math.Inf(1), l.guessed()
			}
			return v, err
		}
		if steady = math.Abs((next.ahead+step)/v.ahead-1) < 0.01; !steady && distance > l.extent(at) && next.ahead > v.ahead {
			drifts++
		}
		v = next
	}
}

// guessed is called where a root or a value is put down to rounding. That is sound for data that are
// themselves rounded. Short data have an exact answer, which the guess could miss, so for them it is an error.
func (l *leg) guessed() error {
	if l.audit != nil {
		return errRounding
	}
	return nil
}

// faded reports whether a later finding differs only by signs that have become zero.
func faded(f, later *finding) bool {
	return later != nil && later.Status == f.Status && later.Partition.Equal(f.Partition) &&
		slices.EqualFunc(f.signs, later.signs, func(a, b Signs) bool { return b&^a == 0 })
}

// confirm makes sure that a finding inside an interval agrees with it, and keeps its value.
func (l *leg) confirm(piece *Piece, f *finding, lambda float64) error {
	if !f.same(&finding{Solution: qp.Solution{Status: qp.Optimal, Partition: piece.Partition}, signs: piece.Signs}) {
		return fmt.Errorf("the interval found does not hold at %.12g: %w", lambda, lcp.ErrNumerical)
	}
	l.residual, piece.samples = max(l.residual, f.Residual), append(piece.samples, l.sample(f, lambda))
	return nil
}

func (l *leg) point(lambda, slack float64, guess []lcp.Side) error {
	f, err := l.examine(lambda, slack, guess, nil)
	if err != nil {
		return err
	}
	if err := l.audit.atPoint(f, lambda); err != nil {
		return err
	}
	if f.Status == qp.Optimal {
		l.add(f, lambda).Value = f.Objective
	} else {
		l.end = parametric.End(f.Status)
	}
	return nil
}

// snap returns the simple fraction that x is to within rounding of terms of the given size, or x.
func snap(x, size float64) float64 {
	for denominator := 1.0; denominator <= simpleDenominator && size*denominator < simpleNumerator; denominator++ {
		if simple := math.Round(x*denominator) / denominator; math.Abs(simple-x) <= 3e-11*size {
			return simple + 0
		}
	}
	return x
}
