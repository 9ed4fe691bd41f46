package verify

import "math"

// A sum is kept in twice the working precision.
type sum struct {
	high, low float64
	// lows adds up the sizes that low has had, and so bounds what low itself has lost.
	lows float64
	// size is what an error in the sum is compared with.
	size float64
}

// add adds a·b, by the error-free product and sum of Dekker and Knuth.
func (s *sum) add(a, b float64) {
	term := float64(a * b) // the conversion keeps the compiler from fusing it into the sum
	total := s.high + term
	part := total - s.high
	s.low += math.FMA(a, b, -term) + ((s.high - (total - part)) + (term - part))
	s.high = total
	s.lows += math.Abs(s.low)
}

// addTerm adds a·b, and counts all of it in the size.
func (s *sum) addTerm(a, b float64) {
	s.add(a, b)
	s.size += math.Abs(a * b)
}

// addDatum adds a·b, a number of the problem's own.
func (s *sum) addDatum(a, b float64) {
	s.add(a, b)
	s.size += discounted(math.Abs(a * b))
}

func (s *sum) value() float64 { return s.high + s.low }

// doubt bounds the error of the value.
func (s *sum) doubt() float64 { return 0x1p-51 * s.lows }

const (
	// discount is the share of a large number that counts toward a size.
	// With Tolerance it leaves that number an error of 1e-13, which is only rounding.
	discount = 1e-5
	// heaviest is the most that an unknown counts toward a size, in its units, unless its last bits are worth more.
	heaviest = 100
	lastBits = 0x1p-51 / Tolerance
	// swamping is the size from which those bits could hide a real error. An unknown then counts as one unit.
	swamping = 1e11
	// speck is the share of a unit that every unknown counts in an equation without a
	// constant. Such an equation would otherwise have to hold exactly where all its terms are rounding.
	speck = 1e-6
)

// discounted returns how much a magnitude counts toward a size: all of it up to 1, and little beyond.
func discounted(magnitude float64) float64 {
	if magnitude <= 1 {
		return magnitude
	}
	return max(1, discount*magnitude)
}

// weights returns how much each unknown counts toward the size of an equation, and the speck for this vector.
func weights(values []float64, unit float64) (w []float64, least float64) {
	w = make([]float64, len(values))
	for n, x := range values {
		if x == 0 {
			continue
		}
		w[n] = unit
		if size := math.Abs(x) / unit; size < swamping {
			w[n] *= max(min(heaviest, discounted(size)), lastBits*size)
		}
		if w[n] > least {
			least = w[n]
		}
	}
	return w, speck * min(unit, least)
}

// relative returns how much of a size an error is. NaN stays NaN.
func relative(err, size float64) float64 {
	if err <= 0 {
		return 0
	}
	return err / size
}
