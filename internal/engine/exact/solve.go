package exact

import (
	"context"
	"math"
	"math/big"

	"dslsim/internal/engine/lcp"
)

// An Outcome says whether a problem has an optimum.
type Outcome string

// The outcomes, in the words of qp.Status.
const (
	Optimal    Outcome = "optimal"
	Infeasible Outcome = "infeasible"
	Unbounded  Outcome = "unbounded"
)

// A Solution is an exact answer, rounded. Its fields mean what those of qp.Solution do.
type Solution struct {
	Outcome     Outcome
	Objective   float64
	X, Y, S     []float64
	Partition   lcp.Partition
	Certificate []float64
}

// Solve solves a task at λ = 0, starting from a guess at its partition, which may be empty. No bounds may cross.
func Solve(ctx context.Context, t Task, guess lcp.Partition, budget Budget) (*Solution, error) {
	b, cause, err := start(ctx, t, zero, guess, budget)
	if err != nil {
		return nil, err
	}
	if cause != nil {
		return b.explain(cause, zero, 0)
	}
	v := b.values(b.q)
	spread := b.point(v)
	partition, err := b.partition(func(j int) bool { return v[j].Sign() == 0 }, func(edge point) { spread = b.stepInto(spread, edge) })
	if err != nil {
		return nil, err
	}
	s, err := b.rounded(zero, spread)
	if err != nil {
		return nil, err
	}
	s.Partition = partition
	return s, nil
}

// start returns an optimal basis at λ, or else a basis and its ray.
func start(ctx context.Context, t Task, lambda number, guess lcp.Partition, budget Budget) (*basis, *ray, error) {
	f, err := newForm(ctx, t, budget)
	if err != nil {
		return nil, nil, err
	}
	b, err := f.newBasis(f.layout.Guess(guess))
	if err != nil {
		return nil, nil, err
	}
	cause, err := b.optimise(f.at(lambda))
	return b, cause, err
}

// rounded checks the solution at a point, and rounds it.
func (f *form) rounded(lambda number, p point) (*Solution, error) {
	s := f.solution(p)
	if err := f.checkOptimal(lambda, s); err != nil {
		return nil, err
	}
	return &Solution{
		Outcome: Optimal, Objective: round(signed(f.sense, f.objective(lambda, s.x))),
		X: roundAll(s.x), Y: roundAll(signedAll(f.sense, s.y)), S: roundAll(signedAll(f.sense, s.s)),
	}, nil
}

// stepInto moves a solution part of the way along an edge of the optimal set: far
// enough to show in its rounded values, and not so far that they grow without need.
func (f *form) stepInto(p, edge point) point {
	room, fastest, visible := math.Inf(1), 0.0, 0.0
	for j, free := range f.free {
		for _, half := range [2][2]number{{p.z[j], edge.z[j]}, {p.w[j], edge.w[j]}} {
			if half[1].Sign() == 0 {
				continue
			}
			value, rate := round(half[0]), round(half[1])
			fastest, visible = max(fastest, math.Abs(rate)), max(visible, 1e-9*math.Abs(value/rate))
			if !free && rate < 0 {
				room = min(room, value/-rate)
			}
		}
	}
	// A power of two keeps the numbers short.
	exponent := math.Floor(math.Log2(min(room/4, max(1/fastest, visible))))
	step := new(big.Rat).SetFloat64(math.Exp2(max(-1000, min(exponent, 1000))))
	if step == nil {
		return p
	}
	return point{f.along(p.z, step, edge.z), f.along(p.w, step, edge.w)}
}

// explain turns a ray that rules out an optimum into a checked certificate.
// It is about λ itself if way is 0, and else about what lies just beyond on that side.
func (b *basis) explain(cause *ray, lambda number, way int) (*Solution, error) {
	search, q := b.clone(), b.withoutCosts(b.at(lambda))
	proof, err := search.optimise(q)
	if proof == nil && err == nil && way != 0 {
		_, _, proof, err = search.lean(q, b.withoutCosts(signedAll(way, b.dq)))
	}
	if err != nil {
		return nil, err
	}
	if proof != nil {
		y := b.change(search.move(proof)).y
		if !b.provesInfeasible(y, lambda, way) {
			return nil, errCheck
		}
		return &Solution{Outcome: Infeasible, Certificate: roundAll(y)}, nil
	}
	x, direction := b.solution(search.point(search.values(q))).x, b.change(b.move(cause)).x
	if !b.isFeasible(lambda, x) || !b.improves(direction, lambda, way) {
		return nil, errCheck
	}
	return &Solution{Outcome: Unbounded, X: roundAll(x), Certificate: roundAll(direction)}, nil
}
