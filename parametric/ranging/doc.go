// Package ranging says how far each right-hand side and each cost of a problem
// can move before its price changes.
//
// An optimal basis gives ranges that are too short when the optimum is
// degenerate, and one price where there are two. [Exact] gives the whole
// linearity interval of the optimal value, and its slope on both sides. [LU] and
// [Affine] are the cheap estimates of Monteiro and Mehrotra (1996), which need
// one linear solve each, and lie inside the exact range.
package ranging
