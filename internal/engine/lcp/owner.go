package lcp

// An Owner is the bound of a row or column that a signed pair stands for.
type Owner struct {
	Index      int
	Row, Upper bool
	holding    Side // the side on which the bound has a multiplier
}

// Owners returns the owner of each signed pair.
func (f *Form) Owners() []Owner {
	owners := make([]Owner, len(f.Free))
	for kind, all := range [2][]sides{f.cols, f.rows} {
		for index, s := range all {
			for side, pair := range [2]int{s.lower, s.upper} {
				owner := Owner{Index: index, Row: kind == 1, Upper: side == 1, holding: SideZ}
				if pair < f.Columns {
					owner.holding = SideW
				}
				if pair >= 0 {
					owners[pair] = owner
				}
			}
		}
	}
	return owners
}

// Class returns the class of the row or column if its pair has the given side, and its other bound is not met.
func (o Owner) Class(side Side) Class {
	strict, weak := Lower, WeakLower
	if o.Upper {
		strict, weak = Upper, WeakUpper
	}
	switch side {
	case Neither:
		return weak
	case o.holding:
		return strict
	}
	return Inside
}
