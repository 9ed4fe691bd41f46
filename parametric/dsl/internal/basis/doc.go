// Package basis keeps a basis of the equilibrium conditions in factored form: a tableau
// per tone, and the inverse of the reduced system that the budgets give for the water levels.
//
// It has three layers, each of which knows only those before it: a partition of the variables, the tones'
// [Factors], and the [System] that joins them. A [History] and a [Sample] work on the factors alone.
//
// A [System] changes only through its methods. After [System.Advance] and [System.Apply] it
// equals, to rounding, what [System.Rebuild] computes afresh. It does not choose pivots, and
// does not require that its solution is feasible.
//
// docs/internals/tracer.md defines the terms.
package basis
