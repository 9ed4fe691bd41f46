// Package matrix follows the optimum of a linear program as λ moves its
// constraint matrix, right-hand side and costs:
//
//	Z(λ) = min (c + λΔc)ᵀx  subject to  (A + λΔA)x = b + λΔb, x ≥ 0,
//
// or the same with any bounds of a [qp.Problem].
//
// Following Mehanfar and Ghaffari-Hadigheh, the induced partition adds to the
// optimal partition (B, N) the signs that z = ΔA·x − Δb takes over the optimal
// set. A transition point is where (B, N) changes, and a change point where the
// signs do. Between them Z is a rational function. Its domain need not be
// connected or closed; [Trace] returns the part around λ = 0.
//
// A small problem is traced in exact arithmetic, and so is a larger one on which
// floating point fails, as far as a limit on the work allows. [Path.Exact] tells.
//
// In floating point, the answer at one λ rests on a few certificates: an optimal basis, the rays
// that make its partition maximal, and the bases that extremise each z_i. Each is
// a set of rational functions of λ that keep their signs, up to a zero or pole
// that is an eigenvalue of a small matrix. That gives an interval on which the
// answer is proved. An interval is accepted only if it reaches back to the last
// point found, so none is skipped. Neighbours with equal answers are then joined.
package matrix
