package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/framing"
)

// An idleRule says when some keys do nothing for a line, whether the line gives them or inherits them.
type idleRule struct {
	keys    string // separated by spaces
	applies func(readLine) bool
	why     string
}

const (
	lengthKeys = "length_m length_ft length_km sections attenuation_db"
	startKeys  = "start_m start_ft start_km"
	fextKeys   = "fext fext_offset_db fext_sum"
)

// idleRules are tried in order. A key that can be without effect needs a row here, or TestEveryKeyActsOrIsNamed fails.
var idleRules = []idleRule{
	{targetUpKey, func(l readLine) bool { return !l.upTargets }, `the direction is downstream; set direction = "both" or "upstream"`},
	{targetKey, func(l readLine) bool { return l.upTargets }, "where a line has target_up_mbps, this is only for the downstream"},
	{startKeys, readLine.alone, "there is only one line, so its place does not matter"},
	{"neighbours", func(l readLine) bool { return l.tabulated }, "gains_file gives the crosstalk"},
	{fextKeys + " add_crosstalk", func(l readLine) bool { return l.alone() && !l.hasNeighbours() }, "there is only one line, so no crosstalk is modelled"},
	{fextKeys + " neighbours", readLine.holdsCrosstalk, "a measured noise holds its crosstalk already, so none is modelled"},
	{"fext_offset_db fext_sum neighbours add_crosstalk " + startKeys, readLine.fextOff, `fext is "none"`},
	{fextKeys + " add_crosstalk", func(l readLine) bool { return l.apart() && !l.hasNeighbours() }, "no other line runs beside the line"},
	{"fext_sum", func(l readLine) bool { return len(l.binder.Lines)+l.binder.Neighbours.Count == 2 }, "a line has only one disturber, so there is nothing to add up"},
	{"add_crosstalk", func(l readLine) bool { return !measuredNoise(l.Line) }, "a line without measured noise always gets modelled crosstalk"},
	{"tone_group", func(l readLine) bool { return l.measured == nil || l.measured.Summary }, "the line has no capture"},
	{"tone_group", func(l readLine) bool { return l.groupsStated }, "the capture itself shows the size of its groups"},
	{"quiet_file", readLine.quietNoiseUnused, "the line works from the SNR of its measured_file, and not from QLN"},

	{startKeys, func(l readLine) bool { return l.tabulated }, "gains_file gives the crosstalk"},
	{startKeys, func(l readLine) bool { return !l.placeCounts() }, "every line's measured noise holds its crosstalk already, so none is modelled"},
	{lengthKeys, func(l readLine) bool { return l.tabulated && !l.hearsAlien }, "gains_file gives the gains"},
	{lengthKeys, func(l readLine) bool { return l.hasHlog() && !l.lengthCounts() }, "the gain is measured, and no modelled crosstalk depends on the length"},
	{lengthKeys, func(l readLine) bool { return !l.lengthCounts() }, "rates and margins come from the measured SNR, and the length only shifts the levels shown in dBm"},
	{"cable", func(l readLine) bool { return l.tabulated && !l.hasFeeder() }, "gains_file gives the gains"},
	{"cable", func(l readLine) bool { return l.measured != nil && !l.cableCounts() }, "rates and margins come from the capture, and no modelled crosstalk depends on the cable"},
	{"cable", func(l readLine) bool { return l.sectionsNameCables() && !l.hasFeeder() }, "every section names its own cable"},

	{"noise_dbm_hz", func(l readLine) bool { return measuredNoise(l.Line) && !(l.lengthGuessed() && l.lengthCounts()) }, "a measured noise takes the place of the background; to change it, use noise_db"},
	{"receiver_window", func(l readLine) bool { return !l.hearsLeakage }, "there is no carrier that leaks"},

	{"gap_db coding_gain_db", readLine.noiseAssumed, "the line's noise is fitted to its modem's rate, under the profile's own gap"},
	{"efficiency", func(l readLine) bool { return l.noiseAssumed() && !l.modem.efficiencyGiven }, "the modem's protection gives the line's efficiency"},
	{"gap_db coding_gain_db", func(l readLine) bool { return l.Calibrated }, "a calibrated line's gap is fitted to its modem"},
	{"efficiency symbol_rate time_share", readLine.efficiencyFitted, "a calibrated line's net rate is fitted to its modem's"},
	{"max_margin_db", func(l readLine) bool { return l.Calibrated }, "a calibrated line has trained already"},

	{"inp delay_ms inp_rein", func(l readLine) bool { return l.protection == framing.Unstated }, "no protection is stated; add that key"},
	{"inp delay_ms inp_rein", func(l readLine) bool { return l.protection == framing.Fast }, "the fast path does not protect against impulses"},
	{"inp_rein", func(l readLine) bool { return l.protection == framing.Interleaved }, "under interleaving, inp also covers the bursts that repeat"},

	{"band_plan us0", readLine.keepsModemBands, "a calibrated line keeps its modem's bands, unless bands_khz gives others"},
	{"band_plan", func(l readLine) bool { return l.profile.Family() != "vdsl2" }, "band plans are for VDSL2 lines"},
	{"band_plan", readLine.planSelectsSameTones, "a line sends only on the tones of its capture, and the plan leaves it the same ones"},
	{"us0", func(l readLine) bool { return !l.gives("us0") && l.profile.Family() != l.binder.Profile.Family() }, "a line of another family does not inherit it"},
	{"mask", readLine.maskCancels, "the line is taken to have been captured under the same mask; to ask about less power, use power_dbm, notches_khz or dpbo"},
	{"notch_dbm_hz", func(l readLine) bool { return l.profile.Notches == nil }, "there are no notches; add notches_khz"},
	{"notches_khz notch_dbm_hz", func(l readLine) bool { return l.misses(l.profile.Notches) }, "no notch covers a tone in use"},
	{"backoff", func(l readLine) bool { return l.misses(l.backoffBands()) }, "none of its bands covers a tone in use"},
}

