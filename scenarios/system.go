package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
)

const (
	maxKHz  = 2e6
	maxDB   = 300
	wattDBm = 30
)

func spellings(pairs ...string) []config.Alias {
	var aliases []config.Alias
	for i := 0; i < len(pairs); i += 2 {
		aliases = append(aliases, config.Alias{Spelling: pairs[i], Choice: pairs[i+1]})
	}
	return aliases
}

func profileName(key config.Value, fallback string) string {
	aliases := spellings("adsl2", "adsl", "adsl2plus", "adsl2+", "gfast106", "gfast-106a", "gfast212", "gfast-212a", "vplus", "vdsl2-35b")
	for _, name := range channel.ProfileNames() {
		if family, variant, ok := strings.Cut(name, "-"); ok {
			aliases = append(aliases, spellings(variant, name, family+"profile"+variant, name, strings.TrimSuffix(family, "2")+variant, name)...)
		}
	}
	return key.Choice(fallback, channel.ProfileNames(), aliases...)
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
	if key.Given() && dbm > wattDBm {
		key.Warnf("%g dBm is over a watt; if it is in mW, write %.1f", dbm, channel.ToDB(dbm))
	} else if key.Given() && dbm <= -40 {
		key.Warnf("%g dBm looks like a density in dBm/Hz; this key is the line's total power", dbm)
	}
	return dbm
}

func warnOfNegativeMargin(key config.Value, db float64) {
	if db < 0 {
		key.Warnf("%g dB is negative, so more bits are loaded than can be carried without errors; a usual margin is 6", db)
	}
}

// warnOfExcessPower warns of each power_dbm that gives a line more than its profile allows, unless the line's own modem reports as much.
func (r *reader) warnOfExcessPower(system *config.Table) {
	var warned []*config.Table
	for _, l := range r.lines {
		t := l.t
		if !l.gives("power_dbm") {
			t = system
		}
		limit, _ := channel.ProfileByName(l.profile.Name, l.profile.Direction)
		reported := l.measured != nil && l.PowerDBm <= l.measured.Capture.PowerDBm
		if key := t.Peek("power_dbm"); key.Given() && l.PowerDBm > limit.PowerDBm && l.PowerDBm <= wattDBm && !reported && !slices.Contains(warned, t) {
			key.Warnf("%g dBm is above the %g dBm that %s allows %v; it is used all the same", l.PowerDBm, limit.PowerDBm, limit.Name, limit.Direction)
			warned = append(warned, t)
		}
	}
}

// profile reads the keys of [system] that describe the DSL system.
func (r *reader) profile(t *config.Table) (channel.Profile, spectrumKeys) {
	t.Get("direction")
	p, _ := channel.ProfileByName(profileName(t.Need("profile", `"vdsl2-17a"`), "vdsl2-17a"), r.Direction)
	r.keepOwnDirection(t, p.Family())
	r.preset = readPreset(t.Get("preset"), p.Family())
	p.NoiseDBmHz = level(t.Get("noise_dbm_hz"), cmp.Or(r.preset.noiseDBmHz, p.NoiseDBmHz), -60)
	p.PowerDBm = power(t.Get("power_dbm"), p.PowerDBm)
	p.GapDB = t.Get("gap_db").Number(p.GapDB, -100, 100)
	p.MarginDB = t.Get("margin_db").Number(p.MarginDB, -100, 100)
	warnOfNegativeMargin(t.Get("margin_db"), p.MarginDB)
	p.CodingGainDB = t.Get("coding_gain_db").Number(p.CodingGainDB, -100, 100)
	if p.Gap() < 1 {
		t.Warnf("the SNR gap comes to %.4g dB, which is beyond the capacity of the channel; check the signs of gap_db, margin_db and coding_gain_db", channel.ToDB(p.Gap()))
	}
	p.BitCap = t.Get("bit_cap").Number(p.BitCap, 0, 100)
	p.SpacingHz = t.Get("spacing_hz").Number(p.SpacingHz, 100, 1e7)
	p.SymbolRate = t.Get("symbol_rate").Number(p.SymbolRate, 1, 1e7) * t.Get("time_share").Number(1, 1e-3, 1)
	if share := t.Get("time_share"); share.Given() && p.Family() != "gfast" {
		share.Warnf("is for G.fast, whose directions take turns; it lowers the rates of %s too, so use efficiency for overhead", p.Name)
	}
	keys := readSpectrumKeys(t, p)
	p = keys.apply(p)
	p.NotchDBmHz = level(t.Get("notch_dbm_hz"), p.NotchDBmHz, -30)
	return p, keys
}

