package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/config"
)

const (
	maxKHz = 2e6
	maxDB  = 300
)

func spellings(pairs ...string) []config.Alias {
	var aliases []config.Alias
	for i := 0; i < len(pairs); i += 2 {
		aliases = append(aliases, config.Alias{Spelling: pairs[i], Choice: pairs[i+1]})
	}
	return aliases
}

func profileName(key config.Value) string {
	aliases := spellings("adsl2", "adsl", "adsl2plus", "adsl2+", "gfast106", "gfast-106a", "gfast212", "gfast-212a", "vplus", "vdsl2-35b")
	for _, name := range channel.ProfileNames() {
		if family, variant, ok := strings.Cut(name, "-"); ok {
			aliases = append(aliases, spellings(variant, name, family+"profile"+variant, name, strings.TrimSuffix(family, "2")+variant, name)...)
		}
	}
	return key.Choice("vdsl2-17a", channel.ProfileNames(), aliases...)
}

func cableName(key config.Value, fallback string) string {
	return key.Choice(fallback, channel.CableNames(), spellings("24awg", "awg24", "26awg", "awg26", "tp2", "awg24", "tp1", "awg26", "dwug", "bt-dwug")...)
}

// band reads [low, high] in kHz.
func band(key config.Value) (channel.Band, bool) {
	low, high, ok := key.Interval(0, maxKHz)
	return channel.Band{Low: 1e3 * low, High: 1e3 * high}, ok
}

// bands reads a list of bands, or a single one.
func bands(key config.Value) (list []channel.Band, keys []config.Value) {
	items := key.List()
	if len(items) > 0 && !items[0].IsList() {
		items = []config.Value{key}
	}
	for _, item := range items {
		if b, ok := band(item); ok {
			list, keys = append(list, b), append(keys, item)
		}
	}
	return list, keys
}

// level reads a density in dBm/Hz, and warns if it is above the plausible.
func level(key config.Value, fallback, plausible float64) float64 {
	x := key.Number(fallback, -maxDB, maxDB)
	if key.Given() && x > plausible {
		key.Warnf("%g dBm/Hz is implausibly high; is the minus sign missing, or the unit another?", x)
	}
	return x
}

// power reads a line's budget in dBm.
func power(key config.Value, fallback float64) float64 {
	dbm := key.Number(fallback, -maxDB, maxDB)
	if key.Given() && dbm > 30 {
		key.Warnf("%g dBm is over a watt; if it is in mW, write %.1f", dbm, channel.ToDB(dbm))
	} else if key.Given() && dbm <= -40 {
		key.Warnf("%g dBm looks like a density in dBm/Hz; this key is the line's total power", dbm)
	}
	return dbm
}

// profile reads the keys of [system] that describe the DSL system.
func (r *reader) profile(t *config.Table) channel.Profile {
	name, direction := profileName(t.Need("profile", `"vdsl2-17a"`)), channel.Downstream
	if t.Get("direction").Choice("downstream", []string{"downstream", "upstream"},
		spellings("down", "downstream", "ds", "downstream", "up", "upstream", "us", "upstream")...) == "upstream" {
		direction = channel.Upstream
	}
	p, _ := channel.ProfileByName(name, direction)
	p.NoiseDBmHz = level(t.Get("noise_dbm_hz"), p.NoiseDBmHz, -60)
	p.PowerDBm = power(t.Get("power_dbm"), p.PowerDBm)
	p.GapDB = t.Get("gap_db").Number(p.GapDB, -100, 100)
	p.MarginDB = t.Get("margin_db").Number(p.MarginDB, -100, 100)
	p.CodingGainDB = t.Get("coding_gain_db").Number(p.CodingGainDB, -100, 100)
	if p.Gap() < 1 {
		t.Warnf("the SNR gap comes to %.4g dB, which is beyond the capacity of the channel; check the signs of gap_db, margin_db and coding_gain_db", channel.ToDB(p.Gap()))
	}
	p.BitCap = t.Get("bit_cap").Number(p.BitCap, 0, 100)
	p.SpacingHz = t.Get("spacing_hz").Number(p.SpacingHz, 100, 1e7)
	p.SymbolRate = t.Get("symbol_rate").Number(p.SymbolRate, 1, 1e7) * t.Get("time_share").Number(1, 1e-3, 1)
	readBands(t.Get("bands_khz"), &p)
	maskText := readMask(t.Get("mask"), &p)
	if notches := t.Get("notches_khz"); notches.IsText() {
		notches.Choice("", []string{"amateur"})
		p.Notches = channel.AmateurBands()
	} else {
		var keys []config.Value
		p.Notches, keys = bands(notches)
		for n, b := range p.Notches {
			warnOfMHz(keys[n], b.High)
		}
	}
	p.NotchDBmHz = level(t.Get("notch_dbm_hz"), p.NotchDBmHz, -30)
	if len(p.Notches) > 0 {
		maskText += fmt.Sprintf(" and %d notches", len(p.Notches))
	}
	r.assume("%s %v, with %s. Background noise is %g dBm/Hz.", p.Name, p.Direction, maskText, p.NoiseDBmHz)
	r.assume("The SNR gap is %.4g dB: %g uncoded, plus %g of margin, less %g of coding gain.", channel.ToDB(p.Gap()), p.GapDB, p.MarginDB, p.CodingGainDB)
	return p
}

