// Package lcp is the machinery under the general engine. It writes the
// optimality conditions of a convex QP as a monotone linear complementarity problem,
//
//	w = q + M z,   z = (x, y),   M = [Q −Aᵀ; A 0],   q = (c, −b),
//
// in which each pair (z_j, w_j) is either nonnegative and complementary, or has
// z_j free and w_j = 0 (a free variable, or the multiplier of an equation).
//
// An interior-point method ([Form.Interior]) finds a nearly optimal central
// point. If that leads to a strictly complementary solution or to a ray, [Form.Solve]
// needs nothing more. A [Face] projects points onto the optimal face. A [Basis] does exact
// work by principal pivots: it proves infeasibility, finds the optimal
// partition, and solves the derivative subproblem at a transition.
package lcp
