// Package qp solves convex quadratic and linear programs,
//
//	minimise   offset + cᵀx + ½ xᵀQx
//	subject to rowLower ≤ Ax ≤ rowUpper,  lower ≤ x ≤ upper,
//
// and finds their optimal partition. The multipliers satisfy c + Qx = Aᵀy + s,
// so y_i is the change in the optimal value per unit shift of row i's bounds.
//
// [Solve] runs a sparse primal-dual interior-point method. Principal pivots from
// its result prove the partition, or give a certificate that there is no optimum.
// The interior point is then projected onto the partition's face, which makes it
// exactly complementary. Every answer is checked in the problem's own units, and
// what floating point cannot confirm is settled in rational arithmetic.
package qp
