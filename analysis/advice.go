package analysis

import (
	"context"
	"errors"
	"slices"
	"strings"

	"dslsim/analysis/internal/advise"
	"dslsim/analysis/internal/hold"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// An Advice is a change that an operator can make, and what it does at the result's RemedyLambda.
type Advice = advise.Advice

// An adviceSearch runs beside the other stages, since it solves models of its own.
type adviceSearch struct {
	done  chan struct{}
	stop  func()
	found advise.Findings
	err   error
}

// startAdvice finds the lines in need, and starts to try the levers.
func (j *job) startAdvice() error {
	if j.opt.NoRemedies || !j.wantsRemedies() && j.scenario.Impulses == nil {
		return nil
	}
	mbps, err := j.ratesAtRemedy()
	if mbps == nil {
		return err
	}
	c := &advise.Case{Scenario: j.scenario, Lambda: j.RemedyLambda, Jumps: len(j.Path.Jumps) > 0}
	for i, g := range j.Margins {
		l := advise.Line{Mbps: mbps[i], TargetMbps: g.TargetMbps, SafeMbps: j.SafeMbps[i], SNRMarginDB: g.SNRMarginDB, OwnTarget: !g.Default}
		if j.Standing(i) == Synced {
			l.Slack = hold.SyncedTol
		}
		l.InNeed = !l.Holds() && (j.Standing(i) != Synced || j.errsInEarnest(i))
		c.Lines = append(c.Lines, l)
	}
	j.InNeed = slices.DeleteFunc(j.Ranking(), func(i int) bool { return !c.Lines[i].InNeed })

	ctx, cancel := context.WithCancel(j.ctx)
	search := &adviceSearch{done: make(chan struct{}), stop: cancel}
	j.advising = search
	go func() {
		defer close(search.done)
		search.found, search.err = advise.Find(ctx, c)
	}()
	return nil
}

// errsInEarnest reports whether a line errs before the remedy's λ, under noise that was measured or asked about.
// Any noise at all puts a line at its modem's own rate below target, and a capture's default range is only a probe.
func (j *job) errsInEarnest(line int) bool {
	s := j.scenario
	measured := slices.ContainsFunc(s.Measured, func(l scenarios.MeasuredLine) bool {
		return l.Line == line && s.Binder.Lines[line].Measured != nil && s.Binder.Lines[line].Measured.Disturbed != nil
	})
	return j.Margins[line].Errors < j.RemedyLambda && (measured || s.Remedy.Asked)
}

// ratesAtRemedy returns the net rates on the path at the remedy's λ. They are nil, with a note, if the path does not get there.
func (j *job) ratesAtRemedy() ([]float64, error) {
	m, lambda := j.Path.Model, j.RemedyLambda
	if low, high := m.Domain(); lambda < low || lambda > high {
		j.note("no advice is given, since a budget or a noise is negative at the remedy's λ")
		return nil, nil
	}
	var sol *dsl.Solution
	var err error
	if min(0, j.Path.From) <= lambda && lambda <= max(0, j.Path.To) {
		sol, err = j.solutionAt(lambda)
	} else {
		sol, err = advise.Follow(j.ctx, m, lambda)
	}
	var stop *dsl.StopError
	if errors.As(err, &stop) {
		j.note("no advice is given, since the path ends before the remedy's λ")
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return advise.NetRates(m, sol), nil
}

// awaitAdvice takes the search's result.
func (j *job) awaitAdvice() error {
	if j.advising == nil {
		return nil
	}
	j.opt.Progress("advice", remediesShare)
	<-j.advising.done
	found := j.advising.found
	j.Advice = found.Advice
	if found.Untried != nil {
		j.note("to save time, the advice leaves out these levers: %s; try them with --set", strings.Join(found.Untried, ", "))
	}
	if found.Unsolved != nil {
		j.note("the advice leaves out these levers, whose paths could not be traced: %s", strings.Join(found.Unsolved, ", "))
	}
	return j.advising.err
}

// stopAdvice ends a search that is still running.
func (j *job) stopAdvice() {
	if j.advising != nil {
		j.advising.stop()
		<-j.advising.done
	}
}
