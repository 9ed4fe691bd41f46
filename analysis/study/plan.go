// Package study traces many random binders, and sums them up as percentiles.
//
// A draw depends only on the plan and its own number, and results are written
// in order. So shards, resumed runs and any number of cores give the same bytes.
package study

import (
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"slices"

	"dslsim/internal/input"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

const (
	format = 1
	// MaxDraws is the most draws of a study. One series of them is the most that is ever held in memory.
	MaxDraws = 4_000_000
	// gridSize is the number of λ at which rates are recorded.
	gridSize = 21
)

// A Plan is everything that a study's results depend on.
type Plan struct {
	Format       int       `json:"format"`
	Name         string    `json:"name"`
	Version      string    `json:"version"`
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
}

// NewPlan plans shard I of K of a study.
func NewPlan(s *scenarios.Scenario, version string, seed uint64, draws, shard, shards int) (Plan, error) {
	if s.Binder == nil || s.Binder.Gains != nil {
		return Plan{}, input.Errorf("a study draws crosstalk for cables, so it needs a scenario from geometry, without [model] or gains_file")
	}
	low, high := s.Model.Domain()
	scale := robust.ScaleOf(s.Model, max(s.From, low), min(s.To, high))
	if math.IsInf(scale.To-scale.From, 0) {
		return Plan{}, input.Errorf("sweep.lambda: a study needs a finite range")
	}
	p := Plan{format, s.Name, version, runtime.GOARCH, s.Hash, seed, draws, shard, shards, s.Model.Users, nil, s.Model.NoiseRise, scale.NoiseRise, scale.Peak}
	for n := range gridSize {
		p.Lambdas = append(p.Lambdas, scale.Lambda(float64(n)/(gridSize-1)))
	}
	p.Lambdas = slices.Compact(p.Lambdas)
	return p, nil
}

// Span returns the numbers of the shard's first and last draw. Draws count from 1.
func (p Plan) Span() (first, last int) {
	return (p.Shard-1)*p.Draws/p.Shards + 1, p.Shard * p.Draws / p.Shards
}

// Scale returns the axis of the plan's λ.
func (p Plan) Scale() robust.Scale {
	return robust.Scale{From: p.Lambdas[0], To: p.Lambdas[len(p.Lambdas)-1], NoiseRise: p.AxisRise, Peak: p.AxisPeak}
}

func (p Plan) valid() bool {
	return p.Format == format && p.Draws >= 1 && p.Draws <= MaxDraws && p.Shard >= 1 && p.Shard <= p.Shards && p.Shards <= MaxDraws &&
		len(p.Users) > 0 && len(p.Lambdas) > 0 && len(p.NoiseRise) == len(p.Users)
}

// difference names the first thing in which two plans differ, apart from their shard and name; or is empty.
func (p Plan) difference(q Plan) string {
	q.Shard, q.Name = p.Shard, p.Name
	for _, field := range [][3]string{
		{"scenario", p.InputHash, q.InputHash}, {"seed", fmt.Sprint(p.Seed), fmt.Sprint(q.Seed)},
		{"number of draws", fmt.Sprint(p.Draws), fmt.Sprint(q.Draws)}, {"number of shards", fmt.Sprint(p.Shards), fmt.Sprint(q.Shards)},
		{"version", p.Version, q.Version}, {"architecture", p.Architecture, q.Architecture}, {"plan", p.line(), q.line()},
	} {
		if field[1] != field[2] {
			return fmt.Sprintf("%s (%.16s against %.16s)", field[0], field[1], field[2])
		}
	}
	return ""
}

// line returns the plan as one line of JSON.
func (p Plan) line() string {
	text, _ := json.Marshal(p) // all its numbers are finite
	return string(text) + "\n"
}
