package walk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
)

// A Walk follows the optimal basis as q moves along a direction, one basis at a time.
type Walk struct {
	*pivot.Basis
	direction lcp.Direction
	check     func(lambda float64) lcp.Check
	dq        lcp.Vector
	// Lambda is where the walk stands, and Sign the way it goes.
	Lambda, Sign float64
	// Slack is added to |Lambda| in all sizes. ZeroTol times it covers the rounding error of Lambda.
	Slack float64
	// Residual is the worst of the solutions so far.
	Residual float64
	pace     pace
}

// slackShare turns the size of the terms of a computed λ into a slack that covers its rounding error tenfold.
const slackShare = 1e-2

// New starts at λ from a copy of the basis, toward larger λ. It checks every solution that it returns.
func New(b *pivot.Basis, d lcp.Direction, lambda float64, check func(lambda float64) lcp.Check) *Walk {
	return &Walk{Basis: b.Clone(), direction: d, dq: b.Change(d), check: check, Lambda: lambda, Sign: 1}
}

// A State is a basic solution at one λ, with the optimal value and its slope.
type State struct {
	Lambda float64
	lcp.Checked
	Value, First float64
	Noise        float64 // what counts as zero in First
	basic        lcp.Vector
}

// Zero reports whether a pair's basic value is zero.
func (s *State) Zero(pair int) bool { return s.basic.Value[pair] == 0 }

// At returns the current basis's solution at a λ where it is optimal.
func (w *Walk) At(lambda float64) (*State, error) {
	slack := 0.0
	if lambda == w.Lambda {
		slack = w.Slack
	}
	return w.state(lambda, w.Solve(w.Q.Along(w.dq, lambda, slack)), w.check(lambda))
}

// Origin returns the value and slope at λ = 0 of the quadratic that is the optimal value where the current basis is optimal.
func (w *Walk) Origin() (value, slope float64) {
	s, _ := w.state(0, w.Solve(w.Q), func(_, _, _ []float64) (float64, error) { return 0, nil })
	return s.Value, s.First
}

func (w *Walk) state(lambda float64, v lcp.Vector, check lcp.Check) (s *State, err error) {
	s = &State{Lambda: lambda, basic: v}
	if s.Checked, err = w.Checked(v, check); err != nil && lambda == w.Lambda && w.Slack > 0 {
		s.Checked, err = w.Checked(w.centred(v), check)
	}
	if err == nil {
		w.Residual = max(w.Residual, s.Residual)
	}
	value, size := w.Problem.Objective(w.Problem.C, s.X)
	change, changeSize := lcp.Direction{C: w.direction.C}.Sensitivity(s.X, nil)
	s.Value = lcp.Tidy(value+lambda*change, size+math.Abs(lambda)*changeSize)
	s.First, s.Noise = lcp.Tidy(w.direction.Sensitivity(s.X, s.Y)), w.noise(v)
	return s, err
}

// centred moves basic values by less than the rounding error of Lambda, to where those that count as zero are nearest to it.
func (w *Walk) centred(v lcp.Vector) lcp.Vector {
	dv, along, length := w.Solve(w.dq), 0.0, 0.0
	for j, x := range v.Raw {
		if v.Value[j] == 0 {
			along, length = along+x*dv.Value[j], length+dv.Value[j]*dv.Value[j]
		}
	}
	if step := -along / length; math.Abs(step) <= 10*lcp.ZeroTol*w.Slack {
		v.Value, v.Raw = slices.Clone(v.Value), floats.AddScaledTo(make([]float64, len(v.Raw)), v.Raw, step, dv.Value)
		for j, x := range v.Value {
			if x != 0 {
				v.Value[j] = v.Raw[j]
			}
		}
	}
	return v
}

func (w *Walk) noise(v lcp.Vector) (sum float64) {
	for j, size := range v.Size {
		if w.IsZ(j) {
			sum += lcp.ZeroTol * size * w.dq.Size[j] / w.Gain
		}
	}
	return sum
}

