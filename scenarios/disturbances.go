package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/files/table"
)

// A source is a disturbance, how to describe it among the assumptions, and what to call it if λ brings it in.
type source struct {
	channel.Disturbance
	about string
	cause Cause
}

// disturbances reads the sources of noise under [system], which are steady, or
// under [perturbation], which rise with λ.
func (r *reader) disturbances(parent *config.Table, b *channel.Binder, window float64, rising bool) {
	carrier := func(t *config.Table) source { return readCarrier(t, b, window) }
	for _, kind := range []struct {
		key  string
		read func(*config.Table) source
	}{{"interferer", interferer}, {"carrier", carrier}, {"alien", alien}, {"spectrum", r.spectrum}} {
		for _, t := range parent.Get(kind.key).Tables() {
			before := r.log.Count()
			s := kind.read(t)
			lines := r.names.listOrAll(t.Get("lines"))
			if t.Done(); r.log.Count() > before {
				continue
			}
			audible := heard(s.Disturbance, b)
			_, unsound := b.Tones()
			if !audible {
				t.Warnf("falls on no tone in use, so it changes nothing; are its frequencies in kHz?")
			} else if unsound == nil && !slices.ContainsFunc(lines, func(i int) bool { return r.lines[i].hears(s.Disturbance) }) {
				warnIdle(t.Value, "the lines that receive it use none of its tones")
				audible = false
			}
			if n := slices.IndexFunc(lines, func(i int) bool { return b.Lines[i].Loop == nil }); n >= 0 && kind.key == "alien" {
				t.Warnf("gives no FEXT to a line without a length, such as %q; give it length_m", b.Lines[lines[n]].Name)
			}
			for _, i := range lines {
				r.lines[i].hearsAlien = r.lines[i].hearsAlien || kind.key == "alien"
				r.lines[i].hearsLeakage = r.lines[i].hearsLeakage || kind.key == "carrier" && t.Get("leakage").Bool(true)
				if l := &b.Lines[i]; rising {
					l.Rising = append(l.Rising, s.Disturbance)
				} else {
					if l.Steady = append(l.Steady, s.Disturbance); measuredNoise(*l) {
						t.Warnf("is added to the measured QLN of %q; if it was there during the capture it now counts twice, so leave that line out of `lines`", l.Name)
					}
				}
			}
			when := "At every λ"
			if rising {
				when = "At λ = 1, rising from nothing at λ = 0"
			}
			r.assume("%s, %d of %d lines receive %s.", when, len(lines), len(b.Lines), s.about)
			if rising && audible {
				s.cause.Lines = lines
				r.Causes = append(r.Causes, s.cause)
			}
		}
	}
}

func heard(d channel.Disturbance, b *channel.Binder) bool {
	tones, err := b.Tones()
	return err != nil || slices.ContainsFunc(tones, func(k int) bool { return fallsOn(d, b.Profile, k) })
}

func fallsOn(d channel.Disturbance, p channel.Profile, tone int) bool {
	return d.Density(channel.Receiver{Hz: float64(tone) * p.SpacingHz, SpacingHz: p.SpacingHz, Direction: p.Direction, Gain: 1, Length: 1}) > 0
}

func interferer(t *config.Table) source {
	span, _ := band(t.Need("band_khz", "[3500, 3800]"))
	n := channel.BandNoise{Band: span, Level: level(t.Need("level_dbm_hz", "-110"), -140, -30)}
	return source{n, fmt.Sprintf("noise of %g dBm/Hz in %g-%g kHz", n.Level, span.Low/1e3, span.High/1e3), interfererCause(n)}
}

func readCarrier(t *config.Table, b *channel.Binder, window float64) source {
	kind, width := t.Get("kind").Choice("am", []string{"am", "amateur"}, spellings("ham", "amateur")...), 9.0
	if kind == "amateur" {
		width = 3
	}
	if t.Get("width_khz").Given() {
		warnIdle(t.Get("kind"), "it only chooses the default of width_khz")
	}
	powerKey := t.Need("power_dbm", "-50")
	c := channel.Carrier{
		Hz:       1e3 * t.Need("frequency_khz", "1089").Number(0, 0, maxKHz),
		WidthHz:  1e3 * t.Get("width_khz").Number(width, 0, maxKHz),
		PowerDBm: powerKey.Number(-50, -maxDB, maxDB),
	}
	if c.PowerDBm > 10 {
		powerKey.Warnf("%g dBm is more than a modem sends; this key is the power that reaches the receiver", c.PowerDBm)
	}
	about := fmt.Sprintf("a radio carrier of %g dBm at %g kHz, %g kHz wide", c.PowerDBm, c.Hz/1e3, c.WidthHz/1e3)
	if !t.Get("leakage").Bool(true) {
		return source{c, about + ", on its own tones only", carrierCause(c)}
	}
	if t.Get("frequency_khz").Given() && !heard(c, b) && (c.Hz < lowestHz || c.Hz > b.Profile.TopHz()) {
		t.Warnf("falls on no tone in use, so only its leakage counts; is its frequency in kHz?")
	}
	return source{c.Leaking(window), about + fmt.Sprintf(", which leaks into other tones through a receiver window of roll-off %.4g", window), carrierCause(c)}
}

func alien(t *config.Table) source {
	name, count := profileName(t.Need("profile", `"adsl2+"`), "adsl2+"), t.Get("count").Int(1, 1, channel.MaxUsers)
	down, _ := channel.ProfileByName(name, channel.Downstream)
	up, _ := channel.ProfileByName(name, channel.Upstream)
	cause := Cause{Name: fmt.Sprintf("the crosstalk of the alien %s lines", name), Unit: unitRelative}
	return source{channel.NewAlien(down, up, count), fmt.Sprintf("FEXT and NEXT from %d alien %s lines, which load flat", count, name), cause}
}

func (r *reader) spectrum(key *config.Table) source {
	const colLevel = table.AfterFrequency
	var s channel.Spectrum
	t, path := r.open(key.Need("file", `"noise.csv"`), table.Layout{
		Columns:  table.WithFrequency(table.Column{"level_dbm_hz", "psd_dbm_hz", "noise_dbm_hz", "qln_dbm_hz", "dbm_hz"}),
		Required: [][]int{{table.Hz, table.KHz, table.MHz}, {colLevel}},
	})
	if t == nil {
		return source{Disturbance: s}
	}
	lines, before := map[float64]int{}, r.log.Count()
	for t.Next() {
		hz, okHz := t.Frequency()
		x, okLevel := t.Number(colLevel)
		if first, repeated := lines[hz]; okHz && repeated {
			t.Errorf("duplicate row: line %d has this frequency too", first)
		} else if okLevel && x > 0 {
			t.Reject(colLevel, "no noise is this high; is the minus sign missing?")
		} else if okHz && okLevel {
			s.Points, lines[hz] = append(s.Points, channel.Breakpoint{Hz: hz, Level: x}), t.Line()
		}
	}
	if len(lines) < 2 && r.log.Count() == before {
		r.log.Errorf(path, 0, "a spectrum needs at least two rows")
	}
	slices.SortFunc(s.Points, func(a, b channel.Breakpoint) int { return cmp.Compare(a.Hz, b.Hz) })
	name := "the noise spectrum in " + strings.TrimSpace(key.Get("file").Text(""))
	return source{s, name, Cause{Name: name, Unit: unitRelative}}
}
