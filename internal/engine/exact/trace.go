package exact

import (
	"context"
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
)

// A Walk stands at a λ that has an optimum, and goes one way from there.
type Walk struct {
	*basis
	lambda number
	way    int
}

// Enter returns a walk at the λ in [from, to] that has an optimum and is nearest to the given one,
// for which guess may hold a partition. If there is none it returns nil, and the outcome at the given λ.
func Enter(ctx context.Context, t Task, lambda, from, to float64, guess lcp.Partition, budget Budget) (*Walk, Outcome, error) {
	at := read(lambda)
	b, cause, err := start(ctx, t, at, guess, budget)
	if cause == nil || err != nil {
		return &Walk{basis: b, lambda: at}, Optimal, err
	}
	first, err := b.explain(cause, at, 0)
	// Each ray rules out one side of some λ.
	for side := 0; cause != nil && err == nil; {
		rate := b.values(b.dq)[cause.pair]
		if rate.Sign() == 0 {
			return nil, first.Outcome, nil
		}
		step := signed(-1, b.quo(b.values(b.at(at))[cause.pair], rate))
		at = b.add(at, step)
		if step.Sign()*side < 0 || !(bounds{read(from), read(to)}).holds(at, zero) {
			return nil, first.Outcome, nil
		}
		side = step.Sign()
		cause, err = b.optimise(b.at(at))
	}
	return &Walk{basis: b, lambda: at}, Optimal, err
}

// Fork returns a walk from the same place that goes the given way. It draws on the same budget, so the two must take turns.
func (w *Walk) Fork(way int) *Walk { return &Walk{w.clone(), w.lambda, way} }

// Lambda returns where the walk stands, rounded.
func (w *Walk) Lambda() float64 { return round(w.lambda) }

// IsAt reports whether the walk stands exactly at λ.
func (w *Walk) IsAt(lambda float64) bool {
	return !math.IsInf(lambda, 0) && w.lambda.Cmp(read(lambda)) == 0
}

// A Stretch is a point, or an interval on which one basis is optimal.
type Stretch struct {
	Partition lcp.Partition

	form     *form
	isZ      []bool
	span     bounds
	formula  [3]number // the coefficients of the optimal value, in the task's own sense
	v, slope []number  // the basic values at the start, and their rates of change ahead
}

// Point returns the point where the walk stands.
func (w *Walk) Point() (s *Stretch, err error) {
	v := w.values(w.at(w.lambda))
	here := w.solution(w.point(v))
	if err := w.checkOptimal(w.lambda, here); err != nil {
		return nil, err
	}
	s = &Stretch{form: w.form, isZ: slices.Clone(w.isZ), span: bounds{w.lambda, w.lambda}}
	s.formula = [3]number{signed(w.sense, w.objective(w.lambda, here.x)), zero, zero}
	s.Partition, err = w.partition(func(j int) bool { return v[j].Sign() == 0 }, nil)
	return s, err
}

// Turn returns the stretch ahead, or else says why no λ ahead has an optimum.
func (w *Walk) Turn() (*Stretch, Outcome, error) {
	v, dv, cause, err := w.lean(w.at(w.lambda), signedAll(w.way, w.dq))
	if err != nil {
		return nil, "", err
	}
	if cause != nil {
		end, err := w.explain(cause, w.lambda, w.way)
		if err != nil {
			return nil, "", err
		}
		return nil, end.Outcome, nil
	}
	here, change := w.solution(w.point(v)), w.change(w.point(dv))
	if err := w.checkOptimal(w.lambda, here); err != nil {
		return nil, "", err
	}
	// φ′ is Δc·x + Δb·y.
	slope := func(s solution) number { return w.add(w.dot(w.dc, s.x), w.dot(w.db, s.y)) }
	first, second := slope(here), signed(w.way, slope(change))
	c2 := w.quo(second, read(2))
	c1 := w.sub(first, w.mul(second, w.lambda))
	c0 := w.sub(w.objective(w.lambda, here.x), w.mul(w.lambda, w.plus(c1, c2, w.lambda)))
	s := &Stretch{form: w.form, isZ: slices.Clone(w.isZ), v: v, slope: dv, formula: [3]number(signedAll(w.sense, []number{c0, c1, c2}))}
	s.Partition, err = w.partition(func(j int) bool { return v[j].Sign() == 0 && dv[j].Sign() == 0 }, nil)
	return s, Optimal, err
}

