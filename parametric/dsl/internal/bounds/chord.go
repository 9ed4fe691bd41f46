package bounds

import (
	"math"

	"dslsim/internal/par"
	"dslsim/parametric/dsl/internal/record"
)

// A chord is a water level at both ends of an interval, and how far it strays from straight between them.
type chord struct{ a, b, stray, size float64 }

// A block sums up blockSize pieces, so that long intervals are measured quickly.
type block []chord

// blockSize balances the blocks in a long interval against the single pieces at its ends.
const blockSize = 32

// chords measures the water levels on [a, b], which covers the pieces first to last.
// It uses the blocks, if any, that lie wholly between those two.
func chords(p *record.Path, into []chord, a, b float64, first, last int, blocks []block) {
	pa, pb := &p.Pieces[first], &p.Pieces[last]
	for i := range into {
		x, y := pa.Levels[i], pb.Levels[i]
		c := chord{a: x.Value + (a-pa.Anchor)*x.Slope, b: y.Value + (b-pb.Anchor)*y.Slope}
		c.size = max(math.Abs(c.a), math.Abs(c.b), math.Abs(x.Value), math.Abs(y.Value))
		into[i] = c
	}
	for j := first; j <= last && first < last; j++ {
		q := &p.Pieces[j]
		var whole block
		if j%blockSize == 0 && j > first && j+blockSize <= last && blocks != nil {
			whole = blocks[j/blockSize]
			j += blockSize - 1
		}
		from, to := max(a, q.From), min(b, p.PieceEnd(j))
		shareFrom, shareTo := (from-a)/(b-a), (to-a)/(b-a)
		for i, l := range q.Levels {
			part := chord{a: l.Value + (from-q.Anchor)*l.Slope, b: l.Value + (to-q.Anchor)*l.Slope}
			if whole != nil {
				part = whole[i]
			}
			c := &into[i]
			if d := math.Abs(part.a-c.a-shareFrom*(c.b-c.a)) + part.stray; d > c.stray {
				c.stray = d
			}
			if d := math.Abs(part.b-c.a-shareTo*(c.b-c.a)) + part.stray; d > c.stray {
				c.stray = d
			}
		}
	}
}

// summarise returns the blocks of a path.
func summarise(p *record.Path, users int) []block {
	blocks := make([]block, (len(p.Pieces)-1)/blockSize)
	par.Each(len(blocks), func(n int) {
		first, last := n*blockSize, (n+1)*blockSize-1
		blocks[n] = make(block, users)
		chords(p, blocks[n], p.Pieces[first].From, p.PieceEnd(last), first, last, nil)
	})
	return blocks
}
