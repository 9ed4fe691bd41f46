package scenarios

import (
	"fmt"
	"math"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
)

// A setting is the value of a key, and the key to blame for it.
type setting[T any] struct {
	key   config.Value
	value T
}

func (s setting[T]) given() bool { return s.key.Given() }

// or returns the setting if it is given, and else the other.
func (s setting[T]) or(other setting[T]) setting[T] {
	if s.given() {
		return s
	}
	return other
}

// spectrumKeys are the keys that say where a line may send, and how strongly. They stand in [system] or in a [[line]].
type spectrumKeys struct {
	bands, notches setting[[]channel.Band]
	plan, us0      setting[string]
	mask           setting[*channel.Spectrum] // nil for the profile's own
}

// readSpectrumKeys reads a table's keys. The profile is the one that they are meant for.
func readSpectrumKeys(t *config.Table, p channel.Profile) spectrumKeys {
	var k spectrumKeys
	k.bands.key, k.plan.key, k.us0.key, k.mask.key, k.notches.key = t.Get("bands_khz"), t.Get("band_plan"), t.Get("us0"), t.Get("mask"), t.Get("notches_khz")
	k.bands.value = readBands(k.bands.key, p)
	k.plan.value = k.plan.key.Choice("", channel.BandPlanNames(),
		spellings("998", "998ADE17", "na", "north-american", "north america", "north-american", "annex a", "north-american")...)
	k.us0.value = k.us0.key.Choice("", []string{"a", "b", "m", "none"})
	for _, named := range []config.Value{k.plan.key, k.us0.key} {
		if named.Given() && k.bands.given() {
			named.Errorf("cannot stand beside bands_khz, which lists every band itself; remove one of them")
		}
	}
	if k.bands.value != nil {
		p.Bands = k.bands.value
	}
	k.mask.value = readMask(k.mask.key, p.Bands[0].Low)
	k.notches.value = readNotches(k.notches.key)
	return k
}

func (k spectrumKeys) given() bool {
	return k.bands.given() || k.plan.given() || k.us0.given() || k.mask.given() || k.notches.given()
}

// inherit fills in what a line leaves out from the system's keys, as far as those suit the line's profile.
func (k spectrumKeys) inherit(system spectrumKeys, own, common channel.Profile) spectrumKeys {
	k.mask, k.notches = k.mask.or(system.mask), k.notches.or(system.notches)
	if k.bands.given() {
		return k
	}
	if _, err := own.WithUS0(system.us0.value); err == nil && own.Family() == common.Family() {
		k.us0 = k.us0.or(system.us0)
	}
	if k.plan.given() {
		return k
	}
	if own.Family() == "vdsl2" {
		k.plan = system.plan
		if below, ok := strings.CutSuffix(k.plan.value, "35"); ok && own.Name != "vdsl2-35b" {
			k.plan.value = below + "17" // the same bands, as far as the line reaches
		}
	}
	k.bands = system.bands
	if own.Name != common.Name && k.bands.value != nil {
		k.bands.value = channel.Band{High: own.TopHz()}.Clip(k.bands.value)
		if k.bands.value == nil {
			k.bands.key.Errorf("has no band within the reach of %s; give that line its own bands_khz", own.Name)
		}
	}
	return k
}

// apply returns a profile with the keys' changes to its default bands and mask.
func (k spectrumKeys) apply(p channel.Profile) channel.Profile {
	named := func(s setting[string], change func(channel.Profile, string) (channel.Profile, error)) {
		if s.value == "" {
			return
		}
		changed, err := change(p, s.value)
		switch {
		case err != nil:
			s.key.Errorf("%v; remove the key, or change the profile", err)
		case len(changed.Bands) == 0:
			s.key.Errorf("leaves no %v band; remove the key, or change the bands", p.Direction)
		default:
			p = changed
		}
	}
	if k.bands.value != nil {
		p.Bands = k.bands.value
	}
	named(k.plan, channel.Profile.WithBandPlan)
	named(k.us0, channel.Profile.WithUS0)
	if k.mask.value != nil {
		p.Mask = *k.mask.value
	}
	p.Notches = k.notches.value
	return p
}

