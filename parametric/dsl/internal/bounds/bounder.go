package bounds

import (
	"math"

	"dslsim/channel"
	"dslsim/internal/mem"
	"dslsim/internal/vec"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/record"
)

// A bounder encloses one user's bits on intervals whose start never moves back.
//
// Between a tone's own pivots its load is an affine function of the water
// levels, and those stay within a known distance of their chord.
type bounder struct {
	m      *channel.Model
	p      *record.Path
	blocks []block
	h      *basis.History
	user   int
	tracks []basis.Track
	ahead  basis.Track
	levels []chord
	quads  []vec.Quad // the levels again, as the kernel takes them
}

func newBounder(m *channel.Model, p *record.Path, h *basis.History, blocks []block) *bounder {
	users := len(m.Users)
	f := &bounder{m: m, p: p, h: h, blocks: blocks, tracks: make([]basis.Track, len(m.Tones)), levels: make([]chord, users), quads: make([]vec.Quad, users)}
	rows := mem.Make[float64]((len(f.tracks) + 1) * (users + 2))
	for k := range f.tracks {
		f.tracks[k].Row, rows = rows[:users+2], rows[users+2:]
	}
	f.ahead.Row = rows
	return f
}

// startUser starts over at λ = 0 with another user.
func (f *bounder) startUser(user int) {
	f.user = user
	for k := range f.tracks {
		f.tracks[k].Next, f.tracks[k].State = -1, f.h.FirstState(k, user)
	}
}

// loads evaluates a track along the chords, at a and b.
func (f *bounder) loads(t *basis.Track, k int, a, b float64) (atA, atB, stray load, err loadError) {
	n := len(f.levels)
	constant, slope := t.Row[n], t.Row[n+1]
	x, y, spread, size := vec.Weigh(t.Row[:n], f.quads)
	x, y = x+constant+a*slope, y+constant+b*slope
	err = rowError(size, math.Abs(constant)+t.Peak.Value+b*(math.Abs(slope)+t.Peak.Slope))
	if t.State == kkt.Mask {
		mask := f.m.Mask[k*n+f.user]
		return load{mask, x - mask}, load{mask, y - mask}, load{0, spread}, err
	}
	// The floor is μ − p, in which the user's own level nearly cancels.
	own, w := f.levels[f.user], t.Row[f.user]
	return load{x, own.a - x}, load{y, own.b - y}, load{spread, spread + (math.Abs(1-w)-math.Abs(w))*own.stray}, err
}

// enclose bounds the bits on [a, b], which covers the pieces first to last.
func (f *bounder) enclose(t enclosureSum, a, b float64, first, last int) enclosure {
	chords(f.p, f.levels, a, b, first, last, f.blocks)
	for j, c := range f.levels {
		f.quads[j] = vec.Quad{c.a, c.b, c.stray, c.size}
	}
	for k := range f.tracks {
		tr, steps := &f.tracks[k], f.h.Steps(k)
		// Most tones of a long line stay off, and need no row.
		n, state, loaded := max(tr.Next, 0), tr.State, false
		for ; n < len(steps) && int(steps[n].Piece) <= last; n++ {
			loaded = loaded || state != kkt.Off && int(steps[n].Piece) > first
			state = steps[n].StateAfter(f.user, state)
		}
		if !loaded && state == kkt.Off {
			continue
		}
		if tr.Next < 0 {
			f.h.Start(tr, k, f.user)
		}
		for tr.Next < n && int(steps[tr.Next].Piece) <= first {
			f.h.Forward(tr, k, f.user)
		}
		if tr.Next < n || tr.Shifted || !f.addStraight(&t, k, a, b) {
			f.addWorst(&t, k, n, a, b)
		}
	}
	return t.enclosure()
}

// addStraight adds a tone that takes no step inside the interval. It adds nothing, and returns false, if rounding hides its load.
func (f *bounder) addStraight(t *enclosureSum, k int, a, b float64) bool {
	atA, atB, stray, err := f.loads(&f.tracks[k], k, a, b)
	quieter := atA
	if atB.floor < atA.floor {
		quieter = atB
	}
	if !t.rounding(quieter, err) {
		return false
	}
	t.line(atA, atB, stray)
	return true
}

// bestLoad returns the most power that the user can have on a tone within the interval, and its least floor.
func (f *bounder) bestLoad(k int, a, b float64) load {
	m, v := f.m, k*len(f.levels)+f.user
	budget := max(m.BudgetAt(f.user, a), m.BudgetAt(f.user, b))
	return load{min(m.Mask[v], budget), min(math.FMA(a, m.DeltaNoise[v], m.Noise[v]), math.FMA(b, m.DeltaNoise[v], m.Noise[v]))}
}

// addWorst adds any tone, which takes its steps up to end inside the interval. Its bound is the worst over the stretches between them.
func (f *bounder) addWorst(t *enclosureSum, k, end int, a, b float64) {
	tr, row := &f.ahead, f.ahead.Row
	*tr = f.tracks[k]
	tr.Row = append(row[:0], tr.Row...)
	between := func(x, y load, lambda float64) load {
		share := (lambda - a) / (b - a)
		return load{x.power + share*(y.power-x.power), x.floor + share*(y.floor-x.floor)}
	}
	most := t.ratio(f.bestLoad(k, a, b))
	worst := max(0, t.side*t.limit) // starts at the best possible
	for from, opening := a, true; ; opening = false {
		to, closing := b, tr.Next == end
		if !closing {
			to = f.h.Steps(k)[tr.Next].Lambda
		}
		var x, y, stray load
		var err loadError
		switch {
		case tr.State == kkt.Off:
		case tr.Shifted:
			err = loadError{maxRatio, maxRatio}
		default:
			x, y, stray, err = f.loads(tr, k, a, b)
		}
		if to > from || opening || closing {
			start, stop := between(x, y, from), between(x, y, to)
			slack := load{stray.power + err.worst, stray.floor + err.worst}
			worst = t.worst(worst, t.worst(t.ratio(t.worse(start, slack)), t.ratio(t.worse(stop, slack))))
			if opening {
				t.a.add(min(most, t.ratio(start)))
			}
			if closing {
				t.b.add(min(most, t.ratio(stop)))
			}
			if err.worst > 0 && (opening || closing) && !t.rounding(load{min(start.power, stop.power), min(start.floor, stop.floor)}, err) {
				t.lose(most)
			}
		}
		if closing {
			break
		}
		f.h.Forward(tr, k, f.user)
		from = to
	}
	t.boundA.add(min(most, worst))
	t.boundB.add(min(most, worst))
}
