package store

import (
	"fmt"
	"slices"
	"strings"

	"dslsim/analysis/study"
)

// A Source is the stored draws of a plan.
type Source struct {
	Plan study.Plan
	// Draws reads them from their files, as often as asked.
	Draws study.Draws

	path     string   // the file that holds the plan
	count    int      // how many draws there are
	scenario string   // where a shard's scenario was, or ""
	unknown  []string // the stored columns that this version does not know
	journal  string   // the journal that Run gathered them in, or ""
}

// A record is the plan as files hold it.
type record struct {
	study.Plan
	// Scenario is the path of a shard's scenario, with which Merge confirms shards of different versions.
	Scenario string `json:"scenario,omitempty"`
}

// check returns an error unless the plan is one that this version can read.
func (r record) check() error {
	if r.Format > study.Format {
		return fmt.Errorf("it has format %d, and this version reads format %d; use the version that wrote it, %s", r.Format, study.Format, r.Version)
	}
	drawsValid := r.Draws >= 1 && r.Draws <= study.MaxDraws
	shardValid := r.Shard >= 1 && r.Shard <= r.Shards && r.Shards <= study.MaxDraws
	linesValid := len(r.Users) > 0 && len(r.Lambdas) > 0 && len(r.NoiseRise) == len(r.Users) &&
		!slices.ContainsFunc(r.ImpulsesFail, func(i int) bool { return i < 0 || i >= len(r.Users) }) &&
		(r.Efficiency == nil || len(r.Efficiency) == len(r.Users))
	if c := r.Changes; c.Peaks != nil {
		linesValid = linesValid && len(slices.Compact([]int{len(r.Users), len(c.NoiseRise), len(c.Budget), len(c.DeltaBudget), len(c.Peaks)})) == 1
	}
	if r.Format != study.Format || !drawsValid || !shardValid || !linesValid {
		return fmt.Errorf("it is not a study of format %d", study.Format)
	}
	return nil
}

// size returns how many draws the plan's shard has.
func size(p study.Plan) int {
	first, last := p.Span()
	return last - first + 1
}

// difference names the first thing that makes two plans different studies, or is empty.
// The shards of one study do not differ, nor do its versions.
func difference(p, q study.Plan) string {
	for _, field := range [][3]string{
		{"scenario", p.InputHash, q.InputHash},
		{"seed", fmt.Sprint(p.Seed), fmt.Sprint(q.Seed)},
		{"number of draws", fmt.Sprint(p.Draws), fmt.Sprint(q.Draws)},
		{"number of shards", fmt.Sprint(p.Shards), fmt.Sprint(q.Shards)},
		{"architecture", p.Architecture, q.Architecture},
	} {
		if field[1] != field[2] {
			return fmt.Sprintf("%s (%.20s against %.20s)", field[0], field[1], field[2])
		}
	}
	return ""
}

// adopt returns a plan under which the confirmed draws of the sources belong to it.
// It names their versions, and keeps only the measures that they all have, with a note if that drops any.
func adopt(p study.Plan, note func(string), sources ...*Source) study.Plan {
	// The stored λ name the stored columns, and may differ from new ones by rounding.
	p.Lambdas, p.Measures = sources[0].Plan.Lambdas, slices.Clone(p.Measures)
	var versions []string
	offered := slices.Clone(p.Measures)
	for _, s := range sources {
		versions = append(append(versions, s.Plan.EarlierVersions...), s.Plan.Version)
		offered = slices.Concat(offered, s.Plan.Measures, s.unknown)
		p.Measures = slices.DeleteFunc(p.Measures, func(name string) bool { return !slices.Contains(s.Plan.Measures, name) })
	}
	p.EarlierVersions = distinct(versions, p.Version)
	dropped := distinct(offered, p.Measures...)
	if len(dropped) > 0 {
		note("not every version in this study records " + strings.Join(dropped, ", ") + ", so the results leave that out")
	}
	return p
}

// distinct returns each of the names once, in order, but for those to leave out.
func distinct(names []string, leaveOut ...string) (kept []string) {
	for _, name := range names {
		if !slices.Contains(kept, name) && !slices.Contains(leaveOut, name) {
			kept = append(kept, name)
		}
	}
	return kept
}

// orDiscard returns f, or a function that does nothing if f is nil.
func orDiscard(f func(string)) func(string) {
	if f == nil {
		return func(string) {}
	}
	return f
}
