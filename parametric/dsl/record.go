package dsl

import (
	"math"
	"slices"

	"dslsim/internal/mem"
)

// A change is a variable's step from one piece to the next.
type change struct {
	v        int32
	from, to status
}

// objective is φ with its derivatives at some λ.
type objective struct {
	value, first, second float64
	secondSize           float64 // of the terms in second
}

func (o *objective) advance(step float64) {
	o.value += step * (o.first + step*o.second/2)
	o.first += step * o.second
}

func (o *objective) bend(by float64) {
	o.second += by
	o.secondSize += math.Abs(by)
}

// A piece is an interval of λ with one basis.
type piece struct {
	from    float64
	anchor  float64   // the λ at which value and levels were taken
	value   objective // only in a QP
	levels  []affine  // μ per user; zero for a user with no basic tone
	changes []change  // from the piece before
	jump    int       // the variable that set off a jump at from; -1 for no jump
}

// A record is the pieces traced so far, in one direction.
type record struct {
	pieces  []piece
	end     float64  // where the last piece ends
	status  []status // on the last piece
	resting []change // the last piece's variables that rest on a bound
	touched []int32  // variables whose state may have changed since
	jump    int

	levels  []affine // unused room for pieces' levels
	changes []change // likewise
}

func newRecord(state []State, start float64) *record {
	r := &record{end: start, status: make([]status, len(state)), jump: -1}
	for v, s := range state {
		r.status[v] = status(s)
	}
	return r
}

func (r *record) jumpAt(v int) {
	if r.jump < 0 {
		r.jump = v
	}
}

// commit records the system's basis as the piece that ends at to. A piece
// shorter than mergeTol is left out, so that the changes at its ends count as one.
func (r *record) commit(s *system, to float64, last bool, value objective, resting []change) {
	if to-r.end <= mergeTol*math.Abs(r.end) && (len(r.pieces) > 0 || !last) {
		return
	}
	// Slabs keep this free of an allocation per transition.
	if len(r.levels) < s.users {
		r.levels = mem.Make[affine](s.users * min(1024, len(r.pieces)+1))
	}
	if need := len(r.touched) + len(r.resting) + len(resting); cap(r.changes) < need {
		r.changes = make([]change, 0, need+min(4096, len(r.pieces)))
	}
	p := piece{from: r.end, anchor: s.lambda(), value: value, levels: r.levels[:s.users:s.users], jump: r.jump}
	for i := range p.levels {
		if p.levels[i] = (affine{}); s.user[i].basic > 0 {
			p.levels[i] = s.waterLevel(i)
		}
	}
	set := func(v int32, to status) {
		if r.status[v] != to {
			r.changes = append(r.changes, change{v, r.status[v], to})
			r.status[v] = to
		}
	}
	byVariable := func(a, b change) int { return int(a.v - b.v) }
	slices.SortFunc(resting, byVariable)
	update := func(v int32) {
		if _, rests := slices.BinarySearchFunc(resting, change{v: v}, byVariable); !rests {
			set(v, status(s.state[v]))
		}
	}
	for _, c := range resting {
		set(c.v, c.to)
	}
	for _, c := range r.resting {
		update(c.v)
	}
	for _, v := range r.touched {
		update(v)
	}
	slices.SortFunc(r.changes, byVariable)
	p.changes, r.changes, r.levels = slices.Clip(r.changes), r.changes[len(r.changes):], r.levels[s.users:]
	if len(r.pieces) == cap(r.pieces) {
		r.pieces = append(mem.Make[piece](4 * len(r.pieces))[:0], r.pieces...)
	}
	r.pieces, r.end, r.jump = append(r.pieces, p), to, -1
	r.touched, r.resting = r.touched[:0], append(r.resting[:0], resting...)
}

// save makes into a copy of the record that restore can return to.
func (r *record) save(into *record) {
	*into = record{
		pieces: r.pieces, end: r.end, jump: r.jump,
		status:  append(into.status[:0], r.status...),
		resting: append(into.resting[:0], r.resting...),
		touched: append(into.touched[:0], r.touched...),
	}
}

func (r *record) restore(saved *record) { saved.save(r) }
