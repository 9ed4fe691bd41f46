package lcp

import (
	"cmp"
	"math"
)

// A mean averages logarithms, leaving out those of zero.
type mean struct {
	sum, weight float64
	robust      bool
}

func (m *mean) add(log float64) {
	weight := 1.0
	if m.robust && log < -2 {
		weight = 4 / (log * log)
	}
	if !math.IsInf(log, 0) {
		m.sum, m.weight = m.sum+weight*log, m.weight+weight
	}
}

func (m *mean) value() float64 { return m.sum / cmp.Or(m.weight, 1) }

// equilibrate scales M symmetrically by powers of two, so that its entries and
// both halves of q are near 1, whatever units the problem came in.
func (f *Form) equilibrate() {
	n, cols := len(f.Free), f.Columns
	f.Step = f.naturalStep()
	sizes, logs := make([]float64, len(f.M.Value)), make([]float64, len(f.M.Value))
	for p, v := range f.M.Value {
		sizes[p] = math.Abs(v) + f.Step*math.Abs(f.DM.Value[p])
		logs[p] = math.Log2(sizes[p])
	}
	// The sizes of b and c, or of their changes where they are zero.
	sides := make([]float64, n)
	for j := range sides {
		sides[j] = math.Log2(math.Abs(cmp.Or(f.Q.Value[j], f.Step*f.DQ.Value[j])))
	}
	// Geometric means of A, bordered by b and c, undo any scaling of its rows and columns.
	// Then x is measured in the typical size of b, and y in that of c.
	exponent := make([]float64, n)
	var primal, dual float64
	for pass := range 40 {
		// Later passes give tiny entries less weight, so that a few do not distort the rest.
		newMean := func() mean { return mean{robust: pass >= 20} }
		ofB, ofC := newMean(), newMean()
		for j := range n {
			m, border, level := newMean(), &ofB, primal
			for p := f.M.Start[j]; p < f.M.Start[j+1]; p++ {
				if i := f.M.Index[p]; (i < cols) != (j < cols) {
					m.add(logs[p] + exponent[i] + exponent[j])
				} else if i == j {
					m.add((logs[p]+primal-dual)/2 + exponent[j])
				}
			}
			if j < cols {
				border, level = &ofC, dual
			}
			m.add(sides[j] + exponent[j] - level)
			exponent[j] -= m.value()
			border.add(sides[j] + exponent[j] - level)
		}
		primal, dual = primal+ofB.value(), dual+ofC.value()
	}
	f.Gain, f.scale = math.Exp2(-math.Round(primal+dual)), make([]float64, n)
	for j := range n {
		if f.scale[j] = math.Exp2(math.Round(exponent[j] + dual)); j < cols {
			f.scale[j] = math.Exp2(math.Round(exponent[j] + primal))
		}
	}
	// Ruiz's passes then bring the largest entry of each row and column near 1.
	for range 8 {
		factors := make([]float64, n)
		for j := range n {
			largest := 0.0
			for p := f.M.Start[j]; p < f.M.Start[j+1]; p++ {
				largest = max(largest, sizes[p]*f.scale[f.M.Index[p]])
			}
			if factors[j] = 1; largest > 0 {
				factors[j] = math.Exp2(-math.Round(math.Log2(largest*f.scale[j]*f.Gain) / 2.01))
			}
		}
		for j, factor := range factors {
			f.scale[j] *= factor
		}
	}
	for j := range n {
		for p := f.M.Start[j]; p < f.M.Start[j+1]; p++ {
			factor := f.scale[f.M.Index[p]] * f.scale[j] * f.Gain
			f.M.Value[p] *= factor
			f.DM.Value[p] *= factor
		}
	}
	f.scaled(f.Q)
	f.scaled(f.DQ)
}
