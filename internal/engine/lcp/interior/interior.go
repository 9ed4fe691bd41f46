package interior

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/engine/lcp"
	"dslsim/internal/numeric/vec"
)

const (
	maxIterations = 200
	// maxCorrections is the most centrality corrections of one move, and maxRefinements the most steps of one solve.
	maxCorrections, maxRefinements = 2, 8
	// inexactness is the error allowed in a Newton equation, as a share of the error that it is to remove.
	inexactness = 0.05
	// stepShare is how much of the way to the nearest bound a step goes.
	stepShare = 0.99
	// nearlyOptimal is the error from which a point says something about the partition.
	nearlyOptimal = 1e-6
	// Following the path ends at roughEnd if pivots are to go on from there, and at fineEnd if its own point is to be the proof.
	roughEnd, fineEnd = 1e-13, 1e-17
	// certainRay is how many times the infeasibility κ has to be for a ray to be all that is left to find.
	certainRay = 1e12
)

// interior is the state of Mehrotra's predictor-corrector method, on the homogeneous form of the problem.
//
// That form has one more pair (τ, κ), with w = τq + Mz and κ = −qᵀz − zᵀMz/τ. Its central path is bounded even
// where the optimal face is not, and it ends at a solution if there is one, and else at a ray.
// The point is divided by τ after each step, so that τ = 1.
type interior struct {
	*newton
	lcp.Point
	kappa   float64
	q       lcp.Vector
	written *lcp.Written // nil until a projection needs it
	signed  []int        // the pairs that are not free

	residual, terms []float64 // q + Mz − w, and the size of its terms
	gap             float64   // zᵀw + κ
	infeasibility   float64   // what the largest residual would be in exact arithmetic
	system          system
	rhs, perTau     []float64 // perTau is the part of a move in z that is in proportion to the move in τ
	moves           int       // how many have been taken
	move, trial     *move
}

// A move is a Newton direction. A step s along it leads to the point + s/(1 + s·tau) times Z and W.
type move struct {
	lcp.Point
	tau, kappa float64
	// target is the change asked of each product z·w, and then of τ·κ. Cut is the share asked of the residual.
	target []float64
	cut    float64
	reach  float64 // the longest step that keeps all signs
}

// An Approach is where the interior-point method ended.
type Approach struct {
	Centre     lcp.Point  // the best point
	Guess      []lcp.Side // at its partition, if it is nearly optimal
	Iterations int
	Sharp      bool // the guess is proved, with no tie that rounding could hide
}

// Follow follows the central path from an infeasible start for as long as it makes progress.
func Follow(ctx context.Context, f *lcp.Form, q lcp.Vector) Approach {
	return newInterior(f, q).follow(ctx, roughEnd, func(float64) bool { return false })
}

// follow is Follow, down to a given error. It also ends if done, which is called with each point's error once its move is predicted.
func (m *interior) follow(ctx context.Context, end float64, done func(err float64) bool) (a Approach) {
	const briefStall, longStall = 3, 40 // iterations without progress, near the end and before it
	least, since, earlier, earlierErr := math.Inf(1), 0, [2]lcp.Point{}, math.Inf(1)
	for ; a.Iterations < maxIterations && ctx.Err() == nil; a.Iterations++ {
		err := m.measure()
		if since++; err < least || a.Centre.Z == nil {
			if err < 0.9*least {
				since = 0
			}
			a.Centre, least = m.Clone(), err
			if err < earlierErr/30 || earlier[1].Z == nil {
				earlier, earlierErr = [2]lcp.Point{earlier[1], a.Centre}, err
			}
		}
		stalled := since > briefStall && least < nearlyOptimal/100 || since > longStall
		if !(err > end) || stalled || m.kappa > certainRay*(1+m.infeasibility) {
			break
		}
		m.predict()
		if done(err) {
			break
		}
		m.correct()
	}
	if least < nearlyOptimal {
		a.Guess = m.guess(a.Centre, earlier[0])
	}
	return a
}

// newInterior starts where every product is 1. A pair whose q is large, as that of a far bound is, starts with w = q.
func newInterior(f *lcp.Form, q lcp.Vector) *interior {
	n := len(f.Free)
	vector := func() []float64 { return make([]float64, n) }
	newMove := func() *move { return &move{Point: lcp.NewPoint(n), target: make([]float64, n+1)} }
	m := &interior{
		newton: newNewton(f), Point: lcp.NewPoint(n), kappa: 1, q: q,
		residual: vector(), terms: vector(), rhs: vector(), perTau: vector(), move: newMove(), trial: newMove(),
		system: system{diagonal: vector(), weight: vector(), steps: maxRefinements},
	}
	for i, free := range f.Free {
		if !free {
			m.W[i] = max(1, q.Value[i])
			m.Z[i], m.signed = 1/m.W[i], append(m.signed, i)
		}
	}
	m.measure()
	m.infeasibility = floats.Norm(m.residual, math.Inf(1))
	return m
}

// measure sets the residual and the gap. It returns the larger of the relative gap and infeasibility.
func (m *interior) measure() (err float64) {
	size, largest := 1.0, 0.0
	for i, z := range m.Z {
		sum, terms := m.q.Value[i]-m.W[i], math.Abs(m.q.Value[i])+m.W[i]
		own := 1 + terms
		cols, values := m.byRows.Column(i)
		for p, j := range cols {
			term := values[p] * m.Z[j]
			sum, terms = sum+term, terms+math.Abs(term)
		}
		m.residual[i], m.terms[i] = sum, terms
		size += math.Abs(m.q.Value[i] * z)
		err, largest = max(err, math.Abs(sum)/own), max(largest, math.Abs(z))
	}
	m.gap = vec.Dot(m.Z, m.W) + m.kappa
	return max(err/(1+1e-3*largest), m.gap/size)
}

