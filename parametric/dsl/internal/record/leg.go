package record

import (
	"math"
	"slices"

	"dslsim/internal/numeric/mem"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/num"
)

// These sizes affect only speed and memory.
const (
	// slabPieces and slabChanges cap the room allocated ahead, so that little is left unused at the end.
	slabPieces  = 1024
	slabChanges = 4096
	// pieceGrowth is steeper than append's, because copying the pieces costs more than untouched memory.
	pieceGrowth = 4
)

// A Leg is the pieces traced so far, in one direction.
type Leg struct {
	pieces  []piece
	end     float64  // where the last piece ends
	status  []Status // on the last piece
	resting []Change // the last piece's variables that rest on a bound
	touched []int32  // variables whose state may have changed since
	jump    int

	levels  []basis.Affine // unused room for pieces' levels
	changes []Change       // likewise
}

// NewLeg starts a leg at the system's basis and λ.
func NewLeg(s *basis.System) *Leg {
	r := &Leg{end: s.Lambda(), status: make([]Status, s.Variables()), jump: -1}
	for v := range r.status {
		r.status[v] = Status(s.State(v))
	}
	return r
}

// End returns where the last piece ends.
func (r *Leg) End() float64 { return r.end }

// Pieces returns how many pieces the leg has.
func (r *Leg) Pieces() int { return len(r.pieces) }

// Finish stretches the last piece to the end of the range.
func (r *Leg) Finish(end float64) { r.end = end }

// Touch notes that a variable's state may have changed since the last piece.
func (r *Leg) Touch(v int) { r.touched = append(r.touched, int32(v)) }

// StartsUnchanged reports whether the first piece has the basis that the leg started from.
func (r *Leg) StartsUnchanged() bool { return len(r.pieces[0].Changes) == 0 }

// EndsUnchanged reports whether no state has changed since the last piece.
func (r *Leg) EndsUnchanged() bool { return len(r.touched) == 0 }

// JumpAt notes that the next piece starts with a jump, which variable v set off unless another already has.
func (r *Leg) JumpAt(v int) {
	if r.jump < 0 {
		r.jump = v
	}
}

// Commit records the system's basis as the piece that ends at to. A piece
// shorter than mergeTol is left out, so that the changes at its ends count as one.
// Resting lists the basic variables that lie on a bound throughout the piece.
func (r *Leg) Commit(s *basis.System, to float64, last bool, value basis.Objective, resting []Change) {
	if to-r.end <= num.MergeTol*math.Abs(r.end) && (len(r.pieces) > 0 || !last) {
		return
	}
	// Slabs keep this free of an allocation per transition.
	if len(r.levels) < s.Users() {
		r.levels = mem.Make[basis.Affine](s.Users() * min(slabPieces, len(r.pieces)+1))
	}
	if need := len(r.touched) + len(r.resting) + len(resting); cap(r.changes) < need {
		r.changes = make([]Change, 0, need+min(slabChanges, len(r.pieces)))
	}
	p := piece{From: r.end, Anchor: s.Lambda(), Objective: value, Levels: r.levels[:s.Users():s.Users()], Jump: r.jump}
	for i := range p.Levels {
		p.Levels[i] = basis.Affine{}
		if s.BasicTones(i) > 0 {
			p.Levels[i] = s.WaterLevel(i)
		}
	}
	set := func(v int32, to Status) {
		if r.status[v] != to {
			r.changes = append(r.changes, Change{v, r.status[v], to})
			r.status[v] = to
		}
	}
	byVariable := func(a, b Change) int { return int(a.Variable - b.Variable) }
	slices.SortFunc(resting, byVariable)
	update := func(v int32) {
		if _, rests := slices.BinarySearchFunc(resting, Change{Variable: v}, byVariable); !rests {
			set(v, Status(s.State(int(v))))
		}
	}
	for _, c := range resting {
		set(c.Variable, c.To)
	}
	for _, c := range r.resting {
		update(c.Variable)
	}
	for _, v := range r.touched {
		update(v)
	}
	slices.SortFunc(r.changes, byVariable)
	p.Changes, r.changes, r.levels = slices.Clip(r.changes), r.changes[len(r.changes):], r.levels[s.Users():]
	if len(r.pieces) == cap(r.pieces) {
		r.pieces = append(mem.Make[piece](pieceGrowth * len(r.pieces))[:0], r.pieces...)
	}
	r.pieces, r.end, r.jump = append(r.pieces, p), to, -1
	r.touched, r.resting = r.touched[:0], append(r.resting[:0], resting...)
}

// Save makes into a copy of the leg that Restore can return to.
func (r *Leg) Save(into *Leg) {
	*into = Leg{
		pieces: r.pieces, end: r.end, jump: r.jump,
		status:  append(into.status[:0], r.status...),
		resting: append(into.resting[:0], r.resting...),
		touched: append(into.touched[:0], r.touched...),
	}
}

// Restore returns to a saved copy.
func (r *Leg) Restore(saved *Leg) { saved.Save(r) }

// Extend appends a leg that starts where this one ends, and uses it up.
func (r *Leg) Extend(next *Leg) {
	first := &next.pieces[0]
	first.From, first.Changes, first.Jump = r.end, changesBetween(r.status, next.firstStatus()), max(first.Jump, r.jump)
	next.pieces = append(r.pieces, next.pieces...)
	*r = *next
}

// firstStatus returns the status of each variable on the first piece.
func (r *Leg) firstStatus() []Status {
	status := slices.Clone(r.status)
	for _, q := range slices.Backward(r.pieces[1:]) {
		for _, c := range q.Changes {
			status[c.Variable] = c.From
		}
	}
	return status
}

func changesBetween(before, after []Status) (changes []Change) {
	for v, from := range before {
		if from != after[v] {
			changes = append(changes, Change{int32(v), from, after[v]})
		}
	}
	return changes
}
