// Package twosum adds two doubles without losing anything.
package twosum

// Add returns a + b rounded, and what the rounding dropped: sum + err is exactly a + b.
// It is Knuth's method, which holds whichever of the two is larger.
func Add(a, b float64) (sum, err float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}
