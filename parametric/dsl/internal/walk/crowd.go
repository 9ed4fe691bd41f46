package walk

// Where thousands of tones crowd just beyond their bounds, as those of a flat line do, a tube of the
// usual radius reaches a list's worth of them within an event or two. This file narrows such tubes.

// These affect how often lists are refilled, and so the speed, but not which event comes next.
const (
	// A list is short-lived if it ends before one event per variablesPerUse of its variables. Most last several times as long.
	variablesPerUse = 50
	// narrowing is the factor by which a radius changes at a time, down to narrowest times the usual.
	narrowing = 2
	narrowest = 1e-4
)

// retire learns from a list that does not hold after a step. If it ran out of width early, its next tube is
// narrower. If the levels left it instead, the next is wider again.
func (w *watcher) retire(l int, step float64) {
	list := &w.lists[l]
	switch {
	case w.s.Elapsed()-list.start+step <= list.width:
		list.scale = min(1, list.scale*narrowing)
	case (w.events-list.born)*variablesPerUse < list.want:
		list.scale = max(narrowest, list.scale/narrowing)
	}
}
