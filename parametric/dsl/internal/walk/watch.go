package walk

import (
	"math"
	"slices"

	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/num"
)

// A watchList holds the variables that could reach a bound while the unknowns
// stay in a tube: each in its lane, for λ up to width ahead.
type watchList struct {
	vars  []int32
	want  int     // how many variables to aim for
	stray float64 // how far the water levels may stray, as a share of their predicted move
	scale float64 // narrows the tube, where tones crowd
	born  int     // the count of events when the list was filled
	valid bool
	start float64 // the system's t when the list was filled
	width float64
	tube  []lane        // per unknown
	probe []basis.Sized // the tube as [basis.System.Eval] takes it
}

// A lane lets an unknown lie within room + radius·width of the line centre + slope·(t − start).
// The room is for rounding errors and for leaps.
type lane struct{ centre, slope, room, radius float64 }

// setTube puts a tube in place. Eval sums sizes just as strays add up, so one evaluation of
// the probe gives a variable's own lane. Sizes count in units of the tolerance.
func (list *watchList) setTube(tube []lane) {
	list.tube, list.probe = tube, list.probe[:0]
	for _, l := range tube {
		list.probe = append(list.probe, basis.Sized{Value: l.centre, Slope: l.slope, Size: l.room / num.TieTol, SlopeSize: l.radius})
	}
}

// A watcher keeps nested watch lists. Each is chosen from the one before it,
// and the first holds every usable variable.
type watcher struct {
	s      *basis.System
	lists  []watchList
	events int     // found so far
	depth  []uint8 // per variable, the last list that holds it
	reach  []float64
	order  []float64
	times  []float64 // to the event of each variable in the innermost list
	// The variables of the tone that admit is given, with their values and reaches.
	tone       []int32
	toneValues []basis.Sized
	toneReach  []float64
	leaps      []float64 // per user, the typical jump of its level at a handover
}

// These affect how often lists are refilled, and so the speed, but not which event comes next.
const (
	innerList  = 10 // variables in the innermost list
	listGrowth = 5  // size of each list over the next
	// A list's water levels may stray by tubeRadius·√(its size) of their predicted move.
	tubeRadius = 0.005
	// A tube also allows for half the last change in a level's slope, and a quarter of the mean pace of all levels.
	bendDivisor = 2
	paceDivisor = 4
	// quantileSample is the rank, within a sample, that estimates a list's width. It errs by about a quarter.
	quantileSample = 16
	// evalCost is the multiplications per user that evaluating one variable takes.
	evalCost = 4
	// batchSize is how many variables are evaluated at a time. Their values stay in the fastest cache.
	batchSize = 128
)

// These keep rounding from hiding an event.
const (
	// watchTol is twice clearTol, so that a list holds every variable that can count as tied.
	watchTol = 4 * num.TieTol
	// widthMargin widens a tube, so that the event it was made for lies inside it.
	widthMargin = 1e-9
	// widthTol and elapsedTol forgive the rounding in a sum of steps: the first is far
	// below widthMargin, and the second is two rounding steps of the distance from the origin.
	widthTol   = 1e-12
	elapsedTol = 4e-16
)

func newWatcher(s *basis.System) *watcher {
	all := watchList{valid: true, vars: make([]int32, 0, s.Variables())}
	for v, mask := range s.Model().Mask {
		if mask > 0 {
			all.vars = append(all.vars, int32(v))
		}
	}
	w := &watcher{s: s, depth: make([]uint8, s.Variables()), reach: make([]float64, len(all.vars))}
	w.leaps = make([]float64, s.Users())
	w.tone, w.toneValues, w.toneReach = make([]int32, s.Users()), make([]basis.Sized, s.Users()), make([]float64, s.Users())
	for want := innerList; want*listGrowth <= len(all.vars); want *= listGrowth {
		w.lists = append(w.lists, watchList{want: want, scale: 1, stray: min(1, tubeRadius*math.Sqrt(float64(want)))})
	}
	w.lists = append(w.lists, all)
	slices.Reverse(w.lists)
	return w
}

