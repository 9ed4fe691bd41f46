package study

import (
	"context"
	"math"
	"runtime"
	"slices"

	"dslsim/internal/files/input"
	"dslsim/internal/files/journal"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

const (
	// Format is the format of the plans that this package makes.
	Format = 1
	// MaxDraws is the most draws of a study. [Summarise] holds no more values than this at once.
	MaxDraws = 4_000_000
	// gridSize is the number of λ at which rates are recorded.
	gridSize = 21
)

// Options are the choices that the scenario does not make.
type Options struct {
	Seed uint64
	// Draws is the number of random binders, over all shards.
	Draws int
	// Shard, from 1 to Shards, is the part of the draws to make. Leave both 0 for all.
	Shard, Shards int
	// Version names the calling program's version, for the record.
	Version string
	// Progress, if not nil, is called after each draw.
	Progress func(done, total int)
}

// A Plan is everything that a study's results depend on.
type Plan struct {
	Format       int       `json:"format"`
	Name         string    `json:"name"`
	Version      string    `json:"version"`      // the last to make or confirm the draws
	Architecture string    `json:"architecture"` // some round differently from others
	InputHash    string    `json:"input_hash"`
	Seed         uint64    `json:"seed"`
	Draws        int       `json:"draws"`
	Shard        int       `json:"shard"` // from 1
	Shards       int       `json:"shards"`
	Users        []string  `json:"users"`
	Lambdas      []float64 `json:"lambdas"`
	NoiseRise    []float64 `json:"noise_rise"`
	AxisRise     float64   `json:"axis_noise_rise"` // the rise in whose dB the λ are evenly spaced, or 0
	AxisPeak     bool      `json:"axis_peak"`       // whether it is that of the worst-hit tone

	// Efficiency is each line's net rate over its line rate in the scenario's own binder. The first release recorded none, and had line rates.
	Efficiency []float64 `json:"efficiency,omitempty"`
	// Changes says what λ changes, for limits in the units of their causes. The first two releases recorded none.
	Changes scenarios.Changes `json:"changes,omitzero"`
	// Impulses says that the scenario has some. ImpulsesFail lists the lines that are not sure to survive theirs, which no draw changes.
	Impulses     bool  `json:"impulses,omitempty"`
	ImpulsesFail []int `json:"impulses_fail,omitempty"`
	// EarlierVersions lists the other versions that had a part in the draws.
	EarlierVersions []string `json:"earlier_versions,omitempty"`
	// Fingerprint is that of the scenario's model. The first release recorded none.
	Fingerprint Fingerprint `json:"model_fingerprint,omitempty"`
	// Measures names the measures that every draw has; see [Outcome.Measure].
	// Some are absent if another version made some of the draws.
	Measures []string `json:"-"`
}

// NewPlan plans a study, or one shard of it.
func NewPlan(s *scenarios.Scenario, opt Options) (Plan, error) {
	if opt.Shard == 0 && opt.Shards == 0 {
		opt.Shard, opt.Shards = 1, 1
	}
	switch {
	case opt.Draws < 1 || opt.Draws > MaxDraws:
		return Plan{}, input.Errorf("the number of draws must be from 1 to the limit of %d", MaxDraws)
	case opt.Shard < 1 || opt.Shard > opt.Shards || opt.Shards > MaxDraws:
		return Plan{}, input.Errorf("there is no shard %d/%d: shards count from 1, up to a limit of %d", opt.Shard, opt.Shards, MaxDraws)
	case s.Binder == nil || s.Binder.Gains != nil:
		return Plan{}, input.Errorf("a study draws crosstalk for cables, so it needs a scenario from geometry, without [model] or gains_file")
	}
	low, high := s.Model.Domain()
	scale := robust.ScaleOf(s.Model, max(s.From, low), min(s.To, high))
	if math.IsInf(scale.To-scale.From, 0) {
		return Plan{}, input.Errorf("sweep.lambda: a study needs a finite range")
	}
	p := Plan{
		Format: Format, Name: s.Name, Version: opt.Version, Architecture: runtime.GOARCH, InputHash: s.Hash,
		Seed: opt.Seed, Draws: opt.Draws, Shard: opt.Shard, Shards: opt.Shards,
		Users: s.Model.Users, NoiseRise: s.Model.NoiseRise, AxisRise: scale.NoiseRise, AxisPeak: scale.Peak,
		Fingerprint: fingerprintOf(s.Model), Changes: *scenarios.ChangesOf(s.Model, s.Causes),
	}
	for i := range p.Users {
		p.Efficiency = append(p.Efficiency, s.Model.Modem(i).Efficiency)
	}
	p.Impulses = s.Impulses != nil
	for i, l := range s.Framings {
		if !l.System.Survives(l.Protection, l.Impulses...) {
			p.ImpulsesFail = append(p.ImpulsesFail, i)
		}
	}
	for n := range gridSize {
		p.Lambdas = append(p.Lambdas, scale.Lambda(float64(n)/(gridSize-1)))
	}
	p.Lambdas = slices.Compact(p.Lambdas)
	for _, m := range measures {
		p.Measures = append(p.Measures, m.name)
	}
	return p, nil
}

// Span returns the numbers of the shard's first and last draw. Draws count from 1.
func (p Plan) Span() (first, last int) {
	return journal.Span(p.Shard, p.Shards, p.Draws)
}

// Scale returns the axis of the plan's λ.
func (p Plan) Scale() robust.Scale {
	return robust.Scale{From: p.Lambdas[0], To: p.Lambdas[len(p.Lambdas)-1], NoiseRise: p.AxisRise, Peak: p.AxisPeak}
}

// Run makes a study on all cores. It holds the draws in memory until they are summarised.
// A draw that cannot be traced is no error: the summary lists it.
func Run(ctx context.Context, s *scenarios.Scenario, opt Options) (*Summary, error) {
	p, err := NewPlan(s, opt)
	if err != nil {
		return nil, err
	}
	first, last := p.Span()
	var draws []Draw
	for d, err := range Trace(ctx, s, p, first) {
		if err != nil {
			return nil, err
		}
		draws = append(draws, d)
		if opt.Progress != nil {
			opt.Progress(len(draws), last-first+1)
		}
	}
	return Summarise(ctx, p, sequence(draws))
}

func sequence(draws []Draw) Draws {
	return func(yield func(Draw, error) bool) {
		for _, d := range draws {
			if !yield(d, nil) {
				return
			}
		}
	}
}
