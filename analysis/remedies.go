package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dslsim/analysis/internal/hold"
	"dslsim/parametric/robust"
)

// remedyWork bounds the default search for remedies alone: lines raised one at a time × tones × lines².
const remedyWork = 60e6

// A remedySearch runs beside the other stages, since it traces paths of its own.
type remedySearch struct {
	done     chan struct{}
	lambda   float64
	limit    int // how many lines may be raised alone
	remedies []robust.Remedy
	err      error
}

func (j *job) wantsRemedies() bool {
	s := j.scenario
	return !j.opt.NoRemedies && (!j.opt.DataOnly || s.Remedy.Asked || s.HasTargets())
}

// startRemediesEarly starts the search before the path is traced, if it needs nothing from that: no default
// target, and no choice among the lines. Should the trace stop early, the search is started again for its end.
func (j *job) startRemediesEarly() {
	s := j.scenario
	lines, limit := j.raisedAlone()
	if !slices.ContainsFunc(s.Targets, math.IsNaN) && (limit == 0 || limit >= len(lines)) && !math.IsInf(s.To, 0) {
		_, high := s.Model.Domain()
		j.searchRemedies(hold.RemedyLambda(s, s.From, min(s.To, high)), s.Targets, lines, limit)
	}
}

// startRemedies starts the search, unless it has been started already.
func (j *job) startRemedies() error {
	if j.search != nil && j.search.lambda == j.RemedyLambda {
		return nil
	}
	targets, failsAt := make([]float64, len(j.Margins)), make([]float64, len(j.Margins))
	for i, g := range j.Margins {
		targets[i], failsAt[i] = g.TargetMbps, g.Adaptive
		if math.IsNaN(g.Adaptive) {
			failsAt[i] = math.Inf(1)
		}
	}
	lines, limit := j.raisedAlone()
	slices.SortStableFunc(lines, func(a, b int) int { return cmp.Compare(failsAt[a], failsAt[b]) })
	j.searchRemedies(j.RemedyLambda, targets, lines, limit)
	return nil
}

func (j *job) searchRemedies(lambda float64, targets []float64, alone []int, limit int) {
	if !j.wantsRemedies() {
		return
	}
	j.stopSearch()
	ctx, cancel := context.WithCancel(j.ctx)
	search := &remedySearch{done: make(chan struct{}), lambda: lambda, limit: limit}
	j.search, j.stopSearch = search, func() {
		cancel()
		<-search.done
	}
	go func() {
		defer close(search.done)
		search.remedies, search.err = robust.Remedies(ctx, j.scenario.Model, lambda, targets, alone, limit)
	}()
}

// finishSearch waits for a search that has been started.
func (j *job) finishSearch() error {
	j.opt.Progress("remedies", remediesShare)
	<-j.search.done
	return j.search.err
}

// awaitRemedies takes the search's result.
func (j *job) awaitRemedies() error {
	if j.search == nil {
		return nil
	}
	if err := j.finishSearch(); err != nil {
		return err
	}
	j.Remedies = j.search.remedies
	if slices.ContainsFunc(j.Remedies, func(r robust.Remedy) bool { return r.Alone.Restarts+r.Together.Restarts > 0 }) {
		j.note("the path of a remedy is not exact everywhere: where pivoting failed, the tracer water-filled up to a relative 1e-6 further on in power")
	}
	switch skipped := slices.ContainsFunc(j.Remedies, func(r robust.Remedy) bool { return r.Alone.Outcome == robust.NotSearched }); {
	case !skipped || j.scenario.Remedy.Users != nil:
	case j.search.limit == 0:
		j.note("on a binder this large, only the remedy for all lines together is searched for; name lines to raise alone in [remedy] lines")
	default:
		j.note("on a binder this large, a remedy alone is searched for only the first %d of the lines that fail; name others in [remedy] lines", j.search.limit)
	}
	return nil
}

// raisedAlone returns the lines to raise one at a time, and how many of them may be searched.
func (j *job) raisedAlone() (lines []int, limit int) {
	s, m := j.scenario, j.scenario.Model
	if s.Remedy.Users != nil {
		return slices.Clone(s.Remedy.Users), len(m.Users)
	}
	for i := range m.Users {
		lines = append(lines, i)
	}
	limit = remedyWork / len(m.Crosstalk)
	if s.Remedy.Asked {
		limit = max(1, limit)
	}
	return lines, limit
}
