package capture

import (
	"regexp"
	"strings"

	"dslsim/channel"
)

var (
	tr181 = format{
		name:   "a TR-181 parameter list",
		sign:   regexp.MustCompile(`\b(?:HLOG|QLN|SNR)ps[du]s"?[ \t]*[:=]|\b(?:Down|Up)streamNoiseMargin"?[ \t]*[:=]`),
		read:   readTR181,
		advice: "save Device.DSL.Line.1 with its TestParams (HLOGpsds, QLNpsds, SNRpsds and their group sizes), and Device.DSL.Channel.1 for the net rate",
	}
	// A parameter is a member of a JSON object, or a row "name = value".
	tr181Parameter = regexp.MustCompile(`\b(\w+)"?[ \t]*(?::|=>?)[ \t]*(?:"([^"]*)("?)|([-\w.+][-\w.+, \t]*))`)
)

type parameter struct {
	value  string
	offset int
	open   bool // its quote is not closed
}

func readTR181(r *reading, text string) {
	parameters, repeated := map[string]parameter{}, false
	for _, at := range tr181Parameter.FindAllStringSubmatchIndex(text, -1) {
		name, p := text[at[2]:at[3]], parameter{offset: at[0]}
		if at[4] >= 0 {
			p.value, p.open = text[at[4]:at[5]], at[6] == at[7]
		} else {
			p.value = strings.TrimRight(text[at[8]:at[9]], ", \t")
		}
		if parameters[name].value == "" {
			parameters[name] = p
		} else if p.value != "" && (strings.HasSuffix(name, "psds") || strings.HasSuffix(name, "psus")) {
			repeated = true
		}
	}
	if repeated {
		r.warnf(0, "the file holds the lists of several lines, and only the first is used; to use another, put it in a file of its own")
	}
	r.stateMode(parameters["StandardUsed"].value)
	r.stateProfile(parameters["CurrentProfile"].value)
	figure := func(name string) float64 { return number(parameters[pick(r, "Downstream", "Upstream")+name].value) }
	r.Figures = Figures{figure("CurrRate") / 1e3, figure("MaxBitRate") / 1e3, figure("NoiseMargin") / 10, figure("Power") / 10}
	if r.Direction == channel.Downstream { // a channel has these for what it receives
		r.protection.inp, r.protection.delayMs = number(parameters["ACTINP"].value)/10, number(parameters["ActualInterleavingDelay"].value)
	}
	suffix := pick(r, "ds", "us")
	for n, name := range []string{hlog: "HLOG", qln: "QLN", snr: "SNR"} {
		q, p := quantity(n), parameters[name+"ps"+suffix]
		line := lineAt(text, p.offset)
		switch {
		case strings.TrimSpace(p.value) == "":
		case p.open:
			r.errorf(line, "the %v list is cut off; save it again, whole", q)
		case suffix == "us" && p.value == parameters[name+"psds"].value:
			r.warnf(line, "the upstream %v list is a copy of the downstream one, a fault of some firmware, so it is not used", q)
		default:
			l := &list{line: line, coded: !strings.Contains(p.value, ".")}
			l.values = r.commaList(q, r.withoutRunOn(q, p.value), line)
			l.group = groupSize(parameters[name+"G"+suffix].value)
			l.whole = len(l.values) == maxEntries
			r.lists[q] = l
		}
	}
}

// withoutRunOn cuts a list of fixed-width codes after 512 entries. Some firmware lets it run on into the next field.
func (r *reading) withoutRunOn(q quantity, text string) string {
	width := 3
	if q == hlog {
		width = 4
	}
	end := maxEntries*(width+1) - 1
	if len(text) <= end || strings.Contains(text, ".") {
		return text
	}
	for at := width; at < end; at += width + 1 {
		if text[at] != ',' {
			return text
		}
	}
	if strings.Trim(text[end:], ", ") != "" {
		r.notef("What follows entry %d of the %v list is not used, because it belongs to another field.", maxEntries, q)
	}
	return text[:end]
}