// ownProfile reads the keys by which a line differs from the system's profile. It returns nil if there are none, and the name of any band plan.
func (r *reader) ownProfile(t *config.Table, name string, common channel.Profile, d lineDefaults) (own *channel.Profile, plan string) {
	key, p := t.Get("profile"), common
	if key.Given() {
		p.Name = profileName(key, common.Name)
	}
	defaults, _ := channel.ProfileByName(p.Name, p.Direction)
	if system, _ := channel.ProfileByName(common.Name, p.Direction); defaults.SpacingHz != system.SpacingHz {
		key.Errorf("%s has tones of %g kHz, and the system's %s has %g; the lines of a binder share one spacing, so add this one as a [[system.alien]]",
			p.Name, defaults.SpacingHz/1e3, common.Name, system.SpacingHz/1e3)
	}
	p.Bands, p.Mask = defaults.Bands, defaults.Mask
	if !d.powerGiven {
		p.PowerDBm = defaults.PowerDBm
	}
	keys := readSpectrumKeys(t, p)
	if p.Name == common.Name && !keys.given() {
		return nil, d.spectrum.plan.value
	}
	keys = keys.inherit(d.spectrum, p, common)
	p = keys.apply(p)
	r.assume("Line %q is %s, in %s kHz.", name, keys.describe(p), bandList(p.Bands))
	return &p, keys.plan.value
}

func bandList(bands []channel.Band) string {
	var parts []string
	for _, b := range bands {
		parts = append(parts, fmt.Sprintf("%g-%g", b.Low/1e3, b.High/1e3))
	}
	return strings.Join(parts, ", ")
}

func (r *reader) crosstalk(t *config.Table, b *channel.Binder, cable string) {
	models := []string{"ansi", "etsi", "bt", "none"}
	model := t.Get("fext").Choice("ansi", models)
	for n, constant := range []float64{channel.FEXTANSI, channel.FEXTETSI, channel.FEXTBT, 0} {
		if models[n] == model {
			b.FEXT = constant
		}
	}
	offset := t.Get("fext_offset_db").Number(r.preset.fextOffsetDB, -maxDB, 100)
	b.FEXT, r.fextOffsetDB, r.fextOffsetGiven = b.FEXT*channel.FromDB(offset), offset, t.Get("fext_offset_db").Given()
	b.Neighbours = channel.Neighbours{Count: t.Get("neighbours").Int(r.preset.neighbours, 0, channel.MaxUsers), FEXT: b.FEXT}
	sum := t.Get("fext_sum").Choice(r.preset.fextSum, []string{"pairwise", "n^0.6", "fsan"})
	b.PowerSum, b.FSAN = sum == "n^0.6", sum == "fsan"
	if t.Get("gains_file").Given() {
		b.Neighbours = channel.Neighbours{}
		if b.OffsetsDB = slices.Repeat([]float64{offset}, len(b.Lines)*len(b.Lines)); t.Get("fext").Given() {
			t.Get("fext").Errorf("has no effect beside gains_file; remove one of them")
		}
	}
	r.assumeCrosstalk(t, b, cable, model, offset)
}

// unequalDB is how far the n^0.6 rule may understate a line's crosstalk before it gets a warning.
const unequalDB = 1

func warnOfUnequalDisturbers(key config.Value, m *channel.Model) {
	if i, db := m.PowerSumShortfall(); db > unequalDB {
		key.Warnf(`n^0.6 holds for equal disturbers, and those of %q are far from equal: it understates that line's crosstalk by %.1f dB, so its rate is too high; use "fsan"`, m.Users[i], db)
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
		r.warnOfVectoring(t, g.Lines)
		b.Vectoring = append(b.Vectoring, g)
		r.assume("Vectoring cancels %g dB of the crosstalk within a group of %d lines, and none from or into other lines.", g.DepthDB, len(g.Lines))
		t.Done()
	}
}

// warnOfVectoring warns of a group that has nothing to cancel, or that no real system could form.
func (r *reader) warnOfVectoring(t *config.Table, group []int) {
	coupled := slices.ContainsFunc(group, func(i int) bool {
		return slices.ContainsFunc(group, func(j int) bool { return r.lines[i].runsBeside(j) })
	})
	switch {
	case len(group) > 0 && !r.lines[0].fextOff() && slices.ContainsFunc(group, func(i int) bool { return r.lines[i].hasNeighbours() }):
	case len(group) == 1:
		warnIdle(t.Value, "the group has one line, and only the crosstalk within a group is cancelled")
	case len(group) > 1 && (!coupled || r.lines[0].fextOff()):
		warnIdle(t.Value, "there is no crosstalk between the group's lines")
	}
	if n := slices.IndexFunc(group, func(i int) bool { return r.lines[i].profile.Family() == "adsl" }); n >= 0 {
		l := r.lines[group[n]]
		t.Warnf("line %q runs %s, which has no vectoring; the model cancels its crosstalk all the same, so leave it out of `lines`", l.line().Name, l.profile.Name)
	}
}
