// Package training cuts lines' power back to a maximum SNR margin, as deployed modems do when they train.
//
// Let h be a line's maximum margin less the margin in its gap. On each tone, its mask is
// lowered to the power that carries the bit cap with h to spare. If it has a target, its
// budget is then lowered until its SNR margin is at most the maximum. Both depend on the
// others' crosstalk, so the lines respond to each other in turn, from silence, until nothing moves.
//
// Training happens once, at λ = 0. Its result is an ordinary model, whose path is traced exactly.
package training