// invalidate drops the lists from the given one inward.
func (w *watcher) invalidate(from int) {
	for l := len(w.lists) - 1; l >= from; l-- {
		list := &w.lists[l]
		for _, v := range list.vars {
			w.depth[v] = uint8(l - 1)
		}
		list.valid, list.vars = false, list.vars[:0]
	}
}

// innermost returns the index of the smallest valid list.
func (w *watcher) innermost() int {
	l := len(w.lists) - 1
	for !w.lists[l].valid {
		l--
	}
	return l
}

// holds reports whether a list's tube contains the unknowns after a step in λ,
// or after a step along push at fixed λ if push is not nil.
func (w *watcher) holds(l int, step float64, push []float64) bool {
	list := &w.lists[l]
	if math.IsInf(step, 1) {
		return push == nil && math.IsInf(list.width, 1)
	}
	elapsed := w.s.Elapsed() - list.start
	if push == nil {
		elapsed += step
	}
	if elapsed > list.width*(1+widthTol)+elapsedTol*w.s.Elapsed() {
		return false
	}
	tube, width := list.tube, list.width
	now := w.s.Unknowns()[:len(tube)]
	for i := range tube {
		x, lane := &now[i], &tube[i]
		rate := x.Slope
		if push != nil {
			rate = push[i]
		}
		stray := x.Value + step*rate - (lane.centre + elapsed*lane.slope)
		if math.Abs(stray) > lane.room+lane.radius*width {
			return false
		}
	}
	return true
}

// broken returns the innermost valid list whose tube does not hold after the step, or 0.
func (w *watcher) broken(step float64, push []float64) int {
	l := w.innermost()
	for l > 0 && w.holds(l, step, push) {
		l--
	}
	return l
}

// fill chooses list l from the list before it. The tube is made wide enough for
// the next event among those variables, or for the limit if that comes first.
func (w *watcher) fill(l int, limit, horizon float64) {
	s, list, parent := w.s, &w.lists[l], w.lists[l-1].vars
	w.invalidate(l)
	list.valid, list.start, list.born = true, s.Elapsed(), w.events
	w.aim(list)

	reach := w.reach[:len(parent)]
	var first [par.MaxParts]float64
	parts := par.Parts(len(parent), evalCost*s.Users())
	par.Ranges(len(parent), evalCost*s.Users(), func(part, lo, hi int) {
		var room [batchSize]basis.Sized
		w.measure(reach[lo:hi], parent[lo:hi], room[:], list.probe, list.start)
		w.dismissIdle(reach[lo:hi], parent[lo:hi])
		first[part] = w.firstEvent(reach[lo:hi], parent[lo:hi], limit, horizon)
	})
	list.width = slices.Min(first[:parts]) * (1 + widthMargin)
	if math.IsInf(list.width, 1) {
		w.take(l, reach, 0) // nothing ever happens: only variables that rest on a bound matter
		return
	}
	list.width = max(list.width, min(w.quantile(reach, list.want), horizon*(1+widthMargin)))
	w.take(l, reach, list.width)
}

func (w *watcher) take(l int, reach []float64, width float64) {
	list := &w.lists[l]
	for n, v := range w.lists[l-1].vars {
		if reach[n] <= width {
			list.vars = append(list.vars, v)
			w.depth[v] = uint8(l)
		}
	}
}

// aim centres a list's tube on the current line. Each level gets room to bend as
// it did since the list was last filled. One that stands still gets a share of
// the others' pace, since the next transition may move it.
func (w *watcher) aim(list *watchList) {
	now, pace := w.s.Unknowns(), 0.0
	for i, x := range now {
		if x.Size > 0 && !w.leaping(i) {
			pace += math.Abs(x.Slope) / x.Size / float64(len(now))
		}
	}
	tube := list.tube[:0]
	for i, x := range now {
		bend := 0.0
		if len(list.tube) == len(now) {
			bend = min(math.Abs(x.Slope-list.tube[i].slope), x.SlopeSize)
		}
		radius := list.scale*(bend/bendDivisor+list.stray*(math.Abs(x.Slope)+pace*x.Size/paceDivisor)) + watchTol*x.SlopeSize
		tube = append(tube, lane{x.Value, x.Slope, num.TieTol*x.Size + w.leapRoom(i, list.want), radius})
	}
	list.setTube(tube)
}