// hiddenBy lists the keys of a line, other than the same one, that take the place of a key of [system].
var hiddenBy = map[string][]string{"bands_khz": {"band_plan"}, "band_plan": {"bands_khz"}, "us0": {"bands_khz"}}

const noEffect = "has no effect: "

// warnIdle says that a key has no effect, if it is given.
func warnIdle(key config.Value, why string) {
	if key.Given() {
		key.Warnf("%s%s", noEffect, why)
	}
}

// whyIdle returns the reason why a key does nothing for the line, or "" if it may do something.
func (l readLine) whyIdle(key string) string {
	for _, rule := range idleRules {
		if strings.Contains(rule.keys, key) && slices.Contains(strings.Fields(rule.keys), key) && rule.applies(l) {
			return rule.why
		}
	}
	return ""
}

// whyNotInherited is whyIdle for a key that stands in a table which all lines share.
func (l readLine) whyNotInherited(key string) string {
	for _, own := range append([]string{key}, hiddenBy[key]...) {
		if l.gives(own) && key != "profile" { // the system's profile is required, and also supplies defaults
			return fmt.Sprintf("a line's own %s wins over it, so change line.*.%[1]s", own)
		}
	}
	if l.otherProtection && slices.Contains(protectionNames, key) {
		return "a line with another kind of protection does not inherit it"
	}
	return l.whyIdle(key)
}

// commonReason joins the reasons of some lines, and returns "" if one of them has none.
func commonReason(lines []readLine, reason func(readLine) string) string {
	var reasons []string
	for _, l := range lines {
		why := reason(l)
		if why == "" {
			return ""
		}
		if !slices.Contains(reasons, why) {
			reasons = append(reasons, why)
		}
	}
	return strings.Join(reasons, "; and ")
}

// warnOfIdleKeys names each key of the shared tables that does nothing for any line, and each key of a line that does nothing for it.
func (r *reader) warnOfIdleKeys(shared ...*config.Table) {
	for _, t := range shared {
		for _, key := range t.Keys() {
			if why := commonReason(r.lines, func(l readLine) string { return l.whyNotInherited(key) }); why != "" {
				warnIdle(t.Peek(key), why)
			}
		}
	}
	// A column of a table would get the same warning on every row, so equal ones are counted.
	type finding struct{ key, why string }
	var order []finding
	places := map[finding][]config.Value{}
	for n, l := range r.lines {
		if n > 0 && r.lines[n-1].t == l.t {
			continue // the lines of a count are alike
		}
		for _, key := range l.t.Keys() {
			f := finding{key, l.whyIdle(key)}
			if f.why == "" || l.t.Peek(key).Source() == "false" { // which asks for nothing
				continue
			}
			if places[f] == nil {
				order = append(order, f)
			}
			places[f] = append(places[f], l.t.Peek(key))
		}
	}
	for _, f := range order {
		if more := len(places[f]) - 1; more > 0 {
			warnIdle(places[f][0], fmt.Sprintf("%s (here and on %d more of the lines)", f.why, more))
		} else {
			warnIdle(places[f][0], f.why)
		}
	}
}

// warnOfPlanBesideGains says what a band plan does where gains_file lacks some of its tones. Whether it dropped any rows, that key's own warning tells.
func (r *reader) warnOfPlanBesideGains(system *config.Table, b *channel.Binder) {
	for _, l := range r.lines {
		key := cmp.Or(given(l.t.Peek("band_plan")), given(system.Peek("band_plan")))
		if key != nil && b.Gains != nil && len(b.Gains.Tones) < len(l.profile.Tones()) {
			key.Warnf("adds no tone that gains_file lacks, and only drops the rows outside its bands")
			return
		}
	}
}
