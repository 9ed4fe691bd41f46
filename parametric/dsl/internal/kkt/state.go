package kkt

// State says where a power lies between its bounds.
type State uint8

// The states of one user on one tone.
const (
	Off  State = iota // no power
	On                // strictly between zero and the mask
	Mask              // at the mask
)

// Limits on a solution's residual, from the loosest to the tightest.
const (
	// Tolerance is the largest residual of any reported solution. It is the promise that package dsl makes.
	Tolerance = 1e-9
	// CheckTol is the residual accepted at a checkpoint. It leaves a digit in hand for the λ between checkpoints.
	CheckTol = 1e-10
	// CleanTol is a residual so near rounding that refining the solution would gain nothing.
	CleanTol = CheckTol / 100
)
