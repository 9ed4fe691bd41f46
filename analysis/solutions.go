package analysis

import (
	"math"
	"slices"

	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

// Budgets that keep the default report quick and small on large binders.
const (
	listedRows  = 750_000 // of allocation.csv
	sampleWork  = 15e8    // samples of the path × tones × lines²
	sliderCells = 3e6     // samples × lines × tones kept for the slider

	fewestSamples, mostSamples = 17, 81
)

// endRounding is the relative distance within which a λ counts as an end of the
// range. An end that was cut to the domain may differ from the user's by rounding.
const endRounding = 1e-14

// solutions solves the path at each λ that is to be reported.
func (j *job) solutions() error {
	p, lambdas := j.Path, j.opt.At
	if lambdas == nil {
		lambdas = j.defaultLambdas()
	}
	for n, lambda := range lambdas {
		if slices.Contains(lambdas[:n], lambda) {
			continue
		}
		inside := max(p.From, min(p.To, lambda))
		if !(math.Abs(inside-lambda) <= endRounding*math.Abs(lambda)) {
			j.note("λ = %g is outside the traced range, and is left out of allocation.csv and users.csv", lambda)
			continue
		}
		sol, err := j.solutionAt(inside)
		if err != nil {
			return err
		}
		j.Solutions = append(j.Solutions, sol)
		j.SNRMargins = append(j.SNRMargins, robust.SNRMargins(p.Model, sol, j.Margins))
	}
	listed := max(1, listedRows/len(p.Model.Noise))
	if j.opt.At == nil && listed < len(j.Solutions) {
		j.Unlisted = len(j.Solutions) - listed
		j.note("on a binder this large, allocation.csv lists only %d of the %d default values of λ; choose others with --at", listed, len(j.Solutions))
	}
	return nil
}

// defaultLambdas returns both ends of the range, and 0 if it lies between them or else the middle.
func (j *job) defaultLambdas() []float64 {
	from, middle, to := j.Path.From, 0.0, j.Scale.To
	if math.IsInf(from, 0) {
		from = j.Scale.From
	}
	if !(j.Path.From < 0 && 0 < j.Path.To) {
		middle = (from + to) / 2
	}
	return []float64{from, middle, to}
}

func (j *job) solutionAt(lambda float64) (*dsl.Solution, error) {
	switch lambda {
	case j.Final.Lambda:
		return j.Final, nil
	case 0:
		return j.Nominal, nil
	}
	return j.Path.At(lambda)
}

// samples evaluates the path for the plots.
func (j *job) samples() (err error) {
	if j.opt.DataOnly {
		return nil
	}
	j.opt.Progress("sampling for the plots", samplesShare)
	m := j.Path.Model
	n := max(fewestSamples, min(mostSamples, sampleWork/len(m.Crosstalk)))
	j.Stride = 1 + n*len(m.Noise)/sliderCells
	j.Samples, err = robust.Sampling{Scale: j.Scale, Points: n, Stride: j.Stride, Margins: j.Margins}.Take(j.ctx, j.Path, j.Nominal)
	return err
}
