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
		if guess[j] = SideW; free || j < len(f.cols) {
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
			if pair >= len(f.cols) {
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