// A Stretch is where one basis is optimal, from where the walk stands.
type Stretch struct {
	Start *State
	// Second is the second derivative of the optimal value in λ, and SecondNoise what counts as zero in it.
	Second, SecondNoise float64
	slope               lcp.Vector
}

// Zero reports whether a pair's basic value is zero throughout.
func (s *Stretch) Zero(pair int) bool { return s.Start.Zero(pair) && s.slope.Value[pair] == 0 }

// Turn finds the basis for the stretch ahead, or a ray if no λ ahead has an optimum.
func (w *Walk) Turn() (*Stretch, *pivot.Ray, error) {
	v, dv, ray, err := w.Lean(w.here(), w.ahead())
	if ray != nil || err != nil {
		return nil, ray, err
	}
	move := w.Point(dv.Value)
	second := w.Sign * lcp.Tidy(w.direction.Sensitivity(w.Primal(move.Z), w.Dual(move)))
	start, err := w.state(w.Lambda, v, w.check(w.Lambda))
	return &Stretch{start, second + 0, w.noise(dv), dv}, nil, err
}

func (w *Walk) here() lcp.Vector  { return w.Q.Along(w.dq, w.Lambda, w.Slack) }
func (w *Walk) ahead() lcp.Vector { return w.Zero().Along(w.dq, w.Sign, 0) }

// Advance moves to the end of the stretch, or to the limit if that comes first.
// The end may be infinite. It reports whether the walk stopped at the limit.
func (w *Walk) Advance(s *Stretch, limit float64) (limited bool) {
	step, pair := math.Inf(1), -1
	for j, free := range w.Free {
		if rate := -s.slope.Value[j]; !free && rate > 0 && s.Start.basic.Value[j] < step*rate {
			step, pair = s.Start.basic.Value[j]/rate, j
		}
	}
	from := w.Lambda
	w.Lambda, w.Slack = from+w.Sign*step, 0
	if pair >= 0 {
		// One Newton step removes the error that came from where the stretch began.
		v, rate := w.Solve(w.here()), -s.slope.Value[pair]
		w.Lambda += w.Sign * v.Value[pair] / rate
		w.Slack = slackShare * v.Size[pair] / rate
	}
	if w.Sign*(w.Lambda-from) <= 0 {
		w.Lambda = math.Nextafter(from, math.Inf(int(w.Sign)))
	}
	if limited = w.Sign*(w.Lambda-limit) > lcp.ZeroTol*w.Slack; limited {
		w.Slack = 0
	}
	if w.Sign*(w.Lambda-limit) >= -lcp.ZeroTol*w.Slack {
		w.Lambda = limit
	}
	return limited
}

// Enter moves from a λ with no optimum, as the ray shows, to the nearest λ that has one,
// and reports whether there is any. Each ray rules out one side of some λ.
func (w *Walk) Enter(ray *pivot.Ray) (found bool, err error) {
	for side := 0.0; ray != nil; {
		v, dv := w.Solve(w.here()), w.Solve(w.dq)
		rate := dv.Value[ray.Pair]
		step := -v.Value[ray.Pair] / rate
		if rate == 0 || step*side < 0 {
			return false, nil
		}
		if w.Lambda+step == w.Lambda {
			return false, lcp.ErrNumerical
		}
		side, w.Lambda = step, w.Lambda+step
		w.Slack = slackShare * (v.Size[ray.Pair] + math.Abs(step)*dv.Size[ray.Pair]) / math.Abs(rate)
		if ray, err = w.Restore(w.here()); err != nil {
			return false, err
		}
	}
	return true, nil
}

// Fork returns an independent walk from the same place, going the given way.
func (w *Walk) Fork(sign float64) *Walk {
	fork := *w
	fork.Basis, fork.Sign = w.Clone(), sign
	return &fork
}
