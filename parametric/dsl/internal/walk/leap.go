package walk

import (
	"math"

	"dslsim/parametric/dsl/internal/basis"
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
	// widestRoom caps that room, as a share of the level. Floors are spread evenly in dB, so more would take in all tones below it.
	widestRoom = 0.1
	// leapAdaptation is the factor by which the typical leap moves toward each new one. So it
	// follows their median, and the rare leap across a gap between bands does not swell the lists.
	leapAdaptation = 1.2
)

// rebase notes that a user's reference level has moved. Its tubes stay where they were, and so move against it.
func (w *watcher) rebase(i int, shift basis.Affine) {
	for l := w.innermost(); l > 0; l-- {
		list := &w.lists[l]
		list.tube[i].centre -= shift.Value + list.start*shift.Slope
		list.tube[i].slope -= shift.Slope
		list.setTube(list.tube)
	}
}

// leap learns from a jump of a user's level.
func (w *watcher) leap(i int, jump float64) {
	size, typical := math.Abs(jump), w.leaps[i]
	if typical > 0 {
		size = min(max(size, typical/leapAdaptation), typical*leapAdaptation)
	}
	w.leaps[i] = size
}

// leapRoom returns how far an unknown may leap without ending a list of so many variables.
func (w *watcher) leapRoom(i, variables int) float64 {
	if !w.leaping(i) || w.leaps[i] == 0 {
		return 0
	}
	return min(w.leaps[i]*float64(variables)/variablesPerLeap, widestRoom*math.Abs(w.s.WaterLevel(i).Value))
}

// leaping reports whether an unknown is the level of a user with very few basic tones. Its whole change
// of budget goes into those, so its slope says nothing about how fast the other levels may move.
func (w *watcher) leaping(i int) bool {
	return i < w.s.Users() && w.s.BasicTones(i) <= leapingTones && w.s.Model().DeltaBudget[i] != 0
}
