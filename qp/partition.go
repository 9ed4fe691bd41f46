package qp

import "slices"

// A Class says where a column, or a row's activity, lies over the whole optimal set.
type Class uint8

// The classes. Inside is the set B of the tripartition, the weak classes are T, and the others N.
const (
	Inside    Class = iota // strictly between its bounds in some optimal solution
	Lower                  // always at its lower bound, with a nonzero multiplier in some solution
	Upper                  // the same at its upper bound
	WeakLower              // always at its lower bound, always with a zero multiplier
	WeakUpper              // the same at its upper bound
	Fixed                  // its bounds are equal
)

// Set returns 'B', 'N' or 'T'.
func (c Class) Set() byte { return "BNNTTN"[c] }

func (c Class) String() string {
	return [...]string{"inside", "lower", "upper", "weak lower", "weak upper", "fixed"}[c]
}

// A Partition is the optimal partition: the class of each column and each row.
type Partition struct{ Columns, Rows []Class }

// Equal reports whether two partitions are the same.
func (p Partition) Equal(q Partition) bool {
	return slices.Equal(p.Columns, q.Columns) && slices.Equal(p.Rows, q.Rows)
}

// Members returns the indices of the classes that are in the set 'B', 'N' or 'T'.
func Members(classes []Class, set byte) []int {
	members := []int{}
	for j, c := range classes {
		if c.Set() == set {
			members = append(members, j)
		}
	}
	return members
}
