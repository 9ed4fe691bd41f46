package reports

import (
	"math"

	"dslsim/channel"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

// A Run is what was found about one scenario. Only Path is required.
type Run struct {
	Name, Version, InputHash string
	Assumptions, Notes       []string

	Path       *dsl.Path
	Uniqueness dsl.Uniqueness
	// Stop says why the path ends before its range does; nil if it is whole.
	Stop *dsl.StopError

	// Solutions are the allocations to list and draw.
	Solutions []*dsl.Solution
	// Unlisted is how many of them, at the end, allocation.csv leaves out.
	Unlisted int
	// Nominal and Final are the solutions at λ = 0 and at the far end of the range, which Bands compares.
	Nominal, Final *dsl.Solution
	Margins        []robust.Margin
	Bands          []robust.BandChange

	Remedies     []robust.Remedy
	RemedyLambda float64

	// Samples are for the plots. They hold every Stride-th tone.
	Scale   robust.Scale
	Samples []robust.Sample
	Stride  int

	prepared     *dsl.Solution
	preparedRows <-chan []byte
}

// residual returns the worst residual of the path and of every solution reported.
func (r *Run) residual() float64 {
	worst := r.Path.Residual
	for _, sol := range append([]*dsl.Solution{r.Nominal, r.Final}, r.Solutions...) {
		if sol != nil {
			worst = max(worst, sol.Residual)
		}
	}
	return worst
}

// frequency returns a tone's frequency in Hz, or NaN if tones have none.
func frequency(m *channel.Model, k int) float64 {
	if m.SpacingHz == 0 {
		return math.NaN()
	}
	return m.Frequency(k)
}

// density returns a power per tone in dBm/Hz. It is not finite if tones have no width.
func density(m *channel.Model, power float64) float64 { return channel.ToDB(power / m.SpacingHz) }

// rateUnit returns the unit in which to show rates, and the rate of one bit per symbol in it.
func rateUnit(m *channel.Model) (name string, perBit float64) {
	if m.SpacingHz == 0 {
		return "bits/symbol", 1
	}
	return "Mbit/s", m.Mbps(1)
}
