package capture

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"dslsim/channel"
)

var (
	drayTek = format{
		name: "a DrayTek transcript",
		sign: regexp.MustCompile(`(?m)^[ \t]*bin=[ \t]*\d+[ \t]*:|\b[av]dsl (?:status (?:hlog|qln|snr|bandinfo)|showbins)\b|\bDS Actual Rate\b`),
		read: readDrayTek,
		advice: "capture `adsl status`, `adsl status bandinfo`, `adsl status hlog`, `adsl status qln`, `adsl status snr`, " +
			"`adsl showbins` and `adsl showbins up`, with the commands themselves",
	}
	drayTekCommand = regexp.MustCompile(`(?i)\b[av]dsl +(status|showbins)\b *(\w*)`)
	drayTekRow     = regexp.MustCompile(`^bin=\s*(\d+)\s*:(.*)$`)
	drayTekLimits  = regexp.MustCompile(`Limits=\[\s*(\d{1,6})\s*-\s*(\d{1,6})\s*\]`)
	drayTekMode    = regexp.MustCompile(`Running Mode\s*:[ \t]*(\S+)`)
	drayTekFigure  = regexp.MustCompile(`(\w+ (?:Actual Rate|Attainable Rate|SNR Margin))\s*:\s*(-?[\d.]+)`)
	drayTekNumber  = regexp.MustCompile(`\d+`)
)

// A drayTekPart is the output of one command. Nothing but the command says what its lists hold.
type drayTekPart struct {
	command, option string
	line            int // of the command
	rows            []string
}

func readDrayTek(r *reading, text string) {
	parts, count := []drayTekPart{{}}, 0
	for line := range strings.Lines(text) {
		count++
		match := drayTekCommand.FindStringSubmatch(line)
		if match != nil {
			parts = append(parts, drayTekPart{command: strings.ToLower(match[1]), option: strings.ToLower(match[2]), line: count})
			continue
		}
		last := &parts[len(parts)-1]
		last.rows = append(last.rows, strings.TrimSpace(line))
	}
	var beside *list
	for _, part := range parts {
		switch {
		case part.command != "showbins":
			r.readDrayTekStatus(part)
		case (part.option == "up") == (r.Direction == channel.Upstream):
			beside = r.readDrayTekBins(part)
		}
	}
	if r.lists[snr] == nil && beside != nil {
		r.lists[snr] = beside
	}
	r.stateMode(submatch(drayTekMode, text))
	r.stateProfile(submatch(drayTekMode, text))
	for _, match := range drayTekFigure.FindAllStringSubmatch(text, -1) {
		switch match[1] {
		case pick(r, "DS", "US") + " Actual Rate":
			fill(&r.NetMbps, number(match[2])/1e6)
		case pick(r, "DS", "US") + " Attainable Rate":
			fill(&r.AttainableMbps, number(match[2])/1e6)
		case pick(r, "Cur", "Far") + " SNR Margin":
			fill(&r.MarginDB, number(match[2]))
		}
	}
}

// readDrayTekStatus reads the bands or the list that `adsl status` prints.
func (r *reading) readDrayTekStatus(part drayTekPart) {
	q, named := quantityNamed(part.option)
	l, d, declared, unnamed := &list{line: part.line}, channel.Direction(-1), 0, 0
	for n, row := range part.rows {
		line := part.line + 1 + n
		switch {
		case strings.HasPrefix(row, "DS:"):
			d = channel.Downstream
		case strings.HasPrefix(row, "US:"):
			d = channel.Upstream
		}
		limits, data := drayTekLimits.FindStringSubmatch(row), drayTekRow.FindStringSubmatch(row)
		switch {
		case strings.Contains(row, "GroupSize"):
			if len(l.values) > 0 { // another list, whose command is lost
				named = false
				break
			}
			l.group = r.drayTekPair(row)
		case strings.Contains(row, "NumData") && named:
			declared = r.drayTekPair(row)
		case limits != nil && d >= 0:
			first, _ := strconv.Atoi(limits[1])
			last, _ := strconv.Atoi(limits[2])
			r.addBand(d, first, last, line)
		case data != nil && (!named || d < 0):
			unnamed++
		case data != nil && d == r.Direction:
			first, ok := index(data[1])
			if !ok || first != len(l.values) {
				r.errorf(line, "the %v list should go on with bin %d here; rows are missing or repeated, so capture it again", q, len(l.values))
				return
			}
			values := strings.Split(data[2], ",")
			for _, text := range values[:len(values)-1] { // each is ended by a comma
				l.values = append(l.values, drayTekValue(q, text))
			}
		}
	}
	if unnamed > 0 {
		r.warnf(part.line, "%d rows are not used, because no command above them says what they hold; capture them with the command", unnamed)
	}
	switch {
	case len(l.values) == 0:
	case len(l.values) < declared:
		r.errorf(part.line, "the %v list is cut off after %d of its %d entries; capture it again", q, len(l.values), declared)
	default:
		if r.lists[q] != nil {
			r.warnf(part.line, "a second %v list replaces the first; to use both as quiet and disturbed, put each in its own file", q)
		}
		l.whole, r.lists[q] = declared > 0, l
	}
}

// drayTekPair returns the wanted direction's number from a row that gives the upstream's first, or 0.
func (r *reading) drayTekPair(row string) int {
	_, after, _ := strings.Cut(row, ":")
	pair := drayTekNumber.FindAllString(after, -1)
	if len(pair) != 2 {
		return 0
	}
	n, _ := index(pick(r, pair[1], pair[0]))
	return n
}

func drayTekValue(q quantity, text string) float64 {
	x := number(text)
	if q == qln && x == -150 || q == snr && x == 0 {
		return math.NaN()
	}
	return x
}

// readDrayTekBins reads the bits that `adsl showbins` prints, and returns the SNR beside them, or nil.
func (r *reading) readDrayTekBins(part drayTekPart) *list {
	loads, ratios, cells := &list{group: 1, line: part.line}, &list{group: 1, line: part.line}, 0
	lastLoaded, lastRatio := 0, 0
	for _, row := range part.rows {
		for cell := range strings.SplitSeq(row, "*") {
			fields := strings.Fields(cell)
			if len(fields) != 4 {
				continue
			}
			tone, ok := index(fields[0])
			if !ok {
				continue
			}
			cells++
			load, ratio := number(fields[3]), drayTekValue(snr, fields[1])
			loads.values, ratios.values = store(loads.values, tone, load), store(ratios.values, tone, ratio)
			if load > 0 {
				lastLoaded = max(lastLoaded, tone)
			}
			if measured(ratio) && !isMarker(snr, ratio, r.Standard) {
				lastRatio = max(lastRatio, tone)
			}
		}
	}
	if cells == 0 {
		return nil
	}
	if cells < len(loads.values) {
		r.warnf(part.line, "%d tones are missing from the table of bits, and count as not measured", len(loads.values)-cells)
	}
	r.lists[bits] = loads
	if lastRatio == 0 {
		return nil
	}
	if lastRatio < maxEntries && lastLoaded >= maxEntries { // the SNR is by group, though the bits are by tone
		ratios.values, ratios.group = ratios.values[:maxEntries], 0
	}
	return ratios
}
