// Package exact solves and traces convex quadratic and linear programs in rational
// arithmetic. It settles what floating point cannot: signs, partitions, and optima on huge bounds.
//
// It takes the same pivots as package lcp, on the same pairs, and can start from that
// package's basis. Every zero test is exact, and every answer is checked exactly against the
// problem's own data. Numbers are taken as they were written: 0.1 is one tenth.
//
// Rational numbers grow, so all work is counted against a [Budget]. The count does not
// depend on the machine, and neither does the answer.
package exact
