// Package basis keeps a basis of the equilibrium conditions in factored form: a tableau
// per tone, and the inverse of the reduced system that the budgets give for the water levels.
//
// A [System] changes only through its methods. After [System.Advance] and [System.Apply] it
// equals, to rounding, what [System.Rebuild] computes afresh. It does not choose pivots, and
// does not require that its solution is feasible.
//
// docs/internals/tracer.md defines the terms.
package basis
