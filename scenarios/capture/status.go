package capture

import (
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/input"
)

// These formats have figures alone, which the table of labels reads.
var (
	trendChip = format{
		name: "a TrendChip transcript",
		sign: regexp.MustCompile(`\bwan (?:adsl (?:linedata|chandata|status)|dmt2 show)\b|(?m)^tone +\d+- *\d+: [0-9a-fA-F]{2} |` +
			`\bnoise margin (?:down|up)stream:|\b(?:near|far)-end [a-z ]*bit rate:|\bSNRM[du]s\s*=`),
		read:   func(*reading, string) {},
		advice: "it has no Hlog, QLN or SNR by tone; `wan adsl chandata`, `wan adsl linedata near` and `far`, and `wan adsl opmode` give its figures",
	}
	cisco = format{
		name:   "a Cisco status",
		sign:   regexp.MustCompile(`\bController VDSL \S+ is\b|\b[AX]TU-R \(DS\)`),
		read:   func(*reading, string) {},
		advice: "it has no Hlog, QLN or SNR by tone; the whole of `show controllers vdsl` or `show dsl interface` gives its figures",
	}
	openWrtText = format{
		name:   "OpenWrt's DSL status",
		sign:   regexp.MustCompile(`Line Attenuation \(LATN\)|Noise Margin \(SNR\)|\bLine State:\s+(?:UP|DOWN) \[0x|\bdsl\.line_state`),
		read:   func(*reading, string) {},
		advice: "it has no Hlog, QLN or SNR by tone; " + openWrt.advice,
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
	if f.name == openWrt.name || f.name == lantiq.name { // their units are not printed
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
}

// asStatus completes a reading that has no values by tone. If the format has no reader, the result is always an error.
func (r *reading) asStatus(f format, text string) (*Capture, error) {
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
	profile := "for ADSL2+, add profile=adsl2+"
	if r.ProfileStated && r.Profile != usualProfile || r.Standard == ADSL && measured(r.NetMbps) {
		typed, profile = append(typed, "profile="+r.Profile), "check the profile too"
	}
	what := "this is not a scenario, a table, or a capture or status in a known format"
	switch {
	case f.read != nil:
		what = "this is " + f.name
	case f.sign != nil:
		what = fmt.Sprintf("this is %s, which is not read: %s", f.name, f.advice)
	}
	todo := "Check these figures from it against the modem's page, and run"
	if missing != nil {
		todo = fmt.Sprintf("No %s was found in it (0 and N/A stand for unknown). Put yours in place of the example's, and run", strings.Join(missing, " or "))
	}
	return input.Errorf("%s: %s. %s\n  dslsim run --modem %s%s\nThe units are Mbit/s, dB and dB; %s", r.name, what, todo, strings.Join(typed, ","), pick(r, "", " --direction upstream"), profile)
}

// bandInUse reports whether a band has a margin. An idle one shows N/A, 0 or a marker such as -128.
func bandInUse(marginDB float64) bool { return marginDB != 0 && math.Abs(marginDB) < 63 }

// settleMargin takes the mean of the bands' margins, if the text has no other.
func (r *reading) settleMargin() {
	const agreeDB = 2
	used := slices.DeleteFunc(slices.Clone(r.bandMargins), func(x float64) bool { return !bandInUse(x) })
	if measured(r.MarginDB) || len(used) == 0 {
		return
	}
	sum := 0.0
	for _, x := range used {
		sum += x
	}
	r.MarginDB = math.Round(100*sum/float64(len(used))) / 100
	r.notef("The modem gives its margin only by band, so their mean of %g dB is taken.", r.MarginDB)
	if slices.Max(used)-slices.Min(used) > agreeDB {
		r.warnf(0, "the bands' margins run from %g to %g dB, so their mean may not be the line's; add the modem's whole status", slices.Min(used), slices.Max(used))
	}
}

// settleAttenuation takes the attenuation from the reading of the downstream, as far as a cable can have it.
func (r *reading) settleAttenuation(down *reading) {
	const (
		markerDB = 100 // 102.3 and 127.1 stand for "out of range"
		floorDB  = 65  // beyond this, a modem measures its own noise on much of a higher band
		idleDB   = 0.1 // what Broadcom prints for a band that it did not measure
	)
	whole, bands := down.AttenuationDB, down.BandAttenuationDB
	if whole <= 0 || whole > markerDB {
		whole = math.NaN()
	}
	for n, x := range bands {
		idle := n < len(down.bandMargins) && !bandInUse(down.bandMargins[n])
		if !(x > idleDB && x < markerDB) || n > 0 && (x > floorDB || idle) {
			bands = bands[:n]
			break
		}
	}
	if !slices.IsSorted(bands) {
		instead := "that of the whole line is used"
		if bands = bands[:1]; measured(whole) {
			bands = nil
		} else {
			instead = "only the first band's is used"
		}
		r.warnf(0, "the attenuation by band falls with frequency, but a cable's rises, so %s", instead)
	}
	r.AttenuationDB, r.BandAttenuationDB = whole, append([]float64(nil), bands...)
}

// usualProfile is that of most VDSL2 lines.
const usualProfile = "vdsl2-17a"

// guessProfile chooses a profile by the rates and bands, if the text states none.
func (r *reading) guessProfile(down, up *reading) {
	// The most Mbit/s of ADSL2+, down and up, and of the profiles above it; and the tones of 17a.
	const adslDown, adslUp, most17a, most35b, most106a, tones17a = 28, 3.5, 170, 400, 1100, 4096
	if r.ProfileStated {
		return
	}
	exceeds := func(d *reading, mbps float64) bool { return d.NetMbps > mbps || d.AttainableMbps > mbps }
	top := lastTone(r.plan[channel.Downstream])
	switch {
	case exceeds(down, most106a):
		r.Profile = "gfast-212a"
	case r.Standard == GFast || r.Standard == Unknown && exceeds(down, most35b):
		r.Profile = "gfast-106a"
	case exceeds(down, most17a) || top >= tones17a:
		r.Profile = "vdsl2-35b"
	case r.Standard == VDSL2 || exceeds(down, adslDown) || exceeds(up, adslUp) || top >= adslTones || len(r.BandAttenuationDB) > 1:
		r.Profile = usualProfile
	default:
		r.Profile = "adsl2+"
	}
	r.Standard = Standard(channel.Profile{Name: r.Profile}.Family())
}

// statusBands gives the line its band plan, the bands of its annex, or a US0.
func (r *reading) statusBands(text string) {
	// The first upstream tone over telephony and over ISDN; and the rate below which a line is so long that it needs US0.
	const firstUpstream, firstOverISDN, slowMbps = 6, 33, 5
	annex, first := strings.ToUpper(submatch(annexRow, text)), firstUpstream
	if r.Standard == ADSL {
		r.plan = [2][]ToneRange{}
		if annex == "B" || annex == "J" || annex == "M" {
			r.annexPlan("Annex "+annex+" "+upstreamEnd.FindString(text), nil)
		}
		if annex == "B" {
			first = firstOverISDN
		}
	}
	own, other := r.plan[r.Direction], r.plan[1-r.Direction]
	p, _ := channel.ProfileByName(r.Profile, r.Direction)
	showsUS0 := len(r.bandMargins) > 0 && bandInUse(r.bandMargins[0])
	switch {
	case own != nil && r.Standard != GFast:
		r.Bands = ranges(lastTone(own), func(tone int) bool {
			return within(own, tone) && (r.Direction == channel.Downstream || tone >= first && !within(other, tone))
		})
	case r.Standard == VDSL2 && r.Direction == channel.Upstream && (showsUS0 || r.bandMargins == nil && r.NetMbps < slowMbps):
		if withUS0, err := p.WithUS0("a"); err == nil {
			r.Bands = profileBands(withUS0)
		}
	}
}

var numericRow = regexp.MustCompile(`^[-+\d\s.eE]+$|^[^\s,;]*(?: [^\s,;]+)?(?:[,;] ?[^\s,;]*)+\s*$`)

// looksLikeTable reports whether a text is a workbook, has a table's header, or is mostly rows of numbers or of short cells.
func looksLikeTable(text string) bool {
	rows := slices.DeleteFunc(strings.Split(text, "\n"), func(row string) bool { return strings.TrimSpace(row) == "" || row[0] == '#' })
	all := len(rows)
	return strings.HasPrefix(text, "PK\x03") || opensAsTable(text) || 2*len(slices.DeleteFunc(rows, numericRow.MatchString)) <= all
}
