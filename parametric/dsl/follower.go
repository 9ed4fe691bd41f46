package dsl

import (
	"math"

	"dslsim/internal/mem"
	"dslsim/internal/par"
)

// A follower encloses one user's bits on intervals whose start never moves back.
//
// Between a tone's own pivots its load is an affine function of the water
// levels, and those stay within a known distance of their chord.
type follower struct {
	p      *Path
	h      *history
	user   int
	tracks []track
	ahead  track
	levels []chord
}

// A chord is a water level at both ends of an interval, and how far it strays from straight between them.
type chord struct{ a, b, stray, size float64 }

func newFollower(p *Path, h *history) *follower {
	users := h.s.users
	f := &follower{p: p, h: h, tracks: make([]track, h.s.tones), levels: make([]chord, users)}
	rows := mem.Make[float64]((len(f.tracks) + 1) * (users + 2))
	for k := range f.tracks {
		f.tracks[k].row, rows = rows[:users+2], rows[users+2:]
	}
	f.ahead.row = rows
	return f
}

// follow starts over at λ = 0 with another user.
func (f *follower) follow(user int) {
	f.user = user
	for k := range f.tracks {
		f.tracks[k].next, f.tracks[k].state = -1, f.h.s.state[k*f.h.s.users+user]
	}
}

// A block sums up blockSize pieces, so that long intervals are measured quickly.
type block []chord

const blockSize = 32

// chords measures the water levels on [a, b], which covers the pieces first to last.
// It uses the blocks, if any, that lie wholly between those two.
func (p *Path) chords(into []chord, a, b float64, first, last int, blocks []block) {
	pa, pb := &p.pieces[first], &p.pieces[last]
	for i := range into {
		x, y := pa.levels[i], pb.levels[i]
		c := chord{a: x.value + (a-pa.anchor)*x.slope, b: y.value + (b-pb.anchor)*y.slope}
		c.size = max(math.Abs(c.a), math.Abs(c.b), math.Abs(x.value), math.Abs(y.value))
		into[i] = c
	}
	for j := first; j <= last && first < last; j++ {
		q := &p.pieces[j]
		var whole block
		if j%blockSize == 0 && j > first && j+blockSize <= last && blocks != nil {
			whole = blocks[j/blockSize]
			j += blockSize - 1
		}
		from, to := max(a, q.from), min(b, p.pieceEnd(j))
		shareFrom, shareTo := (from-a)/(b-a), (to-a)/(b-a)
		for i, l := range q.levels {
			part := chord{a: l.value + (from-q.anchor)*l.slope, b: l.value + (to-q.anchor)*l.slope}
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

func (p *Path) blocks() []block {
	blocks := make([]block, (len(p.pieces)-1)/blockSize)
	par.Each(len(blocks), func(n int) {
		first, last := n*blockSize, (n+1)*blockSize-1
		blocks[n] = make(block, p.s.users)
		p.chords(blocks[n], p.pieces[first].from, p.pieceEnd(last), first, last, nil)
	})
	return blocks
}

// loads evaluates a track along the chords, at a and b.
func (f *follower) loads(t *track, k int, a, b float64) (atA, atB, stray load, err float64) {
	n := len(f.levels)
	constant, slope := t.row[n], t.row[n+1]
	x, y, spread := constant+a*slope, constant+b*slope, 0.0
	size := math.Abs(constant) + t.peak.value + b*(math.Abs(slope)+t.peak.slope)
	for j, w := range t.row[:n] {
		c := &f.levels[j]
		x += w * c.a
		y += w * c.b
		w = math.Abs(w)
		spread += w * c.stray
		size += w * c.size
	}
	err = 0x1p-51 * size
	if t.state == Mask {
		mask := f.p.Model.Mask[k*n+f.user]
		return load{mask, x - mask}, load{mask, y - mask}, load{0, spread}, err
	}
	// The floor is μ − p, in which the user's own level nearly cancels.
	own, w := f.levels[f.user], t.row[f.user]
	return load{x, own.a - x}, load{y, own.b - y}, load{spread, spread + (math.Abs(1-w)-math.Abs(w))*own.stray}, err
}

func (f *follower) enclose(t tally, a, b float64, first, last int) enclosure {
	f.p.chords(f.levels, a, b, first, last, f.h.blocks)
	for k := range f.tracks {
		tr, steps := &f.tracks[k], f.h.steps[k]
		// Most tones of a long line stay off, and need no row.
		n, state, loaded := max(tr.next, 0), tr.state, false
		for ; n < len(steps) && steps[n].piece <= last; n++ {
			loaded = loaded || state != Off && steps[n].piece > first
			state = steps[n].state(f.user, state)
		}
		if !loaded && state == Off {
			continue
		}
		if tr.next < 0 {
			f.h.start(tr, k, f.user)
		}
		for tr.next < n && steps[tr.next].piece <= first {
			f.h.forward(tr, k, f.user)
		}
		if tr.next < n || tr.opaque {
			f.broken(&t, k, n, a, b)
			continue
		}
		atA, atB, stray, err := f.loads(tr, k, a, b)
		t.line(atA, atB, stray)
		if atB.floor < atA.floor {
			atA = atB
		}
		t.rounding(atA, err)
	}
	return t.enclosure()
}

// broken adds a tone that takes its steps up to end inside the interval. Its bound is the worst over the stretches between them.
func (f *follower) broken(t *tally, k, end int, a, b float64) {
	tr, row := &f.ahead, f.ahead.row
	*tr = f.tracks[k]
	tr.row = append(row[:0], tr.row...)
	between := func(x, y load, lambda float64) load {
		share := (lambda - a) / (b - a)
		return load{x.power + share*(y.power-x.power), x.floor + share*(y.floor-x.floor)}
	}
	worst := max(0, t.side*t.limit) // starts at the best possible
	for from, opening := a, true; ; opening = false {
		to, closing := b, tr.next == end
		if !closing {
			to = f.p.pieces[f.h.steps[k][tr.next].piece].from
		}
		var x, y, stray load
		var err float64
		switch {
		case tr.state == Off:
		case tr.opaque:
			stray, err = load{maxRatio, maxRatio}, maxRatio
		default:
			x, y, stray, err = f.loads(tr, k, a, b)
		}
		if to > from || opening || closing {
			start, stop := between(x, y, from), between(x, y, to)
			wide := load{stray.power + err, stray.floor + err}
			worst = t.worst(worst, t.worst(t.ratio(t.worse(start, wide)), t.ratio(t.worse(stop, wide))))
			if opening {
				t.a.add(t.ratio(start))
			}
			if closing {
				t.b.add(t.ratio(stop))
			}
			if err > 0 && (opening || closing) {
				t.rounding(load{min(start.power, stop.power), min(start.floor, stop.floor)}, err)
			}
		}
		if closing {
			break
		}
		f.h.forward(tr, k, f.user)
		from = to
	}
	t.boundA.add(worst)
	t.boundB.add(worst)
}
