// Package walk chooses the pivots. [Equilibrium] finds a first basis, and [Follow] carries
// it toward larger λ, event by event. What Follow returns ends at a checkpoint that passed.
//
// docs/internals/tracer.md defines the terms.
package walk
