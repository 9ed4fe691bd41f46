package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dslsim/analysis/internal/hold"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

// Options adjusts [Run]. The zero value asks for everything that a full report shows.
type Options struct {
	// At lists the λ at which to report the allocation, in place of the scenario's own list.
	At []float64
	// DataOnly leaves out the samples for the plots. It also leaves out the
	// remedies and the advice, unless the scenario has a target or a [remedy] table.
	DataOnly bool
	// Hurt asks for the result's Hurts, which DataOnly otherwise leaves out.
	Hurt bool
	// NoRemedies leaves out the remedies and the advice in any case.
	NoRemedies bool
	// Version names the program in the result.
	Version string
	// Progress, if not nil, is told now and then what is being done, and what share of the work is finished.
	Progress func(stage string, share float64)
}

// The share of a run that is finished when each stage begins, roughly.
const (
	marginsShare    = 0.55
	uniquenessShare = 0.65
	remediesShare   = 0.9
	samplesShare    = 0.7
)

// A job is one run in progress.
type job struct {
	ctx      context.Context
	scenario *scenarios.Scenario
	opt      Options
	Result

	search     *remedySearch // nil until it is started
	stopSearch func()
	advising   *adviceSearch // nil until it is started
}

// Run traces a scenario and analyses its path. It does not change the scenario.
//
// If the path cannot be followed to the end of the range, the result describes
// the part that was traced, its Stop says why, and the error is nil.
func Run(ctx context.Context, s *scenarios.Scenario, opt Options) (*Result, error) {
	if opt.At == nil {
		opt.At = s.At
	}
	show, furthest := opt.Progress, 0.0
	opt.Progress = func(stage string, share float64) { // the stages do not always come in the order of their shares
		furthest = max(furthest, share)
		if show != nil {
			show(stage, furthest)
		}
	}
	j := &job{ctx: ctx, scenario: s, opt: opt}
	j.Result = Result{Name: s.Name, Version: opt.Version, InputHash: s.Hash, Assumptions: s.Assumptions, Caveat: s.Caveat(), Binder: s.Binder, Causes: s.Causes, Notes: slices.Clone(s.Warnings)}
	j.stopSearch = func() {}
	defer func() { j.stopSearch() }()
	defer j.stopAdvice()
	j.startRemediesEarly()
	for _, stage := range j.stages() {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	return &j.Result, nil
}

// stages returns the steps of the run, in order. The searches for remedies and advice run beside those between their starts and their ends.
func (j *job) stages() []func() error {
	return []func() error{
		j.typical, j.trace, j.ends, j.makeRoom, j.margins, j.startRemedies, j.protect, j.checkImpulses, j.startAdvice, j.anyNoise, j.checkModems, j.checkSpeeds, j.diagnose,
		j.solutions, j.uniqueness, j.hurts, j.samples, j.awaitRemedies, j.awaitAdvice, j.ctx.Err,
	}
}

// crowdedCouplings is the tones × lines² from which the searches for margins and for remedies do not
// run at once. Each holds about as much memory as the model.
const crowdedCouplings = 25e6

// makeRoom waits for an early search for remedies to end, if the model is crowded.
func (j *job) makeRoom() error {
	if j.search == nil || len(j.scenario.Model.Crosstalk) <= crowdedCouplings {
		return nil
	}
	j.opt.Progress("remedies", marginsShare)
	<-j.search.done
	return nil
}

func (j *job) note(format string, args ...any) {
	j.Notes = append(j.Notes, fmt.Sprintf(format, args...))
}

// RangeNotes says how a scenario's range of λ is cut to its model's domain. It is empty if the range is not cut.
func RangeNotes(s *scenarios.Scenario) []string {
	low, high := s.Model.Domain()
	if s.From >= low && s.To <= high {
		return nil
	}
	return []string{fmt.Sprintf("the range of λ is cut to [%.10g, %.10g], where all budgets and noises are nonnegative", max(s.From, low), min(s.To, high))}
}

func (j *job) trace() (err error) {
	s := j.scenario
	j.Notes = append(j.Notes, RangeNotes(s)...)
	j.Path, err = dsl.Trace(j.ctx, s.Model, s.From, s.To, &dsl.Options{Progress: j.traceProgress(), Split: j.split()})
	if j.Path == nil || err != nil && !errors.As(err, &j.Stop) {
		return err
	}
	if j.Path.From > 0 || j.Path.To < 0 {
		j.note("the range does not hold λ = 0, but nominal rates and margins are still measured from there")
	}
	if gaps := j.Path.Restarts; gaps != nil {
		j.note("the path is not exact everywhere: pivoting failed %d times, first at λ = %.12g, and each time the tracer water-filled up to a relative 1e-6 further on. Transitions within such a gap count as one",
			len(gaps), gaps[0].From)
	}
	j.Scale, j.Peaks, j.RemedyLambda = robust.NewScale(j.Path), s.Model.Peaks(), hold.RemedyLambda(s, j.Path.From, j.Path.To)
	return nil
}

// A trace is long enough to be worth a second core from splitCouplings tones × lines², and from a rise of splitDB in the noise.
const splitCouplings, splitDB = 1e5, 6

// split returns the λ, half-way in dB of noise, from which a second core is to trace the path, or 0 if that gains nothing.
// With targets, that core searches for remedies. The choice moves last digits, so it depends on the scenario alone.
func (j *job) split() float64 {
	s := j.scenario
	if couplings := len(s.Model.Crosstalk); s.HasTargets() || couplings < splitCouplings || couplings > crowdedCouplings || math.IsInf(s.To, 0) {
		return 0
	}
	axis := robust.Scale{To: s.To, NoiseRise: s.Model.CommonNoiseRise()}
	if !(axis.NoiseRise > 0 && axis.Position(s.To) >= splitDB) {
		return 0
	}
	return axis.Lambda(0.5)
}

// traceProgress turns the λ reached into a share of the work. Transitions are spread about evenly in dB of noise.
func (j *job) traceProgress() func(lambda float64) {
	const farLambda = 1e6 // stands for an infinite end
	s := j.scenario
	axis := robust.Scale{To: min(farLambda, max(math.Abs(s.From), math.Abs(s.To))), NoiseRise: max(0, s.Model.CommonNoiseRise())}
	return func(lambda float64) {
		share := min(1, axis.Position(math.Abs(lambda))/axis.Position(axis.To))
		j.opt.Progress(fmt.Sprintf("tracing, λ = %.3g", lambda), marginsShare*share)
	}
}

// ends solves the path at λ = 0 and at its far end.
func (j *job) ends() (err error) {
	j.Final, err = j.Path.At(j.Scale.To)
	if err != nil {
		return err
	}
	j.Nominal, err = j.Path.At(0)
	if err != nil {
		return err
	}
	j.Bands = robust.BandChanges(j.Path, j.Nominal, j.Final)
	return nil
}

func (j *job) margins() error {
	j.opt.Progress("margins", marginsShare)
	survey, err := hold.Take(j.ctx, j.scenario, j.Path, j.Nominal, j.Final)
	if err != nil {
		return err
	}
	j.Margins, j.SafeMbps = survey.Margins, survey.SafeMbps
	for i, lambda := range survey.Sudden {
		j.Sudden = append(j.Sudden, Sudden{Lambda: lambda, Tone: survey.SuddenTone[i]})
	}
	j.Dominances = robust.Dominances(j.Path.Model, j.Nominal, j.Margins)
	return robust.AddCrossings(j.ctx, j.Path, j.Margins)
}

func (j *job) uniqueness() error {
	j.opt.Progress("uniqueness", uniquenessShare)
	j.Uniqueness = j.Path.Uniqueness(j.ctx)
	return nil
}
