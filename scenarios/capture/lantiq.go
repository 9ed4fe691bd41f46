package capture

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dslsim/channel"
)

var (
	lantiq = format{
		name: "a Lantiq transcript",
		sign: regexp.MustCompile(`\bnReturn=-?\d|\bnFormat=\(?n`),
		read: readLantiq,
		advice: "capture `dsl_cpe_pipe` with `g997dhlogg D 1`, `g997dqlng D 1`, `g997dsnrg D 1`, `g997bansg D`, `bbsg D`, `g997lsg D 1` " +
			"and `g997csg 0 D`, where D is 1 for downstream and 0 for upstream",
	}
	lantiqField  = regexp.MustCompile(`\b(nFormat)=([(\w][\w(), \t]*\))|\b(\w+)=("[^"=]*"?|\S*)`)
	lantiqKind   = regexp.MustCompile(`(?i)n(Hlog|Qln|Snr|Bit)\w*\((dec|hex)\)`)
	lantiqDigits = regexp.MustCompile(`[^\s(),"]+`)
)

// A lantiqReply is the fields of one reply, by their keys.
type lantiqReply struct {
	fields map[string]string
	line   int
}

// diagnostic reports whether a reply is of the last loop test, not of showtime.
func (reply lantiqReply) diagnostic() bool { return reply.fields["nDeltDataType"] == "0" }

// lantiqReplies splits a transcript. A reply starts at nReturn or, where that row is lost, at a key that comes again.
func lantiqReplies(text string) (replies []lantiqReply) {
	line, counted := 1, 0
	for _, at := range lantiqField.FindAllStringSubmatchIndex(text, -1) {
		key, value, _ := strings.Cut(text[at[0]:at[1]], "=")
		line, counted = line+strings.Count(text[counted:at[0]], "\n"), at[0]
		last := len(replies) - 1
		if last < 0 || key == "nReturn" || replies[last].fields[key] != "" || replies[last].fields["nData"] != "" {
			replies = append(replies, lantiqReply{map[string]string{}, line})
		}
		replies[len(replies)-1].fields[key] = value
	}
	return replies
}

func readLantiq(r *reading, text string) {
	dataMbps := math.NaN()
	for _, reply := range lantiqReplies(text) {
		f := reply.fields
		d := channel.Direction(slices.Index([]string{"1", "0"}, f["nDirection"]))
		switch {
		case strings.HasPrefix(f["nReturn"], "-"):
			r.notef("The reply on line %d is not used, because the modem reported an error.", reply.line)
		case f["nReturn"] != "" && f["nReturn"] != "0":
			if d == r.Direction && f["nData"] != "" {
				r.warnf(reply.line, "the list is not used, because nReturn is not 0: the modem does not vouch for it")
			}
		case d < 0:
			if f["nData"] != "" && lantiqKind.MatchString(f["nFormat"]) {
				r.warnf(reply.line, "the list is not used, because its nDirection is missing; capture the whole reply")
			}
		case strings.Contains(f["nFormat"], "nBandIndex"):
			r.readLantiqBands(d, reply)
		case f["nData"] != "":
			if d == r.Direction {
				r.readLantiqList(reply)
			}
		case reply.diagnostic():
			if d == r.Direction {
				r.notef("The figures on line %d are not used, because they are from a diagnostic run.", reply.line)
			}
		case d != r.Direction:
			fill(&r.oppositeDBm, number(f["ACTATP"])/10)
		default:
			if net := number(f["ActualNetDataRate"]); net > 0 {
				fill(&r.NetMbps, net/1e6)
			}
			fill(&dataMbps, number(f["ActualDataRate"])/1e6)
			fill(&r.AttainableMbps, number(f["ATTNDR"])/1e6)
			fill(&r.MarginDB, number(f["SNR"])/10)
			fill(&r.PowerDBm, number(f["ACTATP"])/10)
			fill(&r.AttenuationDB, number(f["LATN"])/10)
			fill(&r.protection.inp, number(f["ActualImpulseNoiseProtection"])/10)
			fill(&r.protection.delayMs, number(f["ActualInterleaveDelay"])/100)
			r.protection.retransmits = r.protection.retransmits || f["bReTxEnable"] == "1"
		}
	}
	fill(&r.NetMbps, dataMbps)
}

// settlePower undoes a fault of some Lantiq firmware, which in VDSL2 gives each direction the other's power.
func (r *reading) settlePower() {
	down, up := pick(r, r.PowerDBm, r.oppositeDBm), pick(r, r.oppositeDBm, r.PowerDBm)
	if r.Standard == VDSL2 && up > down {
		r.warnf(0, "the modem gives its power as %g dBm downstream and %g dBm upstream; some Lantiq firmware swaps the two in VDSL2, so the %v power is taken as %g dBm; if the modem is right, set modem.power_dbm on the line",
			down, up, r.Direction, r.oppositeDBm)
		r.PowerDBm = r.oppositeDBm
	}
}

