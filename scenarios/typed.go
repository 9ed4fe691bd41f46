package scenarios

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/input"
)

const (
	typedSource  = "--modem"
	typedExample = "rate=40,margin=6,attenuation=18"
	// Without a profile, a line is taken as ADSL2+ if it is no faster than that allows, and loses more than VDSL2 is used for.
	adslDownMbps, adslUpMbps, adslFromDB, adslFromM = 24, 1.4, 35, 1800
	// most17aMbps is about the most that a real line of profile 17a reaches.
	most17aMbps = 160
	// A rate without a unit above this is not in Mbit/s.
	mostBareMbps = 2000
)

// A typedFigure is a number that can be typed in. Its units give the factor to the key's unit; the first name is the documented one.
type typedFigure struct {
	names []string
	key   string
	units map[string]float64
}

var (
	rateUnits    = map[string]float64{"m": 1, "mbps": 1, "mbit/s": 1, "mb/s": 1, "k": 1e-3, "kbps": 1e-3, "kbit/s": 1e-3, "kb/s": 1e-3}
	typedFigures = []typedFigure{
		{[]string{"rate", "rate_mbps", "sync"}, modemRateKey, rateUnits},
		{[]string{"margin", "margin_db", "snr", "snr_margin"}, modemMarginKey, map[string]float64{"db": 1}},
		{[]string{"attenuation", "attenuation_db", "attn"}, attenuationKey, map[string]float64{"db": 1}},
		{[]string{"attainable", "attainable_mbps", "max"}, "modem.attainable_mbps", rateUnits},
		{[]string{"power", "power_dbm"}, modemPowerKey, map[string]float64{"dbm": 1}},
		{[]string{"length", "length_m"}, "length_m", map[string]float64{"m": 1, "km": 1000, "ft": 0.3048}},
	}
	bracketed     = regexp.MustCompile(`\[.*?\]`)
	numberAndUnit = regexp.MustCompile(`^([-+]?[\d.]+)\s*(\D*)$`)
)

// read returns the figure's number, or one per band for an attenuation.
func (f typedFigure) read(text string) (values []float64, err error) {
	parts := []string{text}
	if f.key == attenuationKey {
		parts = strings.Split(strings.Trim(text, "[]/ "), "/")
	}
	for _, part := range parts {
		match := numberAndUnit.FindStringSubmatch(strings.ToLower(strings.TrimSpace(part)))
		if match == nil {
			match = make([]string, 3)
		}
		x, err := strconv.ParseFloat(match[1], 64)
		factor, known := f.units[match[2]]
		switch {
		case err != nil:
			return nil, input.Errorf("%s: %s is %s, which is not a number", typedSource, f.names[0], input.Quote(text))
		case match[2] != "" && !known:
			return nil, input.Errorf("%s: %s cannot be in %s; give it as for the key %s", typedSource, f.names[0], input.Quote(match[2]), f.key)
		case match[2] == "" && strings.HasSuffix(f.key, "_mbps") && x > mostBareMbps:
			return nil, input.Errorf("%s: %s is in Mbit/s; for %g kbit/s write %[2]s=%[4]g", typedSource, f.names[0], x, x/1e3)
		case known && factor < 1:
			x /= 1 / factor // which keeps 8308 kbit/s at 8.308
		case known:
			x *= factor
		}
		values = append(values, x)
	}
	return values, nil
}

// ParseFigures makes a scenario of one calibrated line from a modem's figures, typed as "rate=40,margin=6,attenuation=18".
// It also takes attainable, power, length and profile. The rest is as for a capture, under the typical preset.
func (o Options) ParseFigures(list string) (*Scenario, error) {
	figures, profile, perBand := map[string][]float64{}, "", false
	list = bracketed.ReplaceAllStringFunc(list, func(bands string) string { return strings.ReplaceAll(bands, ",", "/") })
	for item := range strings.SplitSeq(strings.Trim(list, ", "), ",") {
		name, text, paired := strings.Cut(item, "=")
		n := slices.IndexFunc(typedFigures, func(f typedFigure) bool {
			return slices.ContainsFunc(f.names, func(own string) bool { return input.Fold(own) == input.Fold(name) })
		})
		var err error
		switch {
		case !paired || strings.TrimSpace(text) == "":
			err = input.Errorf("%s: %s is not NAME=VALUE; write, say, %s, with a point for decimals", typedSource, input.Quote(item), typedExample)
		case input.Fold(name) == "profile" && profile == "":
			profile = strings.TrimSpace(text)
		case input.Fold(name) == "profile" || n >= 0 && figures[typedFigures[n].key] != nil:
			err = input.Errorf("%s: %s is given twice; keep one", typedSource, input.Quote(name))
		case n < 0:
			err = input.Errorf("%s: there is no figure %s; the figures are rate, margin, attenuation, attainable, power, length and profile", typedSource, input.Quote(name))
		default:
			figures[typedFigures[n].key], err = typedFigures[n].read(text)
			perBand = perBand || typedFigures[n].key == attenuationKey && strings.ContainsAny(text, "[/")
		}
		if err != nil {
			return nil, err
		}
	}
	if figures[modemRateKey] == nil || figures[modemMarginKey] == nil {
		return nil, input.Errorf("%s: needs the modem's rate in Mbit/s and its SNR margin in dB; write, say, %s", typedSource, typedExample)
	}
	r := o.newReader(typedSource)
	r.FromCapture = true
	if profile == "" {
		var doubtful bool
		if profile, doubtful = guessProfile(figures, o.Direction); doubtful && !slices.ContainsFunc(o.Set, func(s Setting) bool { return strings.HasSuffix(s.Key, ".profile") }) {
			r.log.Warnf(typedSource, 0, "the line is taken as %s; if it is not, add profile=adsl, adsl2+, 17a or 35b", profile)
		}
	}
	text := fmt.Sprintf("name = \"modem\"\n[system]\nprofile = %q\ndirection = %q\npreset = %q\n[perturbation]\nnoise_db = 30\n[[line]]\nname = \"modem\"\ncalibrate = true\n", profile, o.Direction.String(), Typical)
	for _, f := range typedFigures {
		if values := figures[f.key]; len(values) == 1 && !(perBand && f.key == attenuationKey) {
			text += fmt.Sprintf("%s = %g\n", f.key, values[0])
		} else if values != nil {
			text += fmt.Sprintf("%s = %s\n", f.key, strings.ReplaceAll(fmt.Sprint(values), " ", ", "))
		}
	}
	s, err := r.scenario(text)
	if err == nil {
		s.origin = origin{options: o, path: typedSource, text: text}
	}
	return s, err
}

// guessProfile returns the profile that suits some figures, and whether another is about as likely.
func guessProfile(figures map[string][]float64, direction channel.Direction) (profile string, doubtful bool) {
	first := func(key string) float64 { return append(figures[key], 0)[0] }
	mbps, adslMbps := max(first(modemRateKey), first("modem.attainable_mbps")), float64(adslDownMbps)
	if direction == channel.Upstream {
		adslMbps = adslUpMbps
	}
	long := first(attenuationKey) > adslFromDB && len(figures[attenuationKey]) == 1 || first("length_m") > adslFromM
	switch {
	case mbps > most17aMbps:
		profile = "vdsl2-35b"
	case mbps <= adslMbps && long:
		profile = "adsl2+"
	}
	return cmp.Or(profile, "vdsl2-17a"), profile != "" || mbps <= adslMbps
}
