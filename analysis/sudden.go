package analysis

import (
	"dslsim/analysis/internal/hold"
	"dslsim/channel"
	"dslsim/internal/numeric/par"
)

// A Sudden says how a line fares if the noise comes before its bits can move.
type Sudden struct {
	// Lambda is the least λ ≥ 0 at which a tone errs, or NaN if the range ends first.
	// Tone is that tone, as an index into the model's Tones; -1 if there is none, or the line errs from the start.
	Lambda float64
	Tone   int
	// RaisedMbps is the rate that a raised margin leaves, so that no tone errs at the result's RemedyLambda.
	RaisedMbps float64
	// VirtualNoise protects against the same noise, and leaves VirtualMbps. They are nil and NaN if no such spectrum exists.
	VirtualNoise []channel.Breakpoint
	VirtualMbps  float64
}

// protect finds what each line keeps if it is protected against the remedy's noise coming suddenly.
func (j *job) protect() error {
	return par.Try(len(j.Sudden), func(i int) (err error) {
		l, x := hold.LineOf(j.Path.Model, j.Nominal, i), &j.Sudden[i]
		x.VirtualNoise, x.VirtualMbps = l.VirtualNoise(j.RemedyLambda, j.scenario.Direction)
		x.RaisedMbps, err = l.RaisedMargin(j.RemedyLambda)
		return err
	})
}
