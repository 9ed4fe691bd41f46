package verify

import "math"

// Objective returns the objective at x, and the size to compare an error in it with.
func (p At) Objective(x []float64) (value, size float64) {
	weight, _ := weights(x, 1)
	var total sum
	total.add(1, p.Offset)
	triple := func(a, b, c float64) {
		product := float64(a * b)
		total.add(product, c)
		total.low += math.FMA(a, b, -product) * c
	}
	for j, value := range x {
		if value == 0 {
			continue
		}
		change := entry(p.Direction.C, j)
		total.add(p.C[j], value)
		triple(p.Lambda, change, value)
		size += (math.Abs(p.C[j]) + math.Abs(p.Lambda*change)) * weight[j]
	}
	for _, e := range p.Q {
		if x[e.Row] == 0 || x[e.Col] == 0 {
			continue
		}
		if e.Row == e.Col {
			e.Value /= 2
		}
		triple(e.Value, x[e.Row], x[e.Col])
		size += math.Abs(e.Value) * weight[e.Row] * weight[e.Col]
	}
	return total.value(), size + math.Abs(total.value())
}
