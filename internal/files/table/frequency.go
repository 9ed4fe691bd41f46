package table

import "math"

// The frequency columns of a layout made by [WithFrequency]. Its other columns start at AfterFrequency.
const (
	Hz = iota
	KHz
	MHz
	AfterFrequency
)

// Limits on where a row may lie.
const (
	MaxTone = 1 << 22
	maxHz   = 2e9
)

// ToneColumn is the column of tone numbers.
var ToneColumn = Column{"tone", "tone_number", "tone_index", "tone_no", "subcarrier", "bin"}

// WithFrequency returns the frequency columns, followed by the others.
func WithFrequency(others ...Column) []Column {
	var columns []Column
	for _, unit := range []string{"hz", "khz", "mhz"} {
		columns = append(columns, Column{"frequency_" + unit, "freq_" + unit, "f_" + unit, unit})
	}
	return append(columns, others...)
}

// Frequency reads the current row's frequency in Hz.
func (r *Reader) Frequency() (float64, bool) {
	for column, unit := range []float64{1, 1e3, 1e6} {
		if r.Has(column) {
			x, ok := r.NonNegative(column)
			if ok && x*unit > maxHz {
				r.Reject(column, "it is above the limit of 2 GHz; check the unit in the header")
				return 0, false
			}
			return x * unit, ok
		}
	}
	return 0, false
}

// OnGrid reports whether the current row's frequency, if it has one, is that of its tone. It logs an error if not.
func (r *Reader) OnGrid(tone int, spacingHz float64) bool {
	if r.cell(r.position[Hz])+r.cell(r.position[KHz])+r.cell(r.position[MHz]) == "" {
		return true
	}
	hz, ok := r.Frequency()
	want := float64(tone) * spacingHz
	if ok && math.Abs(hz-want) > 0.2*want+8*spacingHz {
		r.Errorf("tone %d lies at %g kHz in this profile, not at %g kHz; check system.profile and the unit in the header", tone, want/1e3, hz/1e3)
		return false
	}
	return ok
}
