package matrix

import (
	"math"
	"slices"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/engine/lcp/pivot"
)

// A linear is weights·z + constant in the form's variables. Weights is nil for a constant.
type linear struct {
	weights  []float64
	constant lcp.Sum
}

// at returns its value at a basic solution, and the size of its terms.
func (l linear) at(b *pivot.Basis, v lcp.Vector) lcp.Sum {
	sum := l.constant
	for j, weight := range l.weights {
		if weight != 0 && b.IsZ(j) {
			sum.Value, sum.Size = sum.Value+weight*v.Value[j], sum.Size+math.Abs(weight)*v.Size[j]
		}
	}
	return sum
}

// signAt returns the sign of z_i in a basic solution, and the function that must keep its own for that to last.
func (e *examiner) signAt(i int, lambda float64, b *pivot.Basis, v lcp.Vector) (Signs, linear) {
	l, z, factor := e.moved[i], e.moved[i].at(b, v), 1.0
	if rest := e.rest[i]; rest.weights != nil {
		if sum := rest.at(b, v); 10*sum.Size < math.Abs(lambda)*z.Size {
			l, z, factor = rest, sum, lambda
		}
	}
	switch {
	case math.Abs(z.Value) <= lcp.ZeroTol*z.Size:
		return 0, linear{}
	case z.Value*factor > 0:
		return Positive, l
	}
	return Negative, l
}

// extreme pushes z_i as far toward a sign as the optimal set allows, and returns its sign there.
func (e *examiner) extreme(i int, lambda float64, sign Signs, b *pivot.Basis, q lcp.Vector, w *window) (Signs, error) {
	cost := b.Zero()
	for j, weight := range e.moved[i].weights {
		if cost.Value[j], cost.Size[j] = weight, math.Abs(weight); sign == Positive {
			cost.Value[j] = -weight
		}
	}
	v, dv, ray, err := b.Lean(q, cost)
	if err != nil {
		return 0, err
	}
	w.solution(b, v, b.DQ, e.signed)
	if ray != nil {
		w.ray(b, ray, e.signed)
		w.solution(b, dv, b.Zero(), []int{ray.Pair})
		return sign, nil
	}
	found, kept := e.signAt(i, lambda, b, v)
	if w.signs(b, v, kept); found != sign {
		w.solution(b, dv, b.Zero(), slices.DeleteFunc(slices.Clone(e.signed), func(j int) bool { return v.Value[j] != 0 }))
	}
	return found, nil
}
