package scenarios

import (
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
)

const (
	bothDirections = "both"
	targetKey      = "target_mbps"
	targetUpKey    = "target_up_mbps"
)

func directionName(key config.Value, choices ...string) string {
	return key.Choice("downstream", append([]string{"downstream", "upstream"}, choices...), spellings("down", "downstream", "ds", "downstream", "up", "upstream", "us", "upstream")...)
}

func directionOf(name string) channel.Direction {
	if name == "upstream" {
		return channel.Upstream
	}
	return channel.Downstream
}

// readDirection settles the direction before the lines are read, since a table's columns depend on it.
func (r *reader) readDirection(system config.Value) {
	key := (&config.Table{Value: system}).Peek("direction") // any fault in the table is named later
	name := directionName(key, bothDirections)
	r.Direction, r.OneOfBoth = directionOf(name), name == bothDirections
	if r.OneOfBoth && r.options.takesBoth {
		r.Direction = r.options.Direction
	} else if r.OneOfBoth {
		key.Errorf(`"both" is for run, check, diff and plan; here, choose one with --set system.direction=downstream or upstream`)
	}
}

// Directions reads a scenario by a function such as [Options.Load], and returns it for each direction that it asks for: one,
// or downstream and then upstream. Without it, direction = "both" is refused.
func (o Options) Directions(load func(Options) (*Scenario, error)) ([]*Scenario, error) {
	o.takesBoth = true
	if o.BothDirections {
		o.Direction = channel.Downstream
	}
	down, err := load(o)
	if err != nil {
		return nil, err
	}
	if !down.OneOfBoth && !(o.BothDirections && down.FromCapture) {
		return []*Scenario{down}, nil
	}
	o.Direction = channel.Upstream
	up, err := load(o)
	if err != nil {
		return nil, input.WithNotes(err, []string{"this is about the upstream; the downstream can be read"})
	}
	down.origin.elsewhere, up.origin.elsewhere = idleOnlyIn(down, up), idleOnlyIn(up, down)
	down.dropWarningsOfOtherDirection()
	up.dropWarningsOfOtherDirection()
	return []*Scenario{down, up}, nil
}

// Warnings joins the warnings of what [Options.Directions] returned. One that is not about both directions names its own.
func Warnings(each []*Scenario) (all []string) {
	for n, s := range each {
		for _, warning := range s.Warnings {
			if !slices.Contains(each[len(each)-1-n].Warnings, warning) {
				all = append(all, s.Direction.String()+": "+warning)
			} else if n == 0 {
				all = append(all, warning)
			}
		}
	}
	return all
}

// idleOnlyIn returns the places of the keys that have no effect in one direction, but act in the other.
func idleOnlyIn(s, other *Scenario) (places []string) {
	for _, warning := range s.Warnings {
		place, _, idle := strings.Cut(warning, noEffect)
		if idle && !slices.ContainsFunc(other.Warnings, func(w string) bool { return strings.HasPrefix(w, place+noEffect) }) {
			places = append(places, place)
		}
	}
	return places
}

func (s *Scenario) dropWarningsOfOtherDirection() {
	s.Warnings = slices.DeleteFunc(s.Warnings, func(warning string) bool {
		place, _, idle := strings.Cut(warning, noEffect)
		return idle && slices.Contains(s.origin.elsewhere, place)
	})
}

// settleTargets chooses the key that holds this direction's targets.
func (r *reader) settleTargets(lines []lineTable) {
	given := func(key string) bool {
		return slices.ContainsFunc(lines, func(t lineTable) bool { return t.Peek(key).Given() })
	}
	turned := r.OneOfBoth || slices.ContainsFunc(r.options.Set, func(s Setting) bool { return s.Key == "system.direction" })
	switch r.TargetKey = targetKey; {
	case r.Direction == channel.Downstream:
	case given(targetUpKey) || r.options.network != nil && r.options.network.upTargets:
		r.TargetKey = targetUpKey
	case given(targetKey) && turned:
		r.borrowsTargets = true
		r.log.Warnf(r.path, 0, "no line has target_up_mbps, so the upstream is held to target_mbps")
	}
}

// keepOwnDirection takes from [system] or a line the keys that are for the other direction, and names those that cannot serve both.
func (r *reader) keepOwnDirection(t *config.Table, family string) {
	if !r.OneOfBoth {
		return
	}
	t.Remove([]string{channel.Downstream: "backoff", channel.Upstream: "dpbo"}[r.Direction])
	if family == "gfast" { // whose directions take turns on the same tones
		return
	}
	for _, name := range []string{"bands_khz", "gains_file", "modem"} {
		if key := t.Peek(name); key.Given() && !(name == "modem" && r.figuresByDirection) {
			key.Errorf(`describes one direction, so it cannot stand beside direction = "both"; run each direction by itself`)
		}
	}
	for _, key := range []config.Value{t.Peek("power_dbm"), t.Peek("mask")} {
		if key.Given() && !key.IsText() {
			key.Warnf("is used for both directions")
		}
	}
}