// Advance moves to the end of the stretch that Turn has just returned, or to the limit if that comes first.
// It checks the stretch there, and returns where that is, which may be infinite, and whether the limit cut the stretch short.
func (w *Walk) Advance(s *Stretch, limit float64) (end float64, limited bool, err error) {
	_, step := w.blocking(w.pairs(func(int) bool { return true }), s.slope, func(j int) number { return s.v[j] })
	if !math.IsInf(limit, 0) {
		room := signed(w.way, w.sub(read(limit), w.lambda))
		if limited = step == nil || room.Cmp(step) < 0; limited {
			step = room
		}
	}
	from, endless := w.lambda, step == nil
	if endless {
		step = one
	}
	w.lambda = w.add(from, signed(w.way, step))
	there := w.solution(w.point(w.along(s.v, step, s.slope)))
	value, _ := s.evaluate(w.lambda)
	if w.checkOptimal(w.lambda, there) != nil || signed(w.sense, value).Cmp(w.objective(w.lambda, there.x)) != 0 {
		return 0, false, errCheck
	}
	to, end := w.lambda, w.Lambda()
	if endless {
		to, end = nil, math.Inf(w.way)
	}
	if s.span, s.v, s.slope = (bounds{from, to}), nil, nil; w.way < 0 {
		s.span = bounds{to, from}
	}
	return end, limited, nil
}

func (s *Stretch) evaluate(lambda number) (value, derivative number) {
	var m meter // a finished stretch is used without a budget, and perhaps concurrently
	half := m.mul(s.formula[2], lambda)
	mean := m.add(s.formula[1], half)
	return m.plus(s.formula[0], lambda, mean), m.add(mean, half)
}

// Coefficients returns those of the optimal value, from the constant up.
func (s *Stretch) Coefficients() [3]float64 { return [3]float64(roundAll(s.formula[:])) }

// Continues reports whether the optimal value has the same formula on two stretches.
func (s *Stretch) Continues(other *Stretch) bool {
	return slices.EqualFunc(s.formula[:], other.formula[:], func(a, b number) bool { return a.Cmp(b) == 0 })
}

// Formula returns the value and derivative of the stretch's formula at a finite λ.
func (s *Stretch) Formula(lambda float64) (value, derivative float64) {
	v, d := s.evaluate(read(lambda))
	return round(v), round(d)
}

// Slope returns the derivative of a stretch's formula exactly where the walk stands.
func (w *Walk) Slope(s *Stretch) float64 {
	_, derivative := s.evaluate(w.lambda)
	return round(derivative)
}

// At returns the solution at a finite λ. Where rounding has put that outside Λ, or off a point, it takes the stretch's nearest end.
func (s *Stretch) At(ctx context.Context, lambda float64) (*Solution, error) {
	at := read(lambda)
	nearest := at
	if s.span.lower != nil && at.Cmp(s.span.lower) < 0 {
		nearest = s.span.lower
	} else if s.span.upper != nil && at.Cmp(s.span.upper) > 0 {
		nearest = s.span.upper
	}
	if s.span.lower != nil && s.span.lower == s.span.upper {
		at = nearest
	}
	f, p := *s.form, *s.form.problem
	f.problem, p.meter = &p, &meter{ctx, Patient}
	own := &basis{form: &f, isZ: s.isZ}
	if err := own.refactor(); err != nil {
		return nil, err
	}
	b := own.clone()
	if cause, err := b.optimise(f.at(at)); err != nil {
		return nil, err
	} else if cause != nil {
		b, at = own, nearest
	}
	return f.rounded(at, b.point(b.values(f.at(at))))
}
