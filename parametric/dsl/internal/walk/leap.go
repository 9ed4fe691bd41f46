package walk

import (
	"math"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/num"
)

// A line that fills dead tones one at a time has a level that leaps from each to the
// next. This file gives the watch lists room for that, so that they outlast a handover.

// These affect how often lists are refilled, and so the speed, but not which event comes next.
const (
	// leapingTones is the most basic tones of a user that is expected to hand over again soon.
	leapingTones = 3
	// A list has room for one leap per variablesPerLeap of its variables. It takes in those within
	// watchTol/num.TieTol times that room on either side of the level, so this at most doubles its size.
	variablesPerLeap = 8
	// leapAdaptation is the factor by which the typical leap moves toward each new one. So it
	// follows their median, and the rare leap across a gap between bands does not swell the lists.
	leapAdaptation = 1.2
)

// leap notes that a user's reference level has moved. Its tubes stay where they were, and so move against it.
func (w *watcher) leap(i int, shift basis.Affine) {
	for l := w.innermost(); l > 0; l-- {
		list := &w.lists[l]
		list.tube[i].Value -= shift.Value + list.start*shift.Slope
		list.tube[i].Slope -= shift.Slope
	}
	size, typical := math.Abs(shift.Value+w.s.Elapsed()*shift.Slope), w.leaps[i]
	if typical > 0 {
		size = min(max(size, typical/leapAdaptation), typical*leapAdaptation)
	}
	w.leaps[i] = size
}

// allowLeaps widens a new tube for the users that are handing over. The room is added to a level's
// size, as if it were rounding error, because that part of a tube does not depend on its width in λ.
func (w *watcher) allowLeaps(list *watchList) {
	for i, typical := range w.leaps {
		if w.s.BasicTones(i) <= leapingTones {
			list.tube[i].Size += typical * float64(list.want) / variablesPerLeap / num.TieTol
		}
	}
}
