package varyreport

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"dslsim/analysis/vary"
	"dslsim/reports/internal/words"
)

// A term is a scenario's key in a reader's words.
type term struct{ name, unit string }

// unitEndings are the endings by which a key names its unit, each before any that it ends with.
var unitEndings = []term{
	{"_dbm_hz", "dBm/Hz"}, {"_dbm", "dBm"}, {"_db", "dB"}, {"_mbps", "Mbit/s"}, {"_khz", "kHz"}, {"_hz", "Hz"}, {"_ms", "ms"}, {"_km", "km"}, {"_ft", "ft"}, {"_m", "m"},
}

// plainer rewords the keys whose own words say too little.
var plainer = strings.NewReplacer(
	"perturbation noise", "noise rise", "perturbation power", "power step", "system noise", "background noise", "perturbation ", "", "system ", "",
	"max margin", "maximum margin", "fext", "FEXT", "us0", "US0", "inp", "INP",
)

// termOf puts a key such as line.*.length_m or vectoring.1.depth_db into words.
func termOf(key string) (t term) {
	owner := ""
	if rest, ok := strings.CutPrefix(key, "line."); ok && strings.Contains(rest, ".") {
		dot := strings.LastIndex(rest, ".")
		if owner, key = " of "+words.Quote(rest[:dot]), rest[dot+1:]; rest[:dot] == "*" {
			owner = ""
		}
		if key == "count" {
			key = "number of lines"
		}
	}
	for _, ending := range unitEndings {
		if stem, ok := strings.CutSuffix(key, ending.name); ok {
			key, t.unit = stem, ending.unit
			break
		}
	}
	t.name = plainer.Replace(strings.NewReplacer(".1.", " ", ".", " ", "_", " ").Replace(key)) + owner
	return t
}

// label names an axis or a column.
func (t term) label() string {
	if t.unit == "" {
		return t.name
	}
	return t.name + " (" + t.unit + ")"
}

// of writes a value with its unit, if it is a number.
func (t term) of(value string) string {
	if _, err := strconv.ParseFloat(value, 64); err != nil || t.unit == "" {
		return value
	}
	return value + " " + t.unit
}

// seriesLabel says what sets one series apart from the others. It is empty if there is only one.
func seriesLabel(s vary.Series, all []vary.Series) string {
	var parts []string
	if slices.ContainsFunc(all, func(other vary.Series) bool { return other.Scenario != s.Scenario }) {
		name := filepath.Base(s.Scenario)
		if slices.ContainsFunc(all, func(other vary.Series) bool {
			return other.Scenario != s.Scenario && filepath.Base(other.Scenario) == name
		}) {
			name = s.Scenario
		}
		parts = append(parts, strings.TrimSuffix(name, ".toml"))
	}
	for _, fixed := range s.Fixed {
		if slices.ContainsFunc(all, func(other vary.Series) bool { return !slices.Contains(other.Fixed, fixed) }) {
			t := termOf(fixed.Key)
			parts = append(parts, t.name+" "+t.of(fixed.Value))
		}
	}
	return strings.Join(parts, ", ")
}
