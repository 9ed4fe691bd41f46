// Package lcp is the form on which the general engine works. It writes the
// optimality conditions of a convex QP as a monotone linear complementarity problem,
//
//	w = q + M z,   z = (x, y),   M = [Q −Aᵀ; A 0],   q = (c, −b),
//
// in which each pair (z_j, w_j) is either nonnegative and complementary, or has
// z_j free and w_j = 0 (a free variable, or the multiplier of an equation).
//
// A [Form] scales that problem, and converts its points back. A [Face] projects points onto an optimal face.
// The methods that solve it lie beneath, each using only those before it: interior, pivot and walk.
package lcp
