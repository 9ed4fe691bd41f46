package lcp

import "math"

// A written is M and q in twice the precision, for the decimals that the problem's numbers were written as.
// A tie among those, such as 0.1 + 0.2 = 0.3, then holds to twice the precision too.
type written struct {
	lowM    []float64 // what each entry of Mᵀ lacks
	q, lowQ []float64
}

// lacks returns the decimal of up to 15 digits that rounds to x, less x. It returns 0 if it finds none.
func lacks(x float64) float64 {
	const digits, exactPowers = 15, 22 // 10²² is the last power of ten that a double holds
	if x == math.Trunc(x) {
		return 0
	}
	power := math.Pow10(min(exactPowers, digits-1-int(math.Floor(math.Log10(math.Abs(x))))))
	whole := math.Round(x * power)
	if power < 1 || whole/power != x {
		return 0
	}
	return math.FMA(-x, power, whole) / power
}

// A longSum is a sum in twice the precision.
type longSum struct{ high, low float64 }

// add adds (a + lowA)·(b + lowB).
func (s *longSum) add(a, lowA, b, lowB float64) {
	term := float64(a * b)
	high, dropped := twoSum(s.high, term)
	s.high, s.low = high, s.low+dropped+math.FMA(a, b, -term)+a*lowB+lowA*b
}

// twoSum returns a + b, and what rounding dropped from it.
func twoSum(a, b float64) (sum, dropped float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// asWritten returns M and the form's own q. All scales are powers of two, so the problem's numbers can be read back from M.
func (s *newton) asWritten() *written {
	n, p := len(s.Free), s.Problem
	w := &written{lowM: make([]float64, len(s.byRows.Value)), q: make([]float64, n), lowQ: make([]float64, n)}
	// With x measured from zero, q would be the costs and bounds.
	constants := make([]float64, n)
	setBounds := func(pairs sides, lower, upper float64) {
		if pairs.lower >= len(s.cols) {
			constants[pairs.lower] = -lower
		}
		if pairs.upper >= len(s.cols) {
			constants[pairs.upper] = upper
		}
	}
	for j, pairs := range s.cols {
		constants[j] = s.sense * s.way[j] * p.C[j]
		setBounds(pairs, p.Lower[j], p.Upper[j])
	}
	for i, pairs := range s.rows {
		setBounds(pairs, p.RowLower[i], p.RowUpper[i])
	}
	for i, constant := range constants {
		sum := longSum{constant, lacks(constant)}
		for k := s.byRows.Start[i]; k < s.byRows.Start[i+1]; k++ {
			j := s.byRows.Index[k]
			factor := s.scale[i] * s.scale[j] * s.gain
			entry := s.byRows.Value[k] / factor
			low := lacks(entry)
			w.lowM[k] = low * factor
			if j < len(s.cols) && s.origin[j] != 0 {
				origin := s.way[j] * s.origin[j]
				sum.add(entry, low, origin, lacks(origin))
			}
		}
		w.q[i], w.lowQ[i] = sum.high*s.scale[i]*s.gain, sum.low*s.scale[i]*s.gain
	}
	return w
}
