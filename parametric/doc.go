// Package parametric follows the optimum of a convex quadratic or linear program
// exactly as its right-hand side and costs move along a direction:
//
//	φ(λ) = min (c + λΔc)ᵀx + ½ xᵀQx  subject to  Ax = b + λΔb, x ≥ 0,
//
// or the same with any bounds of a [qp.Problem].
//
// The λ with an optimum form a closed interval Λ. Transition points cut it into
// open invariancy intervals, on each of which the optimal partition is constant
// and φ is quadratic (Ghaffari-Hadigheh, Romanko and Terlaky, 2007). [Trace]
// alternates the three steps of their §4.3: go as far as the partition holds,
// find the partition there, and solve the derivative subproblem for the next.
// Each step is done by principal pivots, so no step size or threshold on an
// interior point decides what is found. Linear programs, and a change in b or c
// alone, are special cases. Every piece is checked, and where floating point
// fails that check the trace goes on in rational arithmetic.
//
// The subpackages trace DSL models at binder scale (dsl), answer robustness
// questions from that path (robust), put λ in the constraint matrix (matrix),
// and range every right-hand side and cost (ranging).
package parametric
