package capture

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"dslsim/channel"
)

// A figure is something that a status text gives of a direction.
type figure int

const (
	netRate figure = iota
	attainableRate
	margin
	attenuation
	power
	inp
	delay
)

// labels are the names that modems give their figures, without directions, units, fillers and what stands in brackets.
var labels = map[figure]string{
	netRate: "rate, speed, data rate, net data rate, bit rate, fast channel bit rate, interleaved channel bit rate, line rate, sync, sync rate, sync speed, " +
		"line speed, link rate, connection speed, bandwidth, throughput, aktuelle datenrate",
	attainableRate: "attainable, attainable rate, attainable data rate, attainable net data rate, attainable throughput, max attainable data rate, attndr, " +
		"max, max rate, max data rate, maximum rate, maximum data rate, maximum line rate, line capacity, leitungskapazität",
	margin:      "margin, snr, snrm, snr margin, noise margin, sn margin, signal to noise ratio, störabstandsmarge",
	attenuation: "attenuation, attn, latn, line attenuation, loop attenuation, total attenuation, loop att, leitungsdämpfung",
	power:       "power, pwr, actatp, output power, transmit power, aggregate transmit power, aggregate tx power",
	inp:         "inp, impulse noise protection",
	delay:       "delay, latency, interleave, interleave delay",
}

var (
	figureByLabel = func() map[string]figure {
		byLabel := map[string]figure{}
		for f, names := range labels {
			for name := range strings.SplitSeq(names, ", ") {
				byLabel[name] = f
			}
		}
		return byLabel
	}()
	fillers = strings.Fields("actual current valid end stream dsl adsl vdsl is of at my the")
	// qualifiers make a label that ends like a figure's name mean something else.
	qualifiers     = strings.Fields("min minimum max maximum target previous configured signal input output error dslam")
	directionWords = map[string]channel.Direction{
		"down": channel.Downstream, "downstream": channel.Downstream, "ds": channel.Downstream, "near": channel.Downstream, "ne": channel.Downstream,
		"cur": channel.Downstream, "receive": channel.Downstream, "empfangsrichtung": channel.Downstream,
		"up": channel.Upstream, "upstream": channel.Upstream, "us": channel.Upstream, "far": channel.Upstream, "fe": channel.Upstream,
		"send": channel.Upstream, "senderichtung": channel.Upstream,
	}

	// rowToken matches, in lower case, a remark in brackets, a unit, a value or a word.
	rowToken   = regexp.MustCompile(`([(\[][^()\[\]]*[)\]])|(` + unitPattern + `)|(n/?a\b|(?:-[ \t]*)?\d+(?:[.,]\d+)*)|(\pL[\pL\d]*)`)
	unitWord   = regexp.MustCompile(`\b` + unitPattern)
	letters    = regexp.MustCompile(`\pL+`)
	bandName   = regexp.MustCompile(`\b([du])s?(\d)\b`)
	inTenths   = regexp.MustCompile(`0\.1 ?db|db/10`)
	inThousand = regexp.MustCompile(`^\d{1,3}([.,]\d{3})+$`)
)

const unitPattern = `(?:[kmg]?(?:bps|b(?:its?)?/s(?:ec)?)|[kmg]bits?|dbm?|ms|symbols?)\b`

// A phrase is a label and the values that follow it. A row may hold several.
type phrase struct {
	words      []string
	directions []channel.Direction // that the label names
	unit       string              // that the label names
	tenths     bool
	values     []printed
}

// A printed is a value as it stands in the text.
type printed struct{ digits, unit string }

// phrases splits a row, which is in lower case.
func phrases(row string) []phrase {
	all := []phrase{{}}
	for _, token := range rowToken.FindAllStringSubmatch(row, -1) {
		p := &all[len(all)-1]
		remark, unit, digits, word := token[1], token[2], token[3], token[4]
		switch last := len(p.values) - 1; {
		case digits != "":
			p.values = append(p.values, printed{digits: digits})
		case last >= 0 && word == "":
			p.values[last].unit = cmp.Or(p.values[last].unit, unit)
		default:
			if last >= 0 {
				all = append(all, phrase{})
				p = &all[len(all)-1]
			}
			p.unit, p.tenths = cmp.Or(p.unit, unit, unitWord.FindString(remark)), p.tenths || inTenths.MatchString(remark)
			for _, w := range append(letters.FindAllString(remark, -1), word) {
				if d, ok := directionWords[w]; ok {
					p.directions = append(p.directions, d)
				} else if w == word && w != "" && !slices.Contains(fillers, w) {
					p.words = append(p.words, w)
				}
			}
		}
	}
	// In "Max: Upstream rate = 1, Downstream rate = 2" and "Margin: Down: 1 / Up: 2", the first label holds for both.
	for n := 1; n < len(all); n++ {
		p, before := &all[n], all[n-1]
		if len(p.directions) == 1 && len(before.directions) == 1 && strings.HasSuffix(before.label(), p.label()) {
			p.words, p.unit, p.tenths = before.words, cmp.Or(p.unit, before.unit), before.tenths
		}
	}
	return all
}

func (p phrase) label() string { return strings.Join(p.words, " ") }

