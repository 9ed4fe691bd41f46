package basis

import (
	"gonum.org/v1/gonum/floats"

	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
)

// Partials gives the partial derivatives of a user's objective by its power and by its floor at variable v.
type Partials func(v int) (byPower, byFloor float64)

// OwnNoiseGradient returns, per variable, the derivative of its user's objective by that
// variable's noise, while the basis stays the same. The system must have been rebuilt.
//
// One adjoint solve per user gives the price of each equation of the reduced system. A noise then
// acts through one row and one column of its tone's tableau, so all N·M derivatives cost O(N·M²).
func (s *System) OwnNoiseGradient(partials Partials) []float64 {
	n, prices := len(s.x), s.equationPrices(partials)
	gradient := mem.Make[float64](len(s.state))
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			base, on := k*s.users, s.basic(k)
			for v := base; v < base+s.users; v++ {
				if s.state[v] != kkt.On { // its power stays, so nothing else moves
					_, gradient[v] = partials(v)
				}
			}
			for c, i := range on {
				v, price := base+int(i), prices[int(i)*n:][:n]
				byPower, byFloor := partials(v)
				sum := (byFloor - byPower) * s.tab[v*s.users+c]
				for r, j := range on {
					weight := price[j]
					if extra := s.level[base+r]; extra != j {
						weight += price[extra]
					}
					sum += weight * s.tab[(base+int(j))*s.users+c]
				}
				gradient[v] = sum
			}
		}
	})
	return gradient
}

// equationPrices returns, user by user, the derivatives of its objective by the right-hand side of the reduced system.
func (s *System) equationPrices(partials Partials) []float64 {
	n := len(s.x)
	parts := make([][]float64, len(s.scratch)) // each part's derivatives by the unknowns
	s.eachPart(func(part, lo, hi int) {
		parts[part] = make([]float64, s.users*n)
		for v := lo * s.users; v < hi*s.users; v++ {
			k, i := s.Split(v)
			byPower, weight := partials(v)
			byUnknown := parts[part][i*n:][:n]
			if s.state[v] == kkt.On { // its row gives its power, and its floor is its level less that
				byUnknown[i] += weight
				weight = byPower - weight
			}
			if weight == 0 {
				continue
			}
			level := s.level[k*s.users:][:s.count[k]]
			for c, w := range s.row(v, len(level)) {
				byUnknown[level[c]] += weight * w
			}
		}
	})
	for _, part := range parts[1:] {
		floats.Add(parts[0], part)
	}
	prices := make([]float64, s.users*n)
	for i := range s.users {
		vec.CombineRows(prices[i*n:][:n], s.inverse, 1, parts[0][i*n:][:n])
	}
	return prices
}
