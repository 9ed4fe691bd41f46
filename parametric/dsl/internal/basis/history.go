package basis

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

const (
	// dominantNoise is the ratio of noise to budget from which a pivot costs the other rows three digits or more.
	dominantNoise = 1e3
	// A tone may have minSnapshots optional snapshots, and as many more as fit in snapshotRoom
	// numbers. That keeps memory of order N·M², while small binders get all they need.
	minSnapshots = 2
	snapshotRoom = 4096
	// stepsAhead is how many steps or tones ahead of a track its rows are fetched. A search otherwise waits for memory.
	stepsAhead = 6
)

// A History logs every pivot from λ = 0 on, tone by tone, so that one user can
// follow its own row of a tableau along the path at O(M) a pivot.
//
// A row has a coefficient per water level, then a constant and a slope in λ. It
// gives the user's power if that is basic, and else its floor plus its power.
type History struct {
	s     *Factors // at the piece that holds λ = 0
	steps [][]Step // per tone, in order of λ
	// A search reads the pivots in the order in which they lie here, and passes over the steps without them.
	first []int       // per tone, how many steps the tones before it have
	cols  [][]float64 // per user and step
	freed []float64   // a row per step
}

// A Step is a change to one tone at the start of a piece. It is a pivot, which
// subtracts col[i]·freed from each row i, or else a snapshot of all rows and states.
type Step struct {
	Lambda   float64
	snapshot *snapshot // nil for a pivot
	Piece    int32
	user     uint16
	to       kkt.State
}

type snapshot struct {
	rows   []float64 // nil if the tone is shifted and has no such rows
	states []kkt.State
}

// freedRow returns the freed row of a tone's n-th step.
func (h *History) freedRow(k, n int) []float64 {
	size := h.s.users + 2
	return h.freed[(h.first[k]+n)*size:][:size]
}

// StateAfter returns the state that a user has after the step.
func (st *Step) StateAfter(user int, before kkt.State) kkt.State {
	switch {
	case st.snapshot != nil:
		return st.snapshot.states[user]
	case int(st.user) == user:
		return st.to
	}
	return before
}

// denseRow writes the row of variable v. The origin and the reference levels must be zero.
func (h *History) denseRow(row []float64, v int) {
	s := h.s
	k, _ := s.Split(v)
	clear(row)
	for c, j := range s.basic(k) {
		row[j] = s.tab[v*s.users+c]
	}
	row[s.users], row[s.users+1] = s.constant[v].Value, s.constant[v].Slope
}

// A PastMove is a change of the basis at the start of a piece of the path.
type PastMove struct {
	Piece, Variable int
	From            kkt.State
}

// NewHistory takes the tableaux back from the last piece of a path to the one that holds λ = 0,
// and returns the way forward again. Last is the basis of the last piece, moves are in order of λ,
// and start gives the λ at which a piece starts. The history is valid until the factors next change,
// and their system must be rebuilt afterwards.
func NewHistory(s *Factors, last []kkt.State, moves iter.Seq[PastMove], start func(piece int) float64) *History {
	h := &History{s: s, steps: make([][]Step, s.tones), first: make([]int, s.tones)}
	s.SetStates(last)
	s.origin = num.Wide{}
	for i := range s.user {
		s.user[i].reference, s.user[i].referenceSlope = num.Wide{}, 0
	}
	counts, total := make([]int, s.tones), 0
	each := func(f func(k int, st Step)) {
		for m := range moves {
			k, i := s.Split(m.Variable)
			f(k, Step{Lambda: start(m.Piece), Piece: int32(m.Piece), user: uint16(i), to: m.From}) // undo turns it around
		}
	}
	each(func(k int, _ Step) { counts[k], total = counts[k]+1, total+1 })
	all, cols := mem.Make[Step](total), mem.Make[float64](total*s.users)
	h.freed = mem.Make[float64](total * (s.users + 2))
	for k, n := range counts {
		h.first[k], h.steps[k], all = total-len(all), all[:0:n], all[n:]
	}
	for i := range s.users {
		h.cols = append(h.cols, cols[i*total:][:total])
	}
	each(func(k int, st Step) { h.steps[k] = append(h.steps[k], st) })
	s.eachPart(func(part, lo, hi int) {
		for k := lo; k < hi; k++ {
			snapshots := minSnapshots + snapshotRoom/(s.users*s.users)
			for n := len(h.steps[k]) - 1; n >= 0; n-- {
				// A noise-dominated user's noise would leave its rounding errors in the others' rows. A snapshot
				// clears them, which saves time later, for as long as memory stays of order N·M².
				st := &h.steps[k][n]
				fresh := st.to == kkt.On && snapshots > 0 && noiseDominated(s.m, k, int(st.user), st.Lambda)
				h.undo(k, n, fresh, s.scratch[part])
				if fresh {
					snapshots--
				}
			}
			if len(h.steps[k]) == 0 {
				s.constants(k, s.scratch[part])
			}
		}
	})
	return h
}

