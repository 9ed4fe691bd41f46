package capture

import (
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strings"

	"dslsim/internal/files/input"
)

// These formats have figures alone, which the table of labels reads.
var (
	trendChip = format{
		name: "a TrendChip transcript",
		sign: regexp.MustCompile(`\bwan (?:adsl (?:linedata|chandata|status)|dmt2 show)\b|(?m)^tone +\d+- *\d+: [0-9a-fA-F]{2} |` +
			`\bnoise margin (?:down|up)stream:|\b(?:near|far)-end [a-z ]*bit rate:|\bSNRM[du]s\s*=`),
		read:   func(*reading, string) {},
		advice: "`wan adsl chandata`, `wan adsl linedata near` and `far`, and `wan adsl opmode` give its figures",
	}
	cisco = format{
		name:   "a Cisco status",
		sign:   regexp.MustCompile(`\bController VDSL \S+ is\b|\b[AX]TU-R \(DS\)`),
		read:   func(*reading, string) {},
		advice: "the whole of `show controllers vdsl` or `show dsl interface` gives its figures",
	}
	openWrtText = format{
		name:   "OpenWrt's DSL status",
		sign:   regexp.MustCompile(`Line Attenuation \(LATN\)|Noise Margin \(SNR\)|\bLine State:\s+(?:UP|DOWN) \[0x|\bdsl\.line_state`),
		read:   func(*reading, string) {},
		advice: openWrt.advice,
	}
)

var (
	stateRow = regexp.MustCompile(`(?im)(?:(?:^|  |\t)[ \t>]*(?:[avx]?dsl )?(?:(?:current modem|modem|line|link|training) )?(?:status|state)[ \t]*[:\t]|` +
		`Controller VDSL \S+ is|dsl\.line_state=|\bnLineState=|"up"\s*:)[ \t"]*(.*)`)
	stateUp   = regexp.MustCompile(`(?i)^(?:up|true|connected|0x0*80[01])\b|showtime`)
	stateDown = regexp.MustCompile(`(?i)^(?:false|0x|g\.99|ready)|down|idle|training|handshake|silent|init|discovery|exchange|exception|no ?signal|disconnected|not connected|dmtdsl_`)
	modeRow   = regexp.MustCompile(`(?im)^[ \t>]*(?:dsl\.)?(?:(?:trained|line|running|operational|vdsl2|[avx]?dsl)[ _])?(?:mode|opmode|standard|modulation|profile?)(?:_s)?[ \t]*[:=\t](.*)`)
	annexRow  = regexp.MustCompile(`(?i)annex(?:_s)?[ \t_:="]*([ABIJLM])\b`)
	// trendChipTenths matches the figures that are labelled dB, but are in tenths.
	trendChipTenths = regexp.MustCompile(`\b(LATN|SNRM|ACTATP|ATTNDR)([du]s)\s*=`)
	valueBelow      = regexp.MustCompile(`(?m):[ \t]*\n\s*(-?\d[^\n:]*)$`)
	markup          = regexp.MustCompile(`(?is)<(?:script|style)\b.*?</(?:script|style)>|<[^<>]*>|\s+`)
	rowEnd          = regexp.MustCompile(`(?i)^<(?:/tr|br|/p|/li|/h\d)\b`)
	pageSign        = regexp.MustCompile(`(?i)</(?:td|p|li|div)>`)
)

// plainText returns a status text with a figure's label and values in one row.
func plainText(text string) string {
	if pageSign.MatchString(text) && !strings.Contains(text, "<pre") {
		text = html.UnescapeString(markup.ReplaceAllStringFunc(text, func(tag string) string {
			switch {
			case rowEnd.MatchString(tag):
				return "\n"
			case strings.EqualFold(tag, "</td>"):
				return "\t"
			}
			return " "
		}))
	}
	if figureRow.MatchString(text) {
		text = strings.ReplaceAll(text, submatch(figureRow, text), "\t")
	}
	return valueBelow.ReplaceAllString(trendChipTenths.ReplaceAllString(text, "$1 $2 (0.1 dB) ="), ": $1\n")
}

// hasNoTones reports whether a format's reader has found no fault, and no list that tells the line's gain or noise.
func (r *reading) hasNoTones() bool {
	return r.log.Count() == 0 && r.lists[hlog] == nil && r.lists[qln] == nil && r.lists[snr] == nil
}

// readFigures adds to what the format's own reader found whatever the labels give.
func (r *reading) readFigures(f format, text string) {
	for _, x := range []*float64{&r.NetMbps, &r.AttainableMbps, &r.MarginDB, &r.PowerDBm, &r.AttenuationDB} {
		if *x == 0 { // which modems print for "unknown"
			*x = math.NaN()
		}
	}
	if f.name == openWrt.name || f.name == lantiq.name || holdsMuchElse(f) { // the first two do not print their units
		return
	}
	text, foreign := plainText(text), f.read == nil
	r.readLabels(text, foreign, false)
	if foreign {
		r.readLabels(text, foreign, true)
	}
	for _, match := range modeRow.FindAllStringSubmatch(text, -1) {
		if !r.ProfileStated {
			r.stateMode(match[1])
			r.stateProfile(match[1])
		}
	}
	if foreign && r.Standard == Unknown && strings.Contains(text, "VDSL") && !strings.Contains(text, "ADSL") {
		r.Standard = VDSL2
	}
}

