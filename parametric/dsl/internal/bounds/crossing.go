package bounds

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/record"
)

const (
	// rateTol is the relative rounding error in a rate above which it is recomputed from a
	// checked solution. It is a hundredth of the residual that a reported solution may have.
	rateTol = 1e-11
	// farAway stands for infinity, as a multiple of the last transition. Beyond it the noises of λ = 0 are lost in rounding.
	farAway = 1e15
	// ampleShare is the share of its target at which a rate is not summed further. Nearer to the target, the
	// search needs the whole rate to choose its next interval. It affects only speed.
	ampleShare = 1.1
	// A search first tries an eighth of the path, or openingSteps pieces per tone if that is more, since bounds stay
	// close over so few. It leaves the last eighth, where a rate is often nearest its target. These affect only speed.
	openingParts, openingSteps = 8, 3
)

// Side says which way a rate must pass its target.
type Side float64

// The values are the sign of rate − target before the crossing.
const (
	Below Side = 1
	Above Side = -1
)

// A Solver returns the checked solution on a piece, with its slopes. It is called
// from several goroutines, for the rare rates that rounding hides from the history.
type Solver func(piece int, lambda float64) (*kkt.Solution, error)

// A Goal is a target for a user's bits per symbol, counted as if its power alone were Gain times as strong.
type Goal struct {
	User       int
	Bits, Gain float64
}

// follows reports whether a goal cannot be crossed before another, so that its search may start where that one ends.
func (g Goal) follows(before Goal, side Side) bool {
	return side == Below && g.User == before.User && g.Bits == before.Bits && g.Gain >= before.Gain
}

// A Searcher holds what all searches on one path share. It is valid until its system next changes.
type Searcher struct {
	p        *record.Path
	bounders par.Pool[*bounder]
	opening  float64          // where the first interval of a search ends
	kept     []float64        // per user, the most bits that the screen or earlier searches proved it to keep on the whole path
	screen   func() []float64 // nil once it has been used
}

// NewSearcher logs the path's pivots. It leaves s on another basis.
func NewSearcher(s *basis.System, p *record.Path) *Searcher {
	m := s.Model()
	h := basis.NewHistory(&s.Factors, p.BasisOn(len(p.Pieces)-1), p.MovesAfter(p.PieceAt(0)), func(j int) float64 { return p.Pieces[j].From })
	blocks := summarise(p, len(m.Users))
	pieces := len(p.Pieces) - p.PieceAt(0)
	first := max(pieces/openingParts, min(pieces*(openingParts-1)/openingParts-1, openingSteps*len(m.Tones)))
	opening := min(searchEnd(p), p.PieceEnd(p.PieceAt(0)+first))
	return &Searcher{
		p: p, opening: opening, kept: make([]float64, len(m.Users)), screen: func() []float64 { return screen(m, p, h, blocks) },
		bounders: par.Pool[*bounder]{New: func() *bounder { return newBounder(m, p, h, blocks) }},
	}
}