// mean returns the mean of the products z·w and τ·κ.
func (m *interior) mean() float64 { return m.gap / float64(len(m.signed)+1) }

// predict factors the Newton equations, and finds the affine-scaling move, which aims straight at a solution.
func (m *interior) predict() {
	for _, i := range m.signed {
		m.system.diagonal[i] = m.W[i] / m.Z[i]
		m.move.target[i] = -m.Z[i] * m.W[i]
	}
	m.factor(m.system.diagonal)
	mean := m.mean()
	for i, z := range m.Z {
		allowed := m.infeasibility
		if allowed*math.Abs(z) > mean {
			allowed = mean / math.Abs(z)
		}
		m.system.weight[i] = 1 / (inexactness*allowed + 10*lastDigit*m.terms[i] + 1e-100)
		m.rhs[i] = -m.residual[i] - 2*m.W[i]
	}
	m.solve(m.perTau, m.rhs, m.system)
	m.move.target[len(m.Z)], m.move.cut = -m.kappa, 1
	m.find(m.move)
}

// find solves the Newton equations for a move's target and cut. The equation of κ
// reduces to one for the move in τ, in which no large terms cancel.
func (m *interior) find(d *move) {
	floats.ScaleTo(m.rhs, -d.cut, m.residual)
	for _, i := range m.signed {
		m.rhs[i] += d.target[i] / m.Z[i]
	}
	m.solve(d.Z, m.rhs, m.system)
	d.tau = (floats.Sum(d.target) + d.cut*m.gap + vec.Dot(m.residual, d.Z)) / (m.gap - vec.Dot(m.residual, m.perTau))
	d.kappa = d.target[len(m.Z)] - 2*m.kappa*d.tau
	vec.AddScaled(d.Z, d.tau, m.perTau)
	fastest := min(0, d.kappa/m.kappa) // the relative fall of any half, but for that of all with τ
	for _, i := range m.signed {
		z := d.Z[i] / m.Z[i]
		w := d.target[i]/(m.Z[i]*m.W[i]) - 2*d.tau - z
		d.W[i] = w * m.W[i]
		if z < fastest {
			fastest = z
		}
		if w < fastest {
			fastest = w
		}
	}
	d.reach = 1 / max(1e-3, -fastest-d.tau)
}

// correct bends the predicted move toward the central path, and takes it.
func (m *interior) correct() {
	affine, d, last := m.move, m.trial, len(m.Z)
	sigma := max(1e-6, math.Pow(1-min(1, affine.reach), 3))
	aim := func(sigma, secondOrder float64) {
		centre := sigma * m.mean()
		for _, i := range m.signed {
			d.target[i] = centre - m.Z[i]*m.W[i] - secondOrder*(affine.Z[i]+affine.tau*m.Z[i])*(affine.W[i]+affine.tau*m.W[i])
		}
		d.target[last], d.cut = centre-m.kappa-secondOrder*affine.tau*(affine.kappa+affine.tau*m.kappa), 1-sigma
		m.find(d)
	}
	aim(sigma, 1)
	if d.reach < 0.5*min(1, affine.reach) || d.reach < 0.01 { // the second-order term misleads far from the path
		sigma = max(sigma, 0.25)
		aim(sigma, 0)
	}
	m.move, m.trial = d, affine
	for k := 0; k < maxCorrections && m.move.reach < 0.9 && m.recentre(sigma*m.mean()); {
		k++
	}
	d = m.move
	m.moves++
	step := min(1, stepShare*d.reach)
	scaled := step / (1 + step*d.tau)
	vec.AddScaled(m.Z, scaled, d.Z)
	vec.AddScaled(m.W, scaled, d.W)
	m.kappa = (m.kappa + scaled*d.kappa) / (1 + step*d.tau)
	m.infeasibility *= (1 - step*d.cut) / (1 + step*d.tau)
}

// recentre tries one of Gondzio's corrections: it aims the products that a longer step would leave
// far from the centre back toward it. It reports whether that gained enough to try another.
func (m *interior) recentre(centre float64) bool {
	d, trial := m.move, m.trial
	step := min(1, 1.5*d.reach+0.2)
	grown := 1 + step*d.tau
	pull := func(product float64) float64 {
		if product < centre/10 {
			return centre/10 - product
		} else if product > 10*centre {
			return max(-10*centre, 10*centre-product)
		}
		return 0
	}
	for _, i := range m.signed {
		trial.target[i] = d.target[i] + pull((grown*m.Z[i]+step*d.Z[i])*(grown*m.W[i]+step*d.W[i]))
	}
	last := len(m.Z)
	trial.target[last], trial.cut = d.target[last]+pull(grown*(grown*m.kappa+step*d.kappa)), d.cut
	m.find(trial)
	if trial.reach > d.reach {
		m.move, m.trial = trial, d
	}
	return trial.reach > d.reach+0.1*(step-d.reach)
}

// guess takes of each pair the half that has shrunk less since an earlier point, which scaling does not affect.
func (m *interior) guess(p, earlier lcp.Point) []lcp.Side {
	support := make([]lcp.Side, len(p.Z))
	for i := range support {
		z, w := p.Z[i], p.W[i]
		if earlier.Z != nil {
			z, w = z*earlier.W[i], w*earlier.Z[i]
		}
		if support[i] = lcp.SideW; m.Free[i] || z > w {
			support[i] = lcp.SideZ
		}
	}
	return support
}