// noiseDominated reports whether a user's noise on a tone is far above its whole budget.
func noiseDominated(m *channel.Model, k, user int, lambda float64) bool {
	v := k*len(m.Users) + user
	return m.Noise[v]+lambda*m.DeltaNoise[v] > dominantNoise*m.BudgetAt(user, lambda)
}

// undo takes a user back to the state in a tone's n-th step, and fills the step with the way
// forward again: a snapshot if fresh is set or a pivot would be unstable.
func (h *History) undo(k, n int, fresh bool, w *scratch) {
	s, st := h.s, &h.steps[k][n]
	col, freed := w.col[:s.users], h.freedRow(k, n)
	users, j, before := s.users, int(st.user), st.to
	v := k*users + j
	st.to = s.state[v]
	s.column(k, j, col, w.work)
	if !fresh && (before == kkt.On) != (st.to == kkt.On) && s.stable(k, col[j]) {
		for i, x := range col {
			h.cols[i][h.first[k]+n] = x
		}
		fixed := s.FixedPower(v)
		s.exchange(k, j, col)
		s.state[v] = before
		s.constants(k, w)
		h.denseRow(freed, v)
		if before == kkt.On {
			freed[users] -= fixed
		} else {
			freed[j]--
		}
		return
	}
	st.snapshot = &snapshot{states: slices.Clone(s.state[k*users : (k+1)*users])}
	s.constants(k, w)
	if s.shifted[k] == 0 {
		st.snapshot.rows = make([]float64, users*(users+2))
		for i := range users {
			h.denseRow(st.snapshot.rows[i*(users+2):(i+1)*(users+2)], k*users+i)
		}
	}
	s.state[v] = before
	s.factor(k, w)
	s.constants(k, w)
}

// A Track is one user's row on one tone at some point of its history.
type Track struct {
	Row     []float64
	Mask    float64
	State   kkt.State
	Shifted bool   // the tone is shifted
	Peak    Affine // the largest constants met, whose rounding errors remain
	Next    int    // the first step not yet taken; -1 before the row is filled
}

// Steps returns the changes to a tone, in order of λ. The caller must not change them.
func (h *History) Steps(k int) []Step { return h.steps[k] }

// FirstState returns a user's state on a tone at λ = 0.
func (h *History) FirstState(k, user int) kkt.State { return h.s.state[k*h.s.users+user] }

// Start sets a track to a user's row on tone k at λ = 0. Its row must have M + 2 entries.
func (h *History) Start(t *Track, k, user int) {
	v := k*h.s.users + user
	if s, ahead := h.s, k+stepsAhead; ahead < s.tones {
		next := ahead*s.users + user
		vec.Prefetch(s.row(next, int(s.count[ahead])))
		vec.Prefetch(s.m.Mask[next:][:1])
		vec.Prefetch(recast[float64](s.constant[next:][:1]))
	}
	h.denseRow(t.Row, v)
	t.Mask, t.State, t.Shifted, t.Peak, t.Next = h.s.m.Mask[v], h.s.state[v], h.s.shifted[k] > 0, Affine{}, 0
}

// Forward takes the track's next step.
func (h *History) Forward(t *Track, k, user int) {
	st, users := &h.steps[k][t.Next], h.s.users
	share, freed := h.cols[user][h.first[k]+t.Next], h.freedRow(k, t.Next)
	if size := len(freed); cap(freed) >= (stepsAhead+1)*size {
		vec.Prefetch(freed[stepsAhead*size : (stepsAhead+1)*size]) // it may be a later tone's
	}
	if size := math.Abs(t.Row[users]); size > t.Peak.Value {
		t.Peak.Value = size
	}
	if size := math.Abs(t.Row[users+1]); size > t.Peak.Slope {
		t.Peak.Slope = size
	}
	switch {
	case st.snapshot != nil:
		t.Shifted, t.Peak = st.snapshot.rows == nil, (Affine{})
		if !t.Shifted {
			copy(t.Row, st.snapshot.rows[user*(users+2):])
		}
	case int(st.user) != user:
		vec.AddScaled(t.Row, -share, freed)
	default:
		floats.ScaleTo(t.Row, -share, freed)
		if st.to == kkt.On && t.State == kkt.Mask {
			t.Row[users] += t.Mask
		}
	}
	if st.snapshot == nil && st.to != kkt.On {
		t.Row[st.user] = 0 // exactly, or a noise-dominated user's level would magnify what rounding left
	}
	t.State = st.StateAfter(user, t.State)
	t.Next++
}
