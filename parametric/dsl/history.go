package dsl

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/mem"
)

// A history logs every pivot from λ = 0 on, tone by tone, so that one user can
// follow its own row of a tableau along the path at O(M) a pivot.
//
// A row has a coefficient per water level, then a constant and a slope in λ. It
// gives the user's power if that is basic, and else its floor plus its power.
type history struct {
	s      *system  // at the piece that holds λ = 0
	steps  [][]step // per tone, in order of λ
	blocks []block
}

// A step is a change to one tone at the start of a piece. It is a pivot, which
// subtracts col[i]·freed from each row i, or else a snapshot of all rows and states.
type step struct {
	piece, user int
	to          State
	col, freed  []float64

	rows   []float64 // nil if the tone is boosted and has no such rows
	states []State
}

func (st *step) state(user int, before State) State {
	switch {
	case st.states != nil:
		return st.states[user]
	case st.user == user:
		return st.to
	}
	return before
}

// denseRow writes the row of variable v. The origin and the datums must be zero.
func (s *system) denseRow(row []float64, v int) {
	k, _ := s.split(v)
	clear(row)
	for c, j := range s.basic(k) {
		row[j] = s.tab[v*s.users+c]
	}
	row[s.users], row[s.users+1] = s.constant[v].value, s.constant[v].slope
}

// history walks the tableaux back from the end of the path to λ = 0, where it leaves them.
func (p *Path) history() *history {
	s, first := p.s, p.pieceAt(0)
	h := &history{s, make([][]step, s.tones), p.blocks()}
	p.seek(len(p.pieces) - 1)
	s.setBasis(p.basis)
	s.origin, s.t = wide{}, 0
	for i := range s.user {
		s.user[i].datum, s.user[i].datumSlope = wide{}, 0
	}
	counts, total := make([]int, s.tones), 0
	each := func(f func(k int, st step)) {
		for j := first + 1; j < len(p.pieces); j++ {
			for _, c := range p.pieces[j].changes {
				if k, i := s.split(int(c.v)); c.from.basis() != c.to.basis() {
					f(k, step{piece: j, user: i, to: c.from.basis()}) // undo turns it around
				}
			}
		}
	}
	each(func(k int, _ step) { counts[k], total = counts[k]+1, total+1 })
	size, rooms := 2*s.users+2, make([][]float64, s.tones)
	all, space := mem.Make[step](total), mem.Make[float64](size*total)
	for k, n := range counts {
		h.steps[k], all = all[:0:n], all[n:]
		rooms[k], space = space[:n*size], space[n*size:]
	}
	each(func(k int, st step) { h.steps[k] = append(h.steps[k], st) })
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			room, snapshots := rooms[k], 2+4096/(s.users*s.users)
			for n := len(h.steps[k]) - 1; n >= 0; n-- {
				// A drowned user's noise would leave its rounding errors in the others' rows. A snapshot
				// clears them, which saves time later, for as long as memory stays of order N·M².
				st := &h.steps[k][n]
				fresh := st.to == On && snapshots > 0 && s.drowned(k, st.user, p.pieces[st.piece].from)
				if s.undo(k, st, fresh, room[n*size:(n+1)*size], s.scratch[part]); fresh {
					snapshots--
				}
			}
			if len(room) == 0 {
				s.constants(k, s.scratch[part])
			}
		}
	})
	return h
}

// drowned reports whether a user's noise on a tone is far above its whole budget.
func (s *system) drowned(k, user int, lambda float64) bool {
	v := k*s.users + user
	return s.m.Noise[v]+lambda*s.m.DeltaNoise[v] > 1e3*s.m.BudgetAt(user, lambda)
}

// undo takes a user back to the state in st.to, and fills st with the way
// forward again: a snapshot if fresh is set or a pivot would be unstable.
func (s *system) undo(k int, st *step, fresh bool, room []float64, w *scratch) {
	users, j, before := s.users, st.user, st.to
	v := k*users + j
	st.to, st.col, st.freed = s.state[v], room[:users], room[users:]
	s.column(k, j, st.col, w.work)
	if !fresh && (before == On) != (st.to == On) && s.stable(k, st.col[j]) {
		fixed := s.fixedPower(v)
		s.exchange(k, j, st.col)
		s.state[v] = before
		s.constants(k, w)
		if s.denseRow(st.freed, v); before == On {
			st.freed[users] -= fixed
		} else {
			st.freed[j]--
		}
		return
	}
	st.states = slices.Clone(s.state[k*users : (k+1)*users])
	if s.constants(k, w); s.boosts[k] == 0 {
		st.rows = make([]float64, users*(users+2))
		for i := range users {
			s.denseRow(st.rows[i*(users+2):(i+1)*(users+2)], k*users+i)
		}
	}
	s.state[v] = before
	s.factor(k, w)
	s.constants(k, w)
}

// A track is one user's row on one tone at some point of its history.
type track struct {
	row    []float64
	state  State
	opaque bool   // the tone is boosted
	peak   affine // the largest constants met, whose rounding errors remain
	next   int    // the first step not yet taken; -1 before the row is filled
}

func (h *history) start(t *track, k, user int) {
	v := k*h.s.users + user
	h.s.denseRow(t.row, v)
	t.state, t.opaque, t.peak, t.next = h.s.state[v], h.s.boosts[k] > 0, affine{}, 0
}

// forward takes the track's next step.
func (h *history) forward(t *track, k, user int) {
	st, users := &h.steps[k][t.next], h.s.users
	t.peak = affine{max(t.peak.value, math.Abs(t.row[users])), max(t.peak.slope, math.Abs(t.row[users+1]))}
	switch {
	case st.states != nil:
		if t.opaque, t.peak = st.rows == nil, (affine{}); !t.opaque {
			copy(t.row, st.rows[user*(users+2):])
		}
	case st.user != user:
		floats.AddScaled(t.row, -st.col[user], st.freed)
	default:
		floats.ScaleTo(t.row, -st.col[user], st.freed)
		if st.to == On && t.state == Mask {
			t.row[users] += h.s.m.Mask[k*users+user]
		}
	}
	if st.states == nil && st.to != On {
		t.row[st.user] = 0 // exactly, or a drowned user's level would magnify what rounding left
	}
	t.state = st.state(user, t.state)
	t.next++
}
