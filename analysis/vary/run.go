package vary

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"dslsim/analysis"
	"dslsim/analysis/internal/hold"
	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

// A Source is a scenario that can be read again with other values of its keys.
type Source struct {
	Name string
	// Axes are the scenario's own, from its [[vary]] tables.
	Axes []scenarios.Axis
	// Load is called from several goroutines at once.
	Load func(settings []scenarios.Setting) (*scenarios.Scenario, error)
}

// File returns the source of a scenario file or capture, which is read with the given options.
func File(path string, opt scenarios.Options) (Source, error) {
	axes, err := scenarios.LoadAxes(path)
	return Source{path, axes, func(settings []scenarios.Setting) (*scenarios.Scenario, error) {
		own := opt
		own.Set = slices.Concat(opt.Set, settings)
		return own.Load(path)
	}}, err
}

// Options adjusts [Run].
type Options struct {
	// Axes are varied in every scenario. They come before its own, and replace any with the same key.
	Axes []scenarios.Axis
	// Progress, if not nil, is told how many of a stage's steps are done. It is called from several goroutines.
	Progress func(stage string, done, total int)
}

// Run traces every point on all cores. A point that fails is listed in the result, and does not stop the others.
// Only if all fail, as with a misspelt key, is the first one's error returned.
// A grid of more than [scenarios.MaxPoints] is refused before any work is done.
func Run(ctx context.Context, sources []Source, opt Options) (*Result, error) {
	grids, err := newGrids(sources, opt.Axes)
	if err != nil {
		return nil, err
	}
	r := &Result{}
	var points []*Point
	var jobs []func()
	var warnings [][]string
	for _, g := range grids {
		for _, p := range g.points {
			n := len(points)
			points, warnings = append(points, p), append(warnings, nil)
			jobs = append(jobs, func() { warnings[n], p.Err = p.trace(ctx, g.source, g.variesCount()) })
		}
	}
	opt.work(ctx, "point", jobs)
	for n, p := range points {
		if p.Err != nil {
			r.Failures = append(r.Failures, Failure{p.Scenario, p.Settings, p.Err})
		}
		r.Warnings = appendNew(r.Warnings, warnings[n]...)
		if p.caveat != "" {
			r.Caveats = appendNew(r.Caveats, p.caveat)
		}
	}
	if len(points) > 0 && len(r.Failures) == len(points) {
		return nil, r.Failures[0].Err
	}
	var searches []*search
	for _, g := range grids {
		for _, axis := range g.axes {
			r.Keys = appendNew(r.Keys, axis.Key)
		}
		for _, s := range g.along(g.firstAxis()) {
			searches = append(searches, searchesOf(s, len(r.Series), g.source)...)
			r.Series = append(r.Series, s)
		}
		r.Warnings = appendNew(r.Warnings, g.idleKeys()...)
		r.Regions = append(r.Regions, g.regions()...)
	}
	r.findLimits(ctx, searches, opt)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return r, nil
}

func appendNew(list []string, texts ...string) []string {
	for _, text := range texts {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

// work runs the jobs on all cores, until the context ends.
func (opt Options) work(ctx context.Context, stage string, jobs []func()) {
	var done atomic.Int64
	par.Each(len(jobs), func(n int) {
		if ctx.Err() != nil {
			return
		}
		jobs[n]()
		if opt.Progress != nil {
			opt.Progress(stage, int(done.Add(1)), len(jobs))
		}
	})
}

// trace fills in the point's lines. A path that stops early is a failure, since its margins would say nothing of the rest.
func (p *Point) trace(ctx context.Context, source Source, byGroup bool) (warnings []string, err error) {
	s, err := source.Load(p.Settings)
	if err != nil {
		return nil, err
	}
	m := s.Model
	path, err := dsl.Trace(ctx, m, s.From, s.To, nil)
	if err != nil {
		return s.Warnings, err
	}
	survey, err := hold.Take(ctx, s, path)
	if err != nil {
		return s.Warnings, err
	}
	p.Changes = scenarios.ChangesOf(m, s.Causes)
	p.To, p.PowerMoves, p.caveat = path.To, p.Changes.PowerMoves(), s.Caveat()
	for i, peak := range p.Changes.Peaks {
		l := newLine(m, survey.Nominal, i, survey.Margins[i], peak, path.To)
		l.Followed, l.Sudden, l.SafeMbps = followed(s, i, byGroup), survey.Sudden[i], survey.SafeMbps[i]
		if b := s.Binder; b != nil && b.Gains == nil {
			l.LengthM, l.Measured = b.Lines[i].Loop.Length(), b.Lines[i].Measured != nil
		}
		if i < len(s.Framings) {
			f := s.Framings[i]
			l.Protection, l.Reached, l.Survives = f.Kind, f.Impulses != nil, f.System.Survives(f.Protection, f.Impulses...)
		}
		p.Lines = append(p.Lines, l)
	}
	return s.Warnings, nil
}

func followed(s *scenarios.Scenario, line int, byGroup bool) string {
	switch {
	case !byGroup || s.Groups == nil:
		return s.Model.Users[line]
	case line > 0 && s.Groups[line] == s.Groups[line-1]:
		return ""
	}
	return s.Groups[line]
}

func newLine(m *channel.Model, nominal *dsl.Solution, i int, g robust.Margin, peak channel.Peak, end float64) Line {
	l := Line{
		Name: m.Users[i], Margin: g, Standing: analysis.StandingOf(m.Modem(i), g), Net: m.Modem(i).Efficiency < 1, PeakDB: math.NaN(), EndPeakDB: math.NaN(),
		AdaptiveDB: m.NoiseDB(i, g.Adaptive), FrozenDB: m.NoiseDB(i, g.Frozen), ErrorsDB: m.NoiseDB(i, g.Errors), EndDB: m.NoiseDB(i, end),
	}
	if peak.Narrow {
		l.PeakDB, l.EndPeakDB = peak.DB(g.Adaptive), peak.DB(end)
	}
	for _, power := range m.Column(nominal.Power, i) {
		l.Power += power
	}
	return l
}

// HeadroomDB returns the line's noise headroom in dB: on its worst-hit tone if an interferer outruns the background.
// If the line holds throughout the range, it is the rise at the range's end, and beyond is true.
func (l Line) HeadroomDB() (db float64, beyond bool) {
	db, end := l.AdaptiveDB, l.EndDB
	if !math.IsNaN(l.EndPeakDB) {
		db, end = l.PeakDB, l.EndPeakDB
	}
	if math.IsNaN(l.Adaptive) {
		return end, true
	}
	return db, false
}
