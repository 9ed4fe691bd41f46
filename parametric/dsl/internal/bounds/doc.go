// Package bounds finds where a rate first passes a target. It clears each stretch of λ
// with an enclosure, a bound on the rate that holds throughout it, so no dip is missed.
//
// docs/internals/tracer.md defines the terms.
package bounds