// readLantiqBands reads entries of a band's index, its limits, and the part in use.
func (r *reading) readLantiqBands(d channel.Direction, reply lantiqReply) {
	words := lantiqDigits.FindAllString(reply.fields["nData"], -1)
	r.plan[d] = nil
	for band := range slices.Chunk(words, 5) {
		first, okFirst := index(band[max(len(band)-2, 0)])
		last, okLast := index(band[len(band)-1])
		if len(band) < 5 || !okFirst || !okLast {
			r.errorf(reply.line, "the list of bands is cut off or damaged; capture `bbsg` again")
			return
		}
		r.addBand(d, first, last, reply.line)
	}
}

func (r *reading) readLantiqList(reply lantiqReply) {
	f := reply.fields
	kind := lantiqKind.FindStringSubmatch(f["nFormat"])
	if kind == nil {
		r.notef("The list on line %d is not used, because it is none of Hlog, QLN, SNR and bits.", reply.line)
		return
	}
	q, named := quantityNamed(kind[1])
	if !named {
		q = bits
	}
	l := &list{group: 1, line: reply.line, coded: true, whole: true, diagnostic: reply.diagnostic()}
	if f["nGroupSize"] != "" || q == hlog || q == qln {
		l.group = groupSize(f["nGroupSize"])
	}
	declared, _ := index(f["nNumData"])
	entries, sound := reply.readEntries(q, l, strings.EqualFold(kind[2], "hex"), declared)
	// A sparse list may count every tone of the grid, in place of its own entries.
	countsGrid := l.sparse && declared >= len(l.values) && declared%wholeMultiple == 0
	if sound && entries < declared && countsGrid {
		r.warnf(reply.line, "the %v list names %d of its %d tones, and the others count as not in use; if rows were lost, capture it again", q, entries, declared)
	} else if !sound || entries < declared {
		const message = "the %v list is cut off or damaged after %d of its %d entries; capture it again"
		if q == bits || q == hlog && r.opt.NoiseAlone {
			r.warnf(reply.line, message+", or go without it", q, entries, declared)
		} else {
			r.errorf(reply.line, message, q, entries, declared)
		}
		return
	}
	if q == hlog && r.Direction == channel.Downstream && repeatsItself(l.values) {
		l.values, l.group = l.values[:256], 2
		r.warnf(reply.line, "entries 256 to 383 of Hlog repeat the 128 before them, a fault of some firmware in ADSL2+; the first 256 are taken, in groups of 2")
	}
	r.keepBetter(q, l)
}

// readEntries fills a list with a reply's codes. It returns how many it read, and whether they led to the closing quote.
// The lists of `g997sang` and `g997bang`, which are indexed and hexadecimal, skip the tones that are not in use.
// Another may skip only if it has as many entries as it declares.
func (reply lantiqReply) readEntries(q quantity, l *list, hex bool, declared int) (entries int, sound bool) {
	data := reply.fields["nData"]
	words := lantiqDigits.FindAllString(data, -1)
	base, width, unused := 10, 1, float64(lastCode[q])
	if hex {
		base = 16
	}
	if strings.Contains(reply.fields["nFormat"], "Index") {
		width = 2
	}
	if q == bits {
		unused = 0
	}
	maySkip := hex || len(words) == width*declared
	for entry := range slices.Chunk(words, width) {
		at, ok := len(l.values), true
		if width == 2 {
			at, ok = index(entry[0])
		}
		code, err := strconv.ParseUint(entry[len(entry)-1], base, 16)
		if len(entry) < width || !ok || err != nil || at < len(l.values) || at > len(l.values) && !maySkip {
			return entries, false
		}
		for len(l.values) < at {
			l.values, l.sparse = append(l.values, unused), true
		}
		l.values = append(l.values, float64(code))
		entries++
	}
	return entries, len(data) > 1 && strings.HasSuffix(data, `"`)
}

// repeatsItself reports whether an Hlog list has the fault of VR9 firmware in ADSL2+.
func repeatsItself(codes []float64) bool {
	return len(codes) >= 384 && slices.Equal(codes[128:256], codes[256:384]) && slices.Min(codes[128:256]) != slices.Max(codes[128:256])
}

// keepBetter takes a list of codes, unless an earlier one of the same quantity says more.
func (r *reading) keepBetter(q quantity, l *list) {
	hasData := func(l *list) bool {
		return slices.ContainsFunc(l.values, func(code float64) bool { return code > 0 && code < float64(lastCode[q]) })
	}
	old := r.lists[q]
	switch {
	case len(l.values) == 0:
	case old == nil || !hasData(old):
		r.lists[q] = l
	case !hasData(l):
	case l.diagnostic != old.diagnostic:
		r.notef("The %v list of a diagnostic run is not used, because the file has that of showtime.", q)
		if old.diagnostic {
			r.lists[q] = l
		}
	case (len(l.values) == len(old.values) || l.sparse && old.sparse) && !slices.Equal(l.values, old.values):
		r.warnf(l.line, "a second %v list replaces the first; to use both as quiet and disturbed, put each in its own file", q)
		r.lists[q] = l
	case len(l.values) > len(old.values): // by tone, not by group
		r.lists[q] = l
	}
}
