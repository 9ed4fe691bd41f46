package basis

import (
	"dslsim/internal/numeric/vec"
)

// loads keeps each tone's load, which is A_k times its fixed powers. Those seldom change between rebuilds,
// and mostly one at a time. So the last load is updated, which spares reading all of A_k.
type loads struct {
	kept []float64 // per tone, the powers last seen, and their load
	life []uint8   // per tone, how many changed powers call for a fresh load; 0 if it has none
}

const (
	// loadUpdates is how many updates may follow a fresh product.
	loadUpdates = 8
	// An update may take at most loadLoss of a number away. All of them together then cost less than one bit.
	loadLoss = 1.0 / 16
)

// of returns the load of the k-th tone, given its A_k and its fixed powers.
func (l *loads) of(k int, a, power []float64) []float64 {
	users := len(power)
	last, load := l.kept[2*k*users:][:users], l.kept[(2*k+1)*users:][:users]
	changes := 0
	for j, p := range power {
		if p != last[j] {
			changes++
		}
	}
	if changes >= int(l.life[k]) {
		l.life[k] = loadUpdates + 1
		copy(last, power)
		clear(load)
		vec.AddProducts(load, a, users, 1, power)
		return load
	}
	l.life[k] -= uint8(changes)
	for j := 0; changes > 0; j++ {
		step := power[j] - last[j]
		if step == 0 {
			continue
		}
		last[j], changes = power[j], changes-1
		for i, before := range load {
			load[i] += a[i*users+j] * step
			if !(load[i] >= (1-loadLoss)*before) {
				load[i] = vec.Dot(last, a[i*users:])
			}
		}
	}
	return load
}
