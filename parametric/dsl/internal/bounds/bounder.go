package bounds

import (
	"math"

	"dslsim/channel"
	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/record"
)

// runTones is how many tones are added between tests of whether the sum is ample. It affects only speed.
const runTones = 32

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
func (f *bounder) loads(t *basis.Track, a, b float64) (atA, atB, stray load, err loadError) {
	n := len(f.levels)
	constant, slope := t.Row[n], t.Row[n+1]
	x, y, spread, size := vec.Weigh(t.Row[:n], f.quads)
	x, y = x+constant+a*slope, y+constant+b*slope
	err = rowError(size, math.Abs(constant)+t.Peak.Value+b*(math.Abs(slope)+t.Peak.Slope))
	if t.State == kkt.Mask {
		return load{t.Mask, x - t.Mask}, load{t.Mask, y - t.Mask}, load{0, spread}, err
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
	var o outlook
	for k := range f.tracks {
		if k%runTones == 0 && t.isAmple() {
			return t.ampleEnclosure()
		}
		if f.lookAhead(&o, k, first, last); o.loaded { // most tones of a long line stay off, and need no row
			f.addTone(&t, k, &o, a, b)
		}
	}
	return t.enclosure()
}

// addTone brings a tone's track to the start of the interval, and adds the tone.
func (f *bounder) addTone(t *enclosureSum, k int, o *outlook, a, b float64) {
	tr := &f.tracks[k]
	if tr.Next < 0 {
		f.h.Start(tr, k, f.user)
	}
	for tr.Next < o.from {
		f.h.Forward(tr, k, f.user)
	}
	if o.from < o.to || tr.Shifted || !f.addStraight(t, k, a, b) {
		f.addWorst(t, k, o, a, b)
	}
}

// An outlook is what the steps of a tone say about an interval, before any row is computed.
type outlook struct {
	from, to int // the steps inside the interval
	// The user has power on the tone somewhere in the interval, none somewhere, and none at its end.
	loaded, empty, endsEmpty bool
}

// lookAhead sets o to the outlook of a tone on the pieces first to last.
func (f *bounder) lookAhead(o *outlook, k, first, last int) {
	steps, n, state := f.h.Steps(k), max(f.tracks[k].Next, 0), f.tracks[k].State
	for ; n < len(steps) && int(steps[n].Piece) <= first; n++ {
		state = steps[n].StateAfter(f.user, state)
	}
	o.from, o.loaded, o.empty = n, state != kkt.Off, state == kkt.Off
	for ; n < len(steps) && int(steps[n].Piece) <= last; n++ {
		state = steps[n].StateAfter(f.user, state)
		o.loaded, o.empty = o.loaded || state != kkt.Off, o.empty || state == kkt.Off
	}
	o.to, o.endsEmpty = n, state == kkt.Off
}

// addStraight adds a tone that takes no step inside the interval. It adds nothing, and returns false, if rounding hides its load.
func (f *bounder) addStraight(t *enclosureSum, k int, a, b float64) bool {
	atA, atB, stray, err := f.loads(&f.tracks[k], a, b)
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

// addWorst adds any tone. Its bound is the worst over the stretches between its steps.
func (f *bounder) addWorst(t *enclosureSum, k int, o *outlook, a, b float64) {
	tr, row := &f.ahead, f.ahead.Row
	*tr = f.tracks[k]
	tr.Row = append(row[:0], tr.Row...)
	worst := max(0, t.side*t.limit)  // starts at the best possible
	settled := o.empty && t.side > 0 // nothing is worse than no power, so only the ends matter
	if settled {
		worst = 0
	}
	for from, opening := a, true; ; opening = false {
		to, closing := b, tr.Next == o.to
		if !closing {
			to = f.h.Steps(k)[tr.Next].Lambda
		}
		if tr.State != kkt.Off && (opening || closing || to > from && !settled) {
			start, stop, stray, err := f.stretch(tr, a, b, from, to)
			slack := load{stray.power + err.worst, stray.floor + err.worst}
			worst = t.worst(worst, t.worst(t.ratio(t.worse(start, slack)), t.ratio(t.worse(stop, slack))))
			most := t.limit
			if (opening || closing) && !t.rounding(load{min(start.power, stop.power), min(start.floor, stop.floor)}, err) {
				most = t.ratio(f.bestLoad(k, a, b))
				t.lose(most)
			}
			if opening {
				t.a.add(min(most, t.ratio(start)))
			}
			if closing {
				t.b.add(min(most, t.ratio(stop)))
			}
		}
		if closing || settled && o.endsEmpty {
			break
		}
		f.h.Forward(tr, k, f.user)
		from = to
	}
	if t.side < 0 {
		worst = min(worst, t.ratio(f.bestLoad(k, a, b)))
	}
	t.boundA.add(worst)
	t.boundB.add(worst)
}

// stretch is loads for the part of [a, b] between two steps. A shifted tone has no row, so its load may be anything.
func (f *bounder) stretch(tr *basis.Track, a, b, from, to float64) (start, stop, stray load, err loadError) {
	if tr.Shifted {
		return load{}, load{}, load{}, loadError{maxRatio, maxRatio}
	}
	x, y, stray, err := f.loads(tr, a, b)
	at := func(lambda float64) load {
		share := (lambda - a) / (b - a)
		return load{x.power + share*(y.power-x.power), x.floor + share*(y.floor-x.floor)}
	}
	return at(from), at(to), stray, err
}