// lowestHz is where the lowest band of any DSL begins.
const lowestHz = 25e3

// warnOfMHz warns if a key's highest frequency is too low to be meant in kHz.
func warnOfMHz(key config.Value, highestHz float64) {
	if highestHz < lowestHz {
		key.Warnf("ends at %g kHz, below any DSL band; if it is in MHz, multiply by 1000", highestHz/1e3)
	}
}

func readBands(key config.Value, p *channel.Profile) {
	if !key.Given() {
		return
	}
	list, keys := bands(key)
	if key.IsList() && len(key.List()) == 0 {
		key.Errorf("is empty; give a band such as [[138, 3750]], or leave the key out")
	}
	top := 0.0
	for _, d := range []channel.Direction{channel.Downstream, channel.Upstream} {
		own, _ := channel.ProfileByName(p.Name, d)
		top = max(top, own.Bands[len(own.Bands)-1].High)
	}
	for n, b := range list {
		if first := max(1, math.Ceil(b.Low/p.SpacingHz-1e-9)); !b.Contains(first * p.SpacingHz) {
			keys[n].Errorf("the band is empty: tones lie at multiples of %g kHz; widen it, and give it in kHz", p.SpacingHz/1e3)
		} else if b.High > 1.02*top {
			keys[n].Warnf("reaches %g kHz, beyond the %g kHz of %s; is it in kHz?", b.High/1e3, top/1e3, p.Name)
		} else {
			warnOfMHz(keys[n], b.High)
		}
	}
	if len(list) > 0 {
		p.Bands = list
	}
}

// readMask returns a few words on the mask that it sets.
func readMask(key config.Value, p *channel.Profile) string {
	if !key.IsList() {
		if key.Choice("profile", []string{"profile", "none"}) == "profile" {
			return "the profile's default PSD mask"
		}
		p.Mask = channel.Spectrum{}
		return "no PSD mask"
	}
	p.Mask = channel.Spectrum{}
	if len(key.List()) == 0 {
		key.Errorf(`is empty; give [[kHz, dBm/Hz], ...], or "none"`)
	}
	for _, item := range key.List() {
		khz, _, ok := item.Pair("[kHz, dBm/Hz]", -huge, huge)
		if !ok {
			continue
		}
		if n := len(p.Mask.Points); khz < 0 || n > 0 && 1e3*khz < p.Mask.Points[n-1].Hz {
			item.Errorf("frequencies must be positive and rise from point to point, as [kHz, dBm/Hz]")
		}
		p.Mask.Points = append(p.Mask.Points, channel.Breakpoint{Hz: 1e3 * khz, Level: level(item.List()[1], 0, -10)})
	}
	if n := len(p.Mask.Points); n > 1 {
		warnOfMHz(key, p.Mask.Points[n-1].Hz)
		if last := p.Mask.Points[n-1].Hz; last >= lowestHz && last < p.Bands[0].Low {
			key.Warnf("ends at %g kHz, below every tone; is it in MHz?", last/1e3)
		}
	}
	return "the scenario's PSD mask"
}

