package lcp

// ColumnPairs returns the pairs that hold a column's lower and upper bound, or −1.
// The one that is the column's own pair is the bound from which it is measured.
func (f *Form) ColumnPairs(j int) [2]int { return [2]int{f.cols[j].lower, f.cols[j].upper} }

// RowPairs returns the same for a row. An equation has only a lower one.
func (f *Form) RowPairs(i int) [2]int { return [2]int{f.rows[i].lower, f.rows[i].upper} }

// A Partition has the class of each column and each row. Unlike a support, it fits any form of a problem.
type Partition struct{ Columns, Rows []Class }

// Partition converts the sides of the pairs, of which there may be none.
func (f *Form) Partition(support []Side) (p Partition) {
	if support != nil {
		p.Columns, p.Rows = Classes[Class](f, support)
	}
	return p
}

// Guess returns the sides that a partition suggests for a basis, or nil for an empty partition.
func (f *Form) Guess(p Partition) []Side {
	if p.Columns == nil {
		return nil
	}
	guess := make([]Side, len(f.Free))
	for j, free := range f.Free {
		if guess[j] = SideW; free || j < f.Columns {
			guess[j] = SideZ
		}
	}
	hold := func(all []sides, classes []Class) {
		for n, class := range classes {
			pair := -1
			switch class {
			case Lower, WeakLower:
				pair = all[n].lower
			case Upper, WeakUpper:
				pair = all[n].upper
			}
			if pair >= f.Columns {
				guess[pair] = SideZ
			} else if pair >= 0 {
				guess[pair] = SideW
			}
		}
	}
	hold(f.cols, p.Columns)
	hold(f.rows, p.Rows)
	return guess
}

// Convert converts classes between this package's type and qp's.
func Convert[To, From ~uint8](classes []From) []To {
	converted := make([]To, len(classes))
	for n, c := range classes {
		converted[n] = To(c)
	}
	return converted
}

// A Side says which half of a pair is positive in some solution.
type Side uint8

// The sides. Free pairs count as SideZ.
const (
	Neither Side = iota
	SideZ
	SideW
)

// Class is qp.Class, which converts from it.
type Class uint8

// The classes, in the order of qp's.
const (
	Inside Class = iota
	Lower
	Upper
	WeakLower
	WeakUpper
	Fixed
)

// Classes converts the sides of the pairs to the classes of the problem's columns and rows.
func Classes[C ~uint8](f *Form, support []Side) (columns, rows []C) {
	convert := func(all []sides) []C {
		classes := make([]C, len(all))
		for n, s := range all {
			for side, pair := range [2]int{s.lower, s.upper} {
				switch {
				case pair < 0:
				case f.Free[pair]:
					classes[n] = C(Fixed)
				case support[pair] == Neither:
					classes[n] = C(WeakLower) + C(side)
				case (support[pair] == SideW) == (pair < f.Columns):
					classes[n] = C(Lower) + C(side)
				}
			}
		}
		return classes
	}
	return convert(f.cols), convert(f.rows)
}
