// Package waterfill does iterative water-filling at one λ, and tests whether it is a
// contraction, which proves the equilibrium unique.
package waterfill