func (r *reader) crosstalk(t *config.Table, b *channel.Binder, cable string) {
	models := []string{"ansi", "etsi", "bt", "none"}
	model := t.Get("fext").Choice("ansi", models)
	for n, constant := range []float64{channel.FEXTANSI, channel.FEXTETSI, channel.FEXTBT, 0} {
		if models[n] == model {
			b.FEXT = constant
		}
	}
	offset := t.Get("fext_offset_db").Number(0, -maxDB, 100)
	b.FEXT *= channel.FromDB(offset)
	b.PowerSum = t.Get("fext_sum").Choice("pairwise", []string{"pairwise", "n^0.6"}) == "n^0.6"
	switch n := float64(len(b.Lines) - 1); {
	case t.Get("gains_file").Given():
		r.assume("Direct and crosstalk gains come from %s.", t.Get("gains_file").Text(""))
		if b.OffsetsDB = slices.Repeat([]float64{offset}, len(b.Lines)*len(b.Lines)); t.Get("fext").Given() {
			t.Get("fext").Errorf("has no effect beside gains_file; remove one of them")
		}
	case model == "none" || n < 1:
		r.assume("The cable is %s. There is no crosstalk between lines.", cable)
	case b.PowerSum:
		r.assume("The cable is %s. Crosstalk is the %s 1%% worst-case FEXT, scaled so that the disturbers add by the n^0.6 rule.", cable, strings.ToUpper(model))
	case n == 1:
		r.assume("The cable is %s. Where they run together, the lines couple by the %s 1%% worst-case FEXT. A typical pair couples about 16 dB less.", cable, strings.ToUpper(model))
	default:
		r.assume("The cable is %s. Where they run together, all pairs couple by the %s 1%% worst-case FEXT, summed pair by pair. That is pessimistic: %.1f dB above the n^0.6 rule, and a typical pair couples about 16 dB less.",
			cable, strings.ToUpper(model), 4*math.Log10(n))
	}
	if offset != 0 {
		r.assume("All FEXT is offset by %+g dB.", offset)
	}
}

// backoffSets are unconfirmed defaults of (a, b) for US1 and US2, by the ETSI noise model they suit.
var backoffSets = []struct {
	name     string
	us1, us2 float64 // b; a is 47.3 in US1 and 54 in US2
}{{"etsi-a", 28.01, 19.22}, {"etsi-b", 28.01, 19.22}, {"etsi-c", 21.14, 16.29}, {"etsi-d", 26.21, 17.36}, {"etsi-e", 27.27, 18.1}, {"etsi-f", 19.77, 15.77}}

func (r *reader) backoff(key config.Value, b *channel.Binder) {
	if key.IsText() {
		choices := []string{"none"}
		for _, set := range backoffSets {
			choices = append(choices, set.name)
		}
		choice := key.Choice("none", choices)
		for _, set := range backoffSets {
			if set.name == choice {
				b.Backoff = []channel.Backoff{{Band: channel.Band{Low: 3750e3, High: 5200e3}, A: 47.3, B: set.us1}, {Band: channel.Band{Low: 8500e3, High: 12000e3}, A: 54, B: set.us2}}
			}
		}
	} else {
		for _, t := range key.Tables() {
			span, ok := band(t.Need("band_khz", "[3750, 5200]"))
			if ok {
				warnOfMHz(t.Get("band_khz"), span.High)
			}
			b.Backoff = append(b.Backoff, channel.Backoff{Band: span, A: t.Need("a", "47.3").Number(40, 0, 200), B: t.Need("b", "28.01").Number(0, 0, 200)})
			t.Done()
		}
	}
	if len(b.Backoff) > 0 && b.Profile.Direction != channel.Upstream {
		key.Errorf(`power back-off applies upstream; set direction = "upstream", or remove the key`)
	}
	for _, o := range b.Backoff {
		r.assume("Upstream power back-off holds the received PSD at -%g - %g·√f(MHz) dBm/Hz in %g-%g kHz.", o.A, o.B, o.Band.Low/1e3, o.Band.High/1e3)
	}
}

func (r *reader) vectoring(key config.Value, b *channel.Binder) {
	grouped := make([]bool, len(b.Lines))
	for _, t := range key.Tables() {
		g := channel.VectoringGroup{Lines: r.names.listOrAll(t.Get("lines")), DepthDB: t.Need("depth_db", "25").Number(0, 0, math.Inf(1))}
		for _, i := range g.Lines {
			if grouped[i] {
				t.Errorf("line %q is in two vectoring groups; keep it in one", b.Lines[i].Name)
			}
			if grouped[i] = true; measuredNoise(b.Lines[i]) && !b.Lines[i].Measured.AddCrosstalk {
				t.Warnf("line %q gains nothing from vectoring: its crosstalk is part of its measured QLN, which is left as it is", b.Lines[i].Name)
			}
		}
		b.Vectoring = append(b.Vectoring, g)
		r.assume("Vectoring cancels %g dB of the crosstalk within a group of %d lines, and none from or into other lines.", g.DepthDB, len(g.Lines))
		t.Done()
	}
}
