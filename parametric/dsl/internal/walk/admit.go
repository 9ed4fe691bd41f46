package walk

import (
	"math"

	"dslsim/parametric/dsl/internal/num"
)

// This file keeps the watch lists valid when the rows of a tone change.

// renew keeps what it can of the lists after the reduced system was solved again, with the given tones changed.
// The extras may be other ones now, so their tubes start afresh. Only variables of those tones depend on them.
func (w *watcher) renew(tones []int) {
	now, users := w.s.Unknowns(), w.s.Users()
	for l := 1; l <= w.innermost(); l++ {
		list := &w.lists[l]
		tube, elapsed := list.tube[:users], w.s.Elapsed()-list.start
		for _, x := range now[users:] {
			tube = append(tube, lane{
				centre: x.Value - elapsed*x.Slope, slope: x.Slope,
				room: num.TieTol * (x.Size + elapsed*x.SlopeSize), radius: list.stray*math.Abs(x.Slope) + watchTol*x.SlopeSize,
			})
		}
		list.setTube(tube)
		if !w.holds(l, 0, nil) {
			w.invalidate(l)
		}
	}
	for _, k := range tones {
		w.admit(k)
	}
}

// admit adds the variables of a tone that has changed to the lists that now need them.
func (w *watcher) admit(k int) {
	s := w.s
	if len(w.lists) == 1 || !w.lists[1].valid {
		return
	}
	// Most are in no list and stay so, which one batch shows.
	outer := &w.lists[1]
	for i := range w.tone {
		w.tone[i] = int32(k*s.Users() + i)
	}
	w.measure(w.toneReach, w.tone, w.toneValues, outer.probe, outer.start)
	for i, v := range w.tone {
		if s.BasicTones(i) > 0 && (w.depth[v] > 0 || !(w.toneReach[i] > outer.width)) {
			w.admitVariable(int(v))
		}
	}
}

func (w *watcher) admitVariable(v int) {
	s := w.s
	for l := int(w.depth[v]) + 1; l < len(w.lists) && s.Model().Mask[v] > 0; l++ {
		list := &w.lists[l]
		if !list.valid {
			break
		}
		var reach [1]float64
		w.measure(reach[:], []int32{int32(v)}, w.toneValues, list.probe, list.start)
		if reach[0] > list.width {
			break
		}
		list.vars = append(list.vars, int32(v))
		w.depth[v] = uint8(l)
	}
}
