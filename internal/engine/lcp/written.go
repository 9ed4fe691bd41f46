package lcp

import (
	"math"

	"dslsim/internal/engine/sparse"
	"dslsim/internal/engine/written"
	"dslsim/internal/numeric/twosum"
)

// A Written is M and q in twice the precision, for the numbers that the problem's floats stand for.
// A tie among those, such as 0.1 + 0.2 = 0.3, then holds to twice the precision too.
type Written struct {
	LowM    []float64 // what each entry of Mᵀ lacks
	Q, LowQ []float64
}

// A LongSum is a sum in twice the precision.
type LongSum struct{ High, Low float64 }

// Add adds (a + lowA)·(b + lowB).
func (s *LongSum) Add(a, lowA, b, lowB float64) {
	term := float64(a * b)
	high, dropped := twosum.Add(s.High, term)
	s.High, s.Low = high, s.Low+dropped+math.FMA(a, b, -term)+a*lowB+lowA*b
}

// AsWritten returns M, given as Mᵀ, and the form's own q.
// All scales are powers of two, so the problem's numbers can be read back from M.
func (f *Form) AsWritten(byRows *sparse.Matrix) *Written {
	n, p := len(f.Free), f.Problem
	w := &Written{LowM: make([]float64, len(byRows.Value)), Q: make([]float64, n), LowQ: make([]float64, n)}
	// With x measured from zero, q would be the costs and bounds.
	constants := make([]float64, n)
	setBounds := func(pairs sides, lower, upper float64) {
		if pairs.lower >= f.Columns {
			constants[pairs.lower] = -lower
		}
		if pairs.upper >= f.Columns {
			constants[pairs.upper] = upper
		}
	}
	for j, pairs := range f.cols {
		constants[j] = f.Sense * f.way[j] * p.C[j]
		setBounds(pairs, p.Lower[j], p.Upper[j])
	}
	for i, pairs := range f.rows {
		setBounds(pairs, p.RowLower[i], p.RowUpper[i])
	}
	for i, constant := range constants {
		sum := LongSum{constant, written.Lacks(constant)}
		for k := byRows.Start[i]; k < byRows.Start[i+1]; k++ {
			j := byRows.Index[k]
			factor := f.scale[i] * f.scale[j] * f.Gain
			entry := byRows.Value[k] / factor
			low := written.Lacks(entry)
			w.LowM[k] = low * factor
			if j < f.Columns && f.origin[j] != 0 {
				origin := f.way[j] * f.origin[j]
				sum.Add(entry, low, origin, written.Lacks(origin))
			}
		}
		w.Q[i], w.LowQ[i] = sum.High*f.scale[i]*f.Gain, sum.Low*f.scale[i]*f.Gain
	}
	return w
}
