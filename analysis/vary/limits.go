package vary

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"

	"dslsim/internal/numeric/root"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// limitShare is the width to which a limit's bracket is narrowed, as a share of its key's range.
const limitShare = 0.001

// nearerBy is how many times nearer to a limit than the end of its bracket one more point is tried.
const nearerBy = 100

// A search finds the limits between two neighbouring points of a series.
type search struct {
	series    int // an index into the result's Series
	source    Source
	key       string
	low, high *Point
	from, to  float64
	tolerance float64
	whole     bool // the key takes only whole numbers

	mu    sync.Mutex
	tried map[float64]func() ([]Line, error) // lines that are alike try the same values
}

// searchesOf returns a search for each step of a series between two numbers that were traced.
func searchesOf(s Series, index int, source Source) []*search {
	points := slices.DeleteFunc(slices.Clone(s.Points), func(p *Point) bool { return p.Err != nil || math.IsNaN(s.At(p)) })
	slices.SortStableFunc(points, func(a, b *Point) int { return cmp.Compare(s.At(a), s.At(b)) })
	var searches []*search
	for n := 1; n < len(points); n++ {
		searches = append(searches, &search{
			series: index, source: source, key: s.Key, low: points[n-1], high: points[n], from: s.At(points[n-1]), to: s.At(points[n]),
			tolerance: limitShare * (s.At(points[len(points)-1]) - s.At(points[0])),
			whole:     slices.Contains([]string{"count", "tone_group", "bit_cap"}, lastPart(s.Key)),
			tried:     map[float64]func() ([]Line, error){},
		})
	}
	return searches
}

// surplus returns a line's nominal rate less its own target, or NaN if it has none or is not there.
func surplus(lines []Line, name string) (mbps, target float64) {
	for _, l := range lines {
		if name != "" && l.Followed == name && !l.Default {
			return l.NominalMbps - l.TargetMbps, l.TargetMbps
		}
	}
	return math.NaN(), math.NaN()
}

// findLimits narrows down every crossing of a target, on all cores.
func (r *Result) findLimits(ctx context.Context, searches []*search, opt Options) {
	type crossing struct {
		*search
		limit   Limit
		failure *Failure
	}
	var crossings []*crossing
	var jobs []func()
	for _, s := range searches {
		for _, l := range s.low.Lines {
			before, _ := surplus(s.low.Lines, l.Followed)
			after, _ := surplus(s.high.Lines, l.Followed)
			if before < 0 && after >= 0 || before >= 0 && after < 0 {
				c := &crossing{search: s}
				crossings, jobs = append(crossings, c), append(jobs, func() { c.limit, c.failure = s.narrow(ctx, l.Followed, before, after) })
			}
		}
	}
	opt.work(ctx, "limit", jobs)
	for _, c := range crossings {
		if c.failure != nil {
			r.Failures = append(r.Failures, *c.failure)
		} else {
			r.Series[c.series].Limits = append(r.Series[c.series].Limits, c.limit)
		}
	}
}

// narrow finds one line's limit, from its surpluses at both ends of the step.
func (s *search) narrow(ctx context.Context, name string, before, after float64) (Limit, *Failure) {
	limit := Limit{Line: name, HoldsBelow: after < 0}
	_, limit.TargetMbps = surplus(s.low.Lines, name)
	b := root.Bracket{Negative: root.Point{X: s.from, Y: before}, Other: root.Point{X: s.to, Y: after}}
	if limit.HoldsBelow {
		b.Negative, b.Other = b.Other, b.Negative
	}
	var failure *Failure
	f := func(x float64) float64 {
		if failure != nil {
			return 0
		}
		lines, err := s.nominal(ctx, x)
		if err != nil {
			failure = &Failure{s.source.Name, s.settings(x), fmt.Errorf("in the search for the limit of %q: %w", name, err)}
			return 0
		}
		var mbps float64
		mbps, limit.TargetMbps = surplus(lines, name)
		return mbps
	}
	if !s.whole {
		b = b.Narrow(f, s.tolerance)
		limit.Value, limit.Holding = b.X(), b.Other.X
		// The chord's root is far closer than the bracket is wide, so a point just beside it mostly holds too.
		if near := b.X() + (b.Other.X-b.X())/nearerBy; f(near) >= 0 {
			limit.Holding = near
		}
		return limit, failure
	}
	for math.Abs(b.Other.X-b.Negative.X) > 1 {
		middle := math.Floor((b.Other.X + b.Negative.X) / 2)
		if f(middle) < 0 {
			b.Negative.X = middle
		} else {
			b.Other.X = middle
		}
	}
	limit.Value, limit.Holding = b.Other.X, b.Other.X
	return limit, failure
}

func (s *search) settings(x float64) []scenarios.Setting {
	settings := slices.Clone(s.low.Settings)
	for n := range settings {
		if settings[n].Key == s.key {
			settings[n].Value = strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	return settings
}

// nominal returns the lines' names, targets and checked rates at λ = 0, for a value of the key.
func (s *search) nominal(ctx context.Context, x float64) ([]Line, error) {
	s.mu.Lock()
	if s.tried[x] == nil {
		s.tried[x] = sync.OnceValues(func() ([]Line, error) { return nominalLines(ctx, s.source, s.settings(x), lastPart(s.key) == "count") })
	}
	solve := s.tried[x]
	s.mu.Unlock()
	return solve()
}

func nominalLines(ctx context.Context, source Source, settings []scenarios.Setting, byGroup bool) ([]Line, error) {
	s, err := source.Load(settings)
	if err != nil {
		return nil, err
	}
	sol, err := dsl.Solve(ctx, s.Model, 0, nil)
	if err != nil {
		return nil, err
	}
	bits, _ := s.Model.BitsPerSymbol(sol.Power, sol.Floor)
	lines := make([]Line, len(bits))
	for i := range lines {
		l := &lines[i]
		l.Followed, l.NominalMbps, l.TargetMbps, l.Default = followed(s, i, byGroup), s.Model.NetMbps(i, bits[i]), s.Targets[i], math.IsNaN(s.Targets[i])
	}
	return lines, nil
}
