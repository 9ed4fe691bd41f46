package analysis

import (
	"cmp"
	"math"
	"slices"

	"dslsim/parametric/robust"
)

// remedyWork bounds the default search for remedies: lines raised one at a time × tones × lines².
const remedyWork = 60e6

// remedies finds the extra power that restores each line's target.
func (j *job) remedies() (err error) {
	s, m := j.scenario, j.scenario.Model
	if j.opt.NoRemedies || j.opt.DataOnly && !s.Remedy.Asked && !s.HasTargets() {
		return nil
	}
	if len(m.Crosstalk) > remedyWork && !s.Remedy.Asked {
		j.note("on a binder this large, remedies are searched for only if the scenario has a [remedy] table")
		return nil
	}
	j.opt.Progress("remedies", remediesShare)
	targets := make([]float64, len(m.Users))
	for i, g := range j.Margins {
		targets[i] = g.TargetMbps
	}
	alone, limit := j.raisedAlone()
	j.RemedyLambda = j.remedyLambda()
	j.Remedies, err = robust.Remedies(j.ctx, m, j.RemedyLambda, targets, alone, limit)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(j.Remedies, func(r robust.Remedy) bool { return r.Alone.Restarts+r.Together.Restarts > 0 }) {
		j.note("the path of a remedy is not exact everywhere: where pivoting failed, the tracer water-filled up to a relative 1e-6 further on in power")
	}
	skipped := slices.ContainsFunc(j.Remedies, func(r robust.Remedy) bool { return r.Alone.Outcome == robust.NotSearched })
	if skipped && s.Remedy.Users == nil {
		j.note("on a binder this large, a remedy alone is searched for only the first %d of the lines that fail; name others in [remedy] lines", limit)
	}
	return nil
}

// remedyLambda returns the λ under whose noise the targets are to be restored.
func (j *job) remedyLambda() float64 {
	switch {
	case !math.IsNaN(j.scenario.Remedy.Lambda):
		return j.scenario.Remedy.Lambda
	case math.IsInf(j.Path.To, 0):
		return max(1, j.Path.From)
	}
	return j.Path.To
}

// raisedAlone returns the lines to raise one at a time, those that fail first
// before the others, and how many of them may be searched.
func (j *job) raisedAlone() (lines []int, limit int) {
	m := j.scenario.Model
	lines, limit = slices.Clone(j.scenario.Remedy.Users), len(m.Users)
	if lines == nil {
		for i := range m.Users {
			lines = append(lines, i)
		}
		limit = max(1, remedyWork/len(m.Crosstalk))
	}
	failsAt := func(i int) float64 {
		if math.IsNaN(j.Margins[i].Adaptive) {
			return math.Inf(1)
		}
		return j.Margins[i].Adaptive
	}
	slices.SortStableFunc(lines, func(a, b int) int { return cmp.Compare(failsAt(a), failsAt(b)) })
	return lines, limit
}
