// Package dsl traces the water-filling equilibrium of a [channel.Model]
// exactly in λ.
//
// For user i on tone k let F = σ_k^i(λ) + Σ_j A_k[i][j] p_k^j − μ_i, where μ_i
// is the user's water level. An equilibrium has F ≥ 0 where p = 0 ([Off]), F = 0
// where p is between its bounds ([On]), F ≤ 0 where p is at its mask ([Mask]), and
// Σ_k p_k^i = P_i(λ) unless the user's masks sum to less. These conditions are
// a linear complementarity problem, so p(λ) is piecewise linear.
//
// While no state changes, each tone's powers are an affine function of μ, and
// the budgets reduce to an M × M system. A transition is one principal pivot on
// one tone and a rank-one change of that system. Nested watch lists find the
// next transition without testing all N·M variables, and at regular
// checkpoints the whole allocation is checked against the conditions above.
//
// Where crosstalk is strong the path can fold back in λ. The tracer then lets
// the users respond to each other from the last allocation, records a [Jump],
// and goes on from the equilibrium they reach.
//
// [Trace] returns a [Path]; [Solve] finds the equilibrium at one λ.
// docs/internals/tracer.md follows one transition through the packages beneath this one.
package dsl
