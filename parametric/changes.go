package parametric

import (
	"cmp"
	"slices"

	"dslsim/internal/engine/lcp"
	"dslsim/qp"
)

// A Change is a column, or a row, whose class differs between two partitions.
type Change struct {
	Row      bool
	Index    int
	From, To qp.Class
}

// A journal holds the partitions and bases of many consecutive pieces, as changes to the first.
type journal struct {
	partition qp.Partition
	changes   []Change
	sides     []lcp.Side
	flips     []int
}

// A mark is a piece's place in a journal: how many changes and flips come before it.
type mark struct {
	journal        *journal
	changes, flips int
}

// class returns where a partition keeps the class that a change is about.
func (c Change) class(p qp.Partition) *qp.Class {
	if c.Row {
		return &p.Rows[c.Index]
	}
	return &p.Columns[c.Index]
}

func clonePartition(p qp.Partition) qp.Partition {
	return qp.Partition{Columns: slices.Clone(p.Columns), Rows: slices.Clone(p.Rows)}
}

func flip(sides []lcp.Side, pairs []int) {
	for _, j := range pairs {
		sides[j] = lcp.SideZ + lcp.SideW - sides[j]
	}
}

// Classes returns the piece's partition, also where [TraceChanges] has left the field empty.
func (p *Piece) Classes() qp.Partition {
	if p.Partition.Columns != nil || p.mark.journal == nil {
		return p.Partition
	}
	partition := clonePartition(p.mark.journal.partition)
	for _, c := range p.mark.journal.changes[:p.mark.changes] {
		*c.class(partition) = c.To
	}
	return partition
}

// sides returns the piece's n-th basis.
func (p *Piece) sides(n int) []lcp.Side {
	if p.mark.journal == nil {
		return p.bases[n].sides
	}
	sides := slices.Clone(p.mark.journal.sides)
	flip(sides, p.mark.journal.flips[:p.mark.flips])
	return sides
}

// Changes returns what differs from piece n − 1 to piece n: first the columns, then the rows, each in their order.
func (p *Path) Changes(n int) []Change {
	if n == 0 {
		return nil
	}
	before, after := &p.Pieces[n-1], &p.Pieces[n]
	j := before.mark.journal
	if j == nil || j != after.mark.journal {
		return differences(before.Classes(), after.Classes())
	}
	from, to := before.mark.changes, after.mark.changes
	changes := slices.Clone(j.changes[min(from, to):max(from, to)])
	for k := 0; k < len(changes) && from > to; k++ { // the journal was written from right to left
		changes[k].From, changes[k].To = changes[k].To, changes[k].From
	}
	place := func(c Change) int {
		if c.Row {
			return len(j.partition.Columns) + c.Index
		}
		return c.Index
	}
	slices.SortFunc(changes, func(a, b Change) int { return cmp.Compare(place(a), place(b)) })
	return changes
}

func differences(before, after qp.Partition) (changes []Change) {
	add := func(row bool, before, after []qp.Class) {
		for n, class := range after {
			if before[n] != class {
				changes = append(changes, Change{row, n, before[n], class})
			}
		}
	}
	add(false, before.Columns, after.Columns)
	add(true, before.Rows, after.Rows)
	return changes
}
