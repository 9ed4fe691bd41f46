package bounds

import (
	"math"

	"dslsim/internal/numeric/par"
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
		if j%blockSize == 0 && j > first && j+blockSize <= last && blocks != nil {
			j += blockSize - 1
			shareFrom, shareTo := (q.From-a)/(b-a), (p.PieceEnd(j)-a)/(b-a)
			for i, part := range blocks[j/blockSize][:len(into)] {
				c := &into[i]
				c.cover(c.off(part.a, shareFrom), c.off(part.b, shareTo), part.stray)
			}
			continue
		}
		from, to := max(a, q.From), min(b, p.PieceEnd(j))
		shareFrom, shareTo := (from-a)/(b-a), (to-a)/(b-a)
		from, to = from-q.Anchor, to-q.Anchor
		for i, l := range q.Levels[:len(into)] {
			c := &into[i]
			c.cover(c.off(l.Value+from*l.Slope, shareFrom), c.off(l.Value+to*l.Slope, shareTo), 0)
		}
	}
}

// off returns how far a level lies from the chord, at a share of the way along.
func (c *chord) off(level, share float64) float64 { return level - c.a - share*(c.b-c.a) }

// cover widens the chord's stray to hold a stretch whose ends are off by x and y, give or take its own stray.
func (c *chord) cover(x, y, stray float64) {
	c.stray = larger(c.stray, larger(x, y)+stray)
}

// larger returns the larger magnitude. It compares bits, since a branch could not be predicted.
func larger(x, y float64) float64 {
	return math.Float64frombits(max(math.Float64bits(x)<<1, math.Float64bits(y)<<1) >> 1)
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
