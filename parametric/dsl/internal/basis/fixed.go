package basis

import (
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
)

// A tone's load is A_k times its fixed powers. Those seldom change between rebuilds, and mostly
// one at a time. So the last load is kept and updated, which spares reading all of A_k.
const (
	// loadUpdates is how many updates may follow a fresh product.
	loadUpdates = 8
	// An update may take at most loadLoss of a number away. All of them together then cost less than one bit.
	loadLoss = 1.0 / 16
)

// fixedLoad returns the load of the k-th tone, given its fixed powers.
func (s *System) fixedLoad(k int, power []float64) []float64 {
	users, a := s.users, s.m.Matrix(k)
	last, load := s.loads[2*k*users:][:users], s.loads[(2*k+1)*users:][:users]
	changes := 0
	for j, p := range power {
		if p != last[j] {
			changes++
		}
	}
	if changes >= int(s.loadLife[k]) {
		s.loadLife[k] = loadUpdates + 1
		copy(last, power)
		clear(load)
		vec.AddProducts(load, a, users, 1, power)
		return load
	}
	s.loadLife[k] -= uint8(changes)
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

// fixedPowers writes each user's FixedPower on a tone, which is 0 if it is basic. It reports whether any is at its mask or driven.
func (s *System) fixedPowers(k int, power []float64) (some bool) {
	base := k * s.users
	states, masks := s.state[base:][:len(power)], s.m.Mask[base:][:len(power)]
	for i, state := range states {
		power[i] = 0
		if state == kkt.Mask {
			power[i], some = masks[i], true
		}
	}
	if i := s.driving - base; 0 <= i && i < len(power) {
		power[i], some = s.drivingPower, true
	}
	return some
}
