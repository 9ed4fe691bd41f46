// Package num holds the arithmetic that the parts of the DSL tracer share: rounding
// tolerances, double-double numbers, and the inverse of a small matrix.
package num