// FirstCrossings returns, per goal, the first λ ≥ 0 at which the bits are on the given
// side of its target, or NaN if there is none or the target is NaN.
func (s *Searcher) FirstCrossings(ctx context.Context, solve Solver, goals []Goal, side Side) ([]float64, error) {
	p, bounders := s.p, &s.bounders
	opening, end := s.opening, searchEnd(p)
	crossings := slices.Repeat([]float64{math.NaN()}, len(goals))
	if side == Below {
		s.screenFor(goals)
	}
	var jobs []func() error
	for n, goal := range goals {
		if math.IsNaN(goal.Bits) || n > 0 && goal.follows(goals[n-1], side) {
			continue
		}
		if side == Below && goal.Gain >= 1 && goal.Bits < s.kept[goal.User] {
			continue
		}
		jobs = append(jobs, func() (err error) {
			f := bounders.Get()
			defer bounders.Put(f)
			f.startUser(goal.User)
			crossings[n], err = f.firstCrossing(ctx, solve, goal, float64(side), 0, opening, end)
			for next := n + 1; next < len(goals) && goals[next].follows(goals[next-1], side) && err == nil; next++ {
				from := crossings[next-1]
				if math.IsNaN(from) || goals[next].Gain == goals[next-1].Gain {
					crossings[next] = from
					continue
				}
				// Where noise alone limits a line, the gain puts its crossing off by that factor.
				crossings[next], err = f.firstCrossing(ctx, solve, goals[next], float64(side), from, min(end, max(from*goals[next].Gain, opening)), end)
			}
			return err
		})
	}
	if err := cmp.Or(par.All(jobs...), ctx.Err()); err != nil {
		return nil, err
	}
	for n, goal := range goals {
		if side == Below && goal.Gain <= 1 && math.IsNaN(crossings[n]) && goal.Bits > s.kept[goal.User] {
			s.kept[goal.User] = goal.Bits
		}
	}
	return crossings, nil
}

// firstCrossing searches [from, end], trying [from, opening] first. Where rounding leaves a
// single piece in doubt, it solves that piece and bounds the rate from the solution.
func (f *bounder) firstCrossing(ctx context.Context, solve Solver, goal Goal, side, from, opening, end float64) (float64, error) {
	p, target := f.p, goal.Bits
	var err error
	var line *straight
	linePiece, empty := -1, newEnclosureSum(f.m, side)
	empty.gain = goal.Gain
	if side > 0 {
		empty.ample = ampleShare * target
	}
	enclose := func(a, b float64) enclosure {
		first, last := p.PieceAt(a), p.PieceAt(b)
		if last > first && p.Pieces[last].From == b {
			last--
		}
		if first < last || first != linePiece {
			e := f.enclose(empty, a, b, first, last)
			if first < last || min(side*(e.boundA-target), side*(e.boundB-target)) > 2*e.roundoff {
				return e
			}
			if e.lost == 0 && e.roundoff <= rateTol*max(e.a, e.b) {
				e.roundoff = 0
				return e
			}
			var sol *kkt.Solution
			sol, err = solve(first, a)
			if err != nil {
				return e
			}
			line, linePiece = new(straight).set(f.m, sol, f.user, sol.Slope), first
		}
		return line.enclose(empty, a, b)
	}
	s := search{
		target: target, side: side, enclose: enclose,
		boundary: func(lambda float64) float64 { return p.Pieces[p.PieceAt(lambda)].From },
		stop:     func() bool { return err != nil || ctx.Err() != nil },
	}
	at := s.first(from, opening, end)
	return at, err
}

// searchEnd returns the finite λ at which a search ends.
func searchEnd(p *record.Path) float64 {
	if math.IsInf(p.End, 1) {
		return farAway * max(1, p.Pieces[len(p.Pieces)-1].From)
	}
	return max(0, p.End)
}

// FirstBelowFrozen is FirstCrossings below the targets, for users that keep the powers of the solution at λ = 0.
func FirstBelowFrozen(m *channel.Model, p *record.Path, nominal *kkt.Solution, targets []float64) []float64 {
	crossings, end := make([]float64, len(targets)), searchEnd(p)
	lines := par.Pool[*straight]{New: func() *straight { return new(straight) }}
	par.Each(len(targets), func(i int) {
		crossings[i] = math.NaN()
		if math.IsNaN(targets[i]) {
			return
		}
		line, empty := lines.Get().set(m, nominal, i, nil), newEnclosureSum(m, 1)
		defer lines.Put(line)
		s := search{
			target: targets[i], side: 1,
			enclose:  func(a, b float64) enclosure { return line.enclose(empty, a, b) },
			boundary: func(float64) float64 { return 0 },
			stop:     func() bool { return false },
		}
		crossings[i] = s.first(0, min(end, 1)/openingParts, end)
	})
	return crossings
}