// describe says in a few words what a profile is, with these keys.
func (k spectrumKeys) describe(p channel.Profile) string {
	text := fmt.Sprintf("%s %v", p.Name, p.Direction)
	if k.plan.value != "" {
		text += " on band plan " + k.plan.value
	}
	switch k.us0.value {
	case "":
	case "none":
		text += ", without US0"
	default:
		text += ", US0 of type " + strings.ToUpper(k.us0.value)
	}
	switch {
	case k.mask.value == nil:
		text += ", with the profile's default PSD mask"
	case k.mask.value.Points == nil:
		text += ", with no PSD mask"
	default:
		text += ", with the scenario's PSD mask"
	}
	if len(p.Notches) > 0 {
		text += fmt.Sprintf(" and %d notches", len(p.Notches))
	}
	return text
}

// lowestHz is where the lowest band of any DSL begins.
const lowestHz = 25e3

// warnOfMHz warns if a key's highest frequency is too low to be meant in kHz.
func warnOfMHz(key config.Value, highestHz float64) {
	if highestHz < lowestHz {
		key.Warnf("ends at %g kHz, below any DSL band; if it is in MHz, multiply by 1000", highestHz/1e3)
	}
}

func readBands(key config.Value, p channel.Profile) []channel.Band {
	const (
		edgeRounding = 1e-9 // of a tone, in a band's edge
		overreach    = 1.02 // lets a band end at the round figure above a profile's last tone
	)
	list, keys := bands(key)
	if key.IsList() && len(key.List()) == 0 {
		key.Errorf("is empty; give a band such as [[138, 3750]], or leave the key out")
	}
	for n, b := range list {
		first := max(1, math.Ceil(b.Low/p.SpacingHz-edgeRounding))
		switch {
		case !b.Contains(first * p.SpacingHz):
			keys[n].Errorf("the band is empty: tones lie at multiples of %g kHz; widen it, and give it in kHz", p.SpacingHz/1e3)
		case b.High > overreach*p.TopHz():
			keys[n].Warnf("reaches %g kHz, beyond the %g kHz of %s; is it in kHz?", b.High/1e3, p.TopHz()/1e3, p.Name)
		default:
			warnOfMHz(keys[n], b.High)
		}
	}
	return list
}

// readMask returns nil for the profile's own mask.
func readMask(key config.Value, firstToneHz float64) *channel.Spectrum {
	mask := &channel.Spectrum{}
	if !key.IsList() {
		if key.Choice("profile", []string{"profile", "none"}) == "profile" {
			return nil
		}
		return mask
	}
	if len(key.List()) == 0 {
		key.Errorf(`is empty; give [[kHz, dBm/Hz], ...], or "none"`)
	}
	for _, item := range key.List() {
		khz, _, ok := item.Pair("[kHz, dBm/Hz]", -huge, huge)
		if !ok {
			continue
		}
		if n := len(mask.Points); khz < 0 || n > 0 && 1e3*khz < mask.Points[n-1].Hz {
			item.Errorf("frequencies must be positive and rise from point to point, as [kHz, dBm/Hz]")
		}
		mask.Points = append(mask.Points, channel.Breakpoint{Hz: 1e3 * khz, Level: level(item.List()[1], 0, -10)})
	}
	if n := len(mask.Points); n > 1 {
		last := mask.Points[n-1].Hz
		warnOfMHz(key, last)
		if last >= lowestHz && last < firstToneHz {
			key.Warnf("ends at %g kHz, below every tone; is it in MHz?", last/1e3)
		}
	}
	return mask
}

func readNotches(key config.Value) []channel.Band {
	if key.IsText() {
		if key.Choice("none", []string{"amateur", "none"}) == "none" {
			return nil
		}
		return channel.AmateurBands()
	}
	notches, keys := bands(key)
	for n, b := range notches {
		warnOfMHz(keys[n], b.High)
	}
	return notches
}