// holdsMuchElse reports whether a format has rates and states of other things than the line, so that labels cannot be trusted.
func holdsMuchElse(f format) bool { return f.name == fritzBox.name || f.name == tr181.name }

// asStatus completes a reading that has no values by tone. If the format has no reader, the result is always an error.
func (r *reading) asStatus(f format, text string) (*Capture, error) {
	if f.read == nil {
		const longestPage = 1 << 20 // bytes
		text = text[:min(len(text), longestPage)]
	}
	opt := r.opt
	opt.Direction = 1 - r.Direction
	other := newReading(r.name, f, opt)
	if f.read != nil {
		f.read(other, text)
	}
	r.readFigures(f, text)
	other.readFigures(f, text)
	if f.name == openWrtText.name {
		r.oppositeDBm = other.PowerDBm
	}
	r.settleMargin()
	r.settleAttenuation(pick(r, r, other))
	r.guessProfile(pick(r, r, other), pick(r, other, r))
	r.statusBands(text)
	r.settlePower()
	r.settleProtection()
	r.checkFigures()

	var states []string
	for _, match := range stateRow.FindAllStringSubmatch(text, -1) {
		states = append(states, match[1])
	}
	complete := measured(r.NetMbps) && measured(r.MarginDB)
	switch {
	case holdsMuchElse(f):
		return nil, r.askForFigures(f)
	case slices.ContainsFunc(states, stateDown.MatchString) && !slices.ContainsFunc(states, stateUp.MatchString) && (f.read != nil || !complete && figureWord.MatchString(text)):
		return nil, input.Errorf("%s: the line is down: the modem is not in showtime, so it has no rate or margin to start from; save its status again once the line is up", r.name)
	case f.read == nil || !complete:
		return nil, r.askForFigures(f)
	}
	if r.lists[bits] != nil {
		r.warnf(r.lists[bits].line, "the bits are not used, because there is no Hlog, QLN or SNR beside them; %s", r.Advice)
	}
	if !r.hasAttenuation() {
		r.warnf(0, "the modem gives no downstream attenuation (0.0 and N/A stand for unknown), so the line's length is not known; if you know either, add --set line.1.attenuation_db=18 or --set line.1.length_m=600")
	}
	c := r.Capture
	c.Warnings = r.log.Warnings
	return &c, nil
}

// figureWord is what any page on a DSL line holds.
var figureWord = regexp.MustCompile(`(?i)dsl|margin|attenuation`)

func (r *reading) hasAttenuation() bool {
	return measured(r.AttenuationDB) || r.BandAttenuationDB != nil
}

// askForFigures returns the error that says what a text lacks, and how to type the figures in.
func (r *reading) askForFigures(f format) error {
	var typed, missing []string
	for _, x := range []struct {
		key, name      string
		value, example float64
	}{
		{"rate", r.Direction.String() + " rate", r.NetMbps, 40},
		{"margin", r.Direction.String() + " SNR margin", r.MarginDB, 6},
		{"attenuation", "downstream attenuation", r.AttenuationDB, 18},
	} {
		if !measured(x.value) {
			missing, x.value = append(missing, x.name), x.example
		}
		typed = append(typed, fmt.Sprintf("%s=%.7g", x.key, x.value))
	}
	notes := "The units are Mbit/s, dB and dB."
	switch {
	case r.Profile != usualProfile && r.ProfileStated:
		typed = append(typed, "profile="+r.Profile)
	case r.Profile != usualProfile && measured(r.NetMbps):
		typed, notes = append(typed, "profile="+r.Profile), notes+" The profile is a guess from the rate; for VDSL2 17a, leave it out."
	case !r.ProfileStated:
		notes += " For ADSL2+, add profile=adsl2+."
	}
	what := "this is not a scenario, a table, or a capture or status in a known format"
	switch {
	case f.read != nil:
		what, notes = "this is "+f.name+" without values by tone", notes+" To get more from the modem: "+f.advice
	case f.sign != nil:
		what = fmt.Sprintf("this is %s, which is not read: %s", f.name, f.advice)
	}
	todo := "Check these figures from it against the modem's page, and run"
	if missing != nil {
		todo = fmt.Sprintf("No %s was found in it (0 and N/A stand for unknown). Put yours in place of the example's, and run", strings.Join(missing, " or "))
	}
	return input.Errorf("%s: %s. %s\n  dslsim run --modem %s%s\n%s", r.name, what, todo, strings.Join(typed, ","), pick(r, "", " --direction upstream"),
		strings.Join(append([]string{notes}, r.log.Warnings...), "\n"))
}

// figureRow is a figure of a status page that was saved as CSV.
var figureRow = regexp.MustCompile(`(?im)^[a-z" ]*(?:margin|attenuation)[^,;:\d\n]*([,;]) *"?\d`)

var numericRow = regexp.MustCompile(`^[-+\d\s.eE]+$|^[^\s,;]*(?: [^\s,;]+)?(?:[,;] ?[^\s,;]*)+\s*$`)

// looksLikeTable reports whether a text is a workbook, has a table's header, or is mostly rows of numbers or of short cells.
func looksLikeTable(text string) bool {
	rows := slices.DeleteFunc(strings.Split(text, "\n"), func(row string) bool { return strings.TrimSpace(row) == "" || row[0] == '#' })
	all := len(rows)
	return strings.HasPrefix(text, "PK\x03") || opensAsTable(text) || !figureRow.MatchString(text) && 2*len(slices.DeleteFunc(rows, numericRow.MatchString)) <= all
}
