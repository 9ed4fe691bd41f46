package dsl

// State says where a power lies between its bounds.
type State uint8

// The states of one user on one tone.
const (
	Off  State = iota // no power
	On                // strictly between zero and the mask
	Mask              // at the mask
)

func (s State) String() string { return [...]string{"off", "on", "mask"}[s] }

// status is a variable's place in the basis together with its reported state.
// They differ in degenerate cases: a basic variable, whose F is zero, can rest
// on a bound over a whole interval.
type status uint8

const (
	restingOff  status = 3 // basic, with p = 0 throughout
	restingMask status = 4 // basic, with p = mask throughout
)

func (s status) basis() State    { return [...]State{Off, On, Mask, On, On}[s] }
func (s status) reported() State { return [...]State{Off, On, Mask, Off, Mask}[s] }

// Tolerances. Each is relative to the size of the terms that make up the quantity tested.
const (
	// tieTol is the rounding error up to which a value or slope counts as zero.
	tieTol = 5e-14
	// mergeTol is the relative distance in λ below which transitions count as simultaneous.
	mergeTol = 1e-12
	// checkTol is the residual that the tracer accepts at its own checkpoints.
	checkTol = 1e-10
	// Tolerance is the largest residual of any reported solution.
	Tolerance = 1e-9
	// jumpTol is the change in a power, relative to its water level, that counts as a jump.
	jumpTol = 1e-7
	// flatTol is the curvature below which a direction counts as flat, and a basis as singular.
	flatTol = 1e-12
)
