// Package num holds the arithmetic that the parts of the DSL tracer share: rounding
// tolerances, double-double numbers, and small dense matrix operations.
package num