// figure returns what a phrase gives. If loose, its label need only end in a figure's name, as in a sentence.
func (p phrase) figure(loose bool) (figure, bool) {
	const longestName = 4 // words
	if !loose {
		f, ok := figureByLabel[p.label()]
		return f, ok
	}
	for n := max(len(p.words)-longestName, 0); n < len(p.words); n++ {
		if f, ok := figureByLabel[strings.Join(p.words[n:], " ")]; ok {
			return f, !slices.ContainsFunc(p.words[:n], func(w string) bool { return slices.Contains(qualifiers, w) })
		}
	}
	return 0, false
}

// value returns one of a phrase's values in Mbit/s, dB, dBm, symbols or ms. In a foreign text, a point may part thousands.
func (p phrase) value(v printed, f figure, foreign bool) float64 {
	x := number(strings.Replace(v.digits, ",", ".", 1))
	if f != netRate && f != attainableRate {
		if p.tenths {
			return x / 10
		}
		return x
	}
	unit := cmp.Or(v.unit, p.unit, " ")
	if inThousand.MatchString(v.digits) && unit[0] != 'm' && unit[0] != 'g' && (foreign || strings.Contains(v.digits, ",")) {
		x = number(strings.NewReplacer(",", "", ".", "").Replace(v.digits))
	}
	// Without a unit, no line is so slow in bit/s or kbit/s, and few are so fast in the next unit.
	const leastBits, leastKilobits = 400e3, 400
	switch {
	case unit == "ms" || unit[0] == 'd':
		return math.NaN()
	case unit[0] == 'b' || unit == " " && x >= leastBits:
		return x / 1e6
	case unit[0] == 'k' || unit == " " && x >= leastKilobits:
		return x / 1e3
	case unit[0] == 'g':
		return x * 1e3
	}
	return x
}

// A labelReader is the state of reading a status text row by row.
type labelReader struct {
	*reading
	foreign, loose bool
	columns        []channel.Direction // by the latest heading
	side           channel.Direction   // of a lone value, where no heading has named columns
	bands          [][]string          // by the latest heading of bands: the match of bandName for each column
	seen           map[string]float64  // the first rate under each label
}

// readLabels fills in the figures that are still unknown. A foreign text is one of no known format.
func (r *reading) readLabels(text string, foreign, loose bool) {
	l, line := labelReader{reading: r, foreign: foreign, loose: loose, seen: map[string]float64{}}, 0
	for row := range strings.Lines(strings.ToLower(strings.ReplaceAll(text, "−", "-"))) {
		line++
		if names := bandName.FindAllStringSubmatch(row, -1); len(names) > 2 {
			l.bands = names
			continue
		}
		for n, p := range phrases(row) {
			f, known := p.figure(loose)
			switch {
			case known && p.values != nil:
				l.read(p, f, line)
			case n > 0 || p.values != nil: // so it is no heading
			case slices.Contains(p.directions, channel.Downstream) && slices.Contains(p.directions, channel.Upstream):
				l.columns = p.directions
			case len(p.directions) == 1 && p.words == nil:
				l.columns, l.side = nil, p.directions[0]
			}
		}
	}
}

func (l *labelReader) read(p phrase, f figure, line int) {
	if len(p.values) > 2 && l.bands != nil && (f == margin || f == attenuation) {
		l.readBands(p, f, line)
		return
	}
	columns := p.directions
	switch {
	case len(columns) > 0:
		l.side = columns[0]
	case l.columns != nil:
		columns = l.columns
	case len(p.values) == 1:
		columns = []channel.Direction{l.side}
	default:
		columns = []channel.Direction{channel.Downstream, channel.Upstream}
	}
	// A direction may have a column for each of two channels, of which one is in use.
	x, width := math.NaN(), 1
	if len(columns) == 2 && len(p.values) == 4 {
		width = 2
	}
	for n, v := range p.values {
		if y := p.value(v, f, l.foreign); n/width < len(columns) && columns[n/width] == l.Direction && measured(y) && (x == 0 || !measured(x)) {
			x = y
		}
	}
	if x == 0 && f != inp && f != delay || !measured(x) {
		return
	}
	if first, again := l.seen[p.label()]; f == netRate && !again {
		l.seen[p.label()] = x
	} else if f == netRate && math.Abs(x/first-1) > netRateJump && l.Format != broadcom.name {
		l.warnf(line, "this %v rate is of another line or another time than the first, and is not used; put each status in a file of its own", l.Direction)
	}
	known := [...]*float64{&l.NetMbps, &l.AttainableMbps, &l.MarginDB, &l.AttenuationDB, &l.PowerDBm, &l.protection.inp, &l.protection.delayMs}[f]
	// TrendChip prints whole dB in one place and tenths in another. ZyXEL prints the line rate before the net rate.
	if !measured(*known) || p.tenths && *known == math.Trunc(x) || p.label() == "net data rate" && *known == l.seen["line rate"] {
		*known = x
	}
}

// readBands reads the first row of margins or attenuations by band.
func (l *labelReader) readBands(p phrase, f figure, line int) {
	into := &l.bandMargins
	if f == attenuation {
		into = &l.BandAttenuationDB
	}
	if len(p.values) != len(l.bands) {
		l.warnf(line, "the row has %d values for %d bands, so it is not used", len(p.values), len(l.bands))
		return
	}
	if *into != nil {
		return
	}
	for n, name := range l.bands {
		// The first band is D1 downstream and U0 upstream.
		if at := int(name[2][0]-'0') - pick(l.reading, 1, 0); name[1] == pick(l.reading, "d", "u") && at >= 0 {
			*into = store(*into, at, p.value(p.values[n], f, l.foreign))
		}
	}
}
