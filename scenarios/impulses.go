package scenarios

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/internal/framing"
)

// readImpulses reads the [[impulse]] tables, once the lines have their Framings.
func (r *reader) readImpulses(key config.Value) {
	const shortestMs, longestMs, fastestHz = 1e-6, 6e4, 1e6
	for n, t := range key.Tables() {
		name, burst, repeat := t.Get("name"), t.Need("burst_ms", "0.1"), t.Get("repeat_hz")
		x := framing.Impulse{Name: strings.TrimSpace(name.Text(strconv.Itoa(n + 1))), BurstMs: burst.Number(shortestMs, shortestMs, longestMs), RepeatHz: repeat.Number(0, 0, fastestHz)}
		switch {
		case x.Name == "" || strings.ContainsFunc(x.Name, unicode.IsControl):
			name.Errorf("a name cannot be empty, or hold line breaks or control characters")
		case slices.ContainsFunc(r.Impulses, func(other framing.Impulse) bool { return other.Name == x.Name }):
			name.Errorf("duplicate name %s; give each impulse its own", input.Quote(x.Name))
		case x.BurstMs*x.RepeatHz >= 1e3:
			burst.Errorf("%g ms fills the whole period of repeat_hz = %g, so this is steady noise; is it in µs?", x.BurstMs, x.RepeatHz)
		}
		lines, often := r.names.listOrAll(t.Get("lines")), "once"
		for _, i := range lines {
			r.Framings[i].Impulses = append(r.Framings[i].Impulses, x)
		}
		if x.RepeatHz > 0 {
			often = fmt.Sprintf("%g times a second", x.RepeatHz)
		}
		r.Impulses = append(r.Impulses, x)
		r.assume("The impulse %q lasts %g ms, comes %s, and reaches %d of %d lines. It ruins every symbol that it can touch.", x.Name, x.BurstMs, often, len(lines), len(r.Framings))
		t.Done()
	}
}

// exportedImpulse is an [[impulse]].
type exportedImpulse struct {
	Name     string   `toml:"name"`
	BurstMs  float64  `toml:"burst_ms"`
	RepeatHz float64  `toml:"repeat_hz,omitzero"`
	Lines    []string `toml:"lines"`
}

// exportedFraming is the keys of [model] that say how its users are protected.
type exportedFraming struct {
	Profile     []string  `toml:"profile,omitempty"`
	Protection  []string  `toml:"protection,omitempty"`
	INP         []float64 `toml:"inp,omitempty"`
	DelayMs     []float64 `toml:"delay_ms,omitempty"`
	INPRein     []float64 `toml:"inp_rein,omitempty"`
	BearerShare []float64 `toml:"bearer_share,omitempty"`
}

// exportFraming adds the impulses and the protection, if there are any. It states every efficiency, so that none is worked out anew.
func (s *Scenario) exportFraming(e *exported) {
	if !s.statesFraming() {
		return
	}
	x := &e.Model
	x.Efficiency = nil
	for i, l := range s.Framings {
		x.Efficiency, x.Profile = append(x.Efficiency, s.Model.Modem(i).Efficiency), append(x.Profile, l.System.Profile)
		x.Protection, x.BearerShare = append(x.Protection, kindName(l.Kind)), append(x.BearerShare, l.BearerShare)
		x.INP, x.DelayMs, x.INPRein = append(x.INP, l.INP), append(x.DelayMs, l.DelayMs), append(x.INPRein, l.INPRein)
	}
	for key, values := range map[string]*[]float64{framing.INPKey: &x.INP, framing.DelayKey: &x.DelayMs, framing.ReinKey: &x.INPRein} {
		if !s.usesKey(key) {
			*values = nil
		}
	}
	if s.Impulses == nil {
		x.BearerShare = nil
	}
	for _, impulse := range s.Impulses {
		var lines []string
		for i, l := range s.Framings {
			if slices.Contains(l.Impulses, impulse) {
				lines = append(lines, s.Model.Users[i])
			}
		}
		e.Impulses = append(e.Impulses, exportedImpulse{impulse.Name, impulse.BurstMs, impulse.RepeatHz, lines})
	}
}
