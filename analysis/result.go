package analysis

import (
	"dslsim/analysis/diagnose"
	"dslsim/channel"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

// A Result is what was found about one scenario. Slices are per line unless they say otherwise.
type Result struct {
	// Name and InputHash are the scenario's. Version is the caller's, from the options.
	Name, Version, InputHash string
	// Assumptions say how the model was made. Notes hold the scenario's warnings, and then what the run left out or changed.
	Assumptions, Notes []string
	// Caveat is the scenario's, and Binder too; nil if the model was given explicitly.
	Caveat string
	Binder *channel.Binder
	// Causes are the scenario's: the sources of noise that λ brings in.
	Causes []scenarios.Cause
	// Peaks are the model's: where λ raises each line's noise most.
	Peaks []channel.Peak

	Path       *dsl.Path
	Uniqueness dsl.Uniqueness
	// Stop says why the path ends before its range does; nil if it is whole.
	Stop *dsl.StopError

	// Solutions are the allocations to list and draw, one for each λ asked for.
	Solutions []*dsl.Solution
	// SNRMargins holds, for each of the Solutions, every line's SNR margin in dB.
	SNRMargins [][]float64
	// Unlisted is how many of them, at the end, allocation.csv leaves out.
	Unlisted int
	// Nominal and Final are the solutions at λ = 0 and at the far end of the range, which Bands compares.
	Nominal, Final *dsl.Solution
	Margins        []robust.Margin
	Sudden         []Sudden
	// SafeMbps is each line's least rate from λ = 0 to RemedyLambda, as all lines adapt: to 0.1%, and never too high.
	SafeMbps []float64
	// Impulses has an entry for each impulse and each line that it reaches.
	Impulses []ImpulseCheck
	// TypicalMbps is each line's rate at λ = 0 if the scenario is given the typical preset; nil if it has it, or has no modelled line.
	TypicalMbps []float64
	// AnyNoise holds the guarantees against noise of any shape; nil if the model has no gains.
	AnyNoise []robust.AnyNoise
	// Hurts says on which tones noise costs each line rate; nil if that was left out.
	Hurts []robust.Hurt
	// Dominances lists the lines that suffer from neighbours with power to spare.
	Dominances []robust.Dominance
	// Bands has an entry per line and band.
	Bands []robust.BandChange

	// Modems has an entry for each line whose capture holds bits or a rate.
	Modems []ModemCheck
	// Speeds has an entry for each measured line whose attainable rate is known, if it has an attenuation or is a summary.
	Speeds []SpeedCheck
	// Diagnoses has an entry for each measured line that has tables by tone.
	Diagnoses []diagnose.Line

	// RemedyLambda is where the noise is that the lines are to survive. Remedies are for that noise; nil if they were not searched for.
	Remedies     []robust.Remedy
	RemedyLambda float64
	// InNeed lists the lines below target on the path at RemedyLambda, the weakest first. Advice has the best change of
	// each lever that helps, the best first; nil if none was sought.
	InNeed []int
	Advice []Advice

	// Samples are points along Scale, for the plots. They hold every Stride-th tone.
	Scale   robust.Scale
	Samples []robust.Sample
	Stride  int
}
