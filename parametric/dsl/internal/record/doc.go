// Package record stores a path as pieces, each with its water levels and its changes of
// state. A [Leg] grows as the walk goes in one direction, and [Join] makes a [Path] of two.
// Replaying the changes gives the basis of any piece.
//
// docs/internals/tracer.md defines the terms.
package record
