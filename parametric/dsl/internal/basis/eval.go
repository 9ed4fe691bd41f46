package basis

import (
	"slices"
	"unsafe"

	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
)

// recast returns the same memory as a slice of another type, which must have the same layout.
func recast[To, From any](x []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
}

// asTableaux returns the factors' arrays as the kernel takes them. It shares their memory.
func (s *Factors) asTableaux() vec.Tableaux {
	_ = [1]int{}[vec.Basic-kkt.On] // does not compile unless they are equal
	return vec.Tableaux{
		Size: s.users, Columns: s.count, Unknown: s.level, Weights: s.tab,
		Constants: recast[[2]float64](s.constant), Kinds: recast[uint8](s.state),
	}
}

// Eval writes each variable's p if it is basic, and else its F, for the unknowns x at origin + t.
// The size of its slope counts what comes from the unknowns, and the given share of its [System.DirectSlope].
func (s *System) Eval(values []Sized, vars []int32, x []Sized, t, direct float64) {
	s.kernel.Evaluate(recast[vec.Quad](values), vars, recast[vec.Quad](x[:len(s.x)]), t, direct)
}

// Given returns the values of some variables at the current λ, given the unknowns x. It reuses room.
func (s *System) Given(room []Sized, vars []int32, x []Sized) []Sized {
	values := slices.Grow(room[:0], len(vars))[:len(vars)]
	s.Eval(values, vars, x, s.t, 1)
	return values
}

// Now evaluates a variable at the current λ.
func (s *System) Now(v int) Sized {
	var value [1]Sized
	_ = s.state[v] // the kernel does not check it
	s.Eval(value[:], []int32{int32(v)}, s.x, s.t, 1)
	return value[0]
}
