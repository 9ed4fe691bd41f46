package capture

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"dslsim/channel"
)

// A supportRow is the value of a row of support data. No message may quote it: the file holds private details.
type supportRow struct {
	value string
	line  int
}

var isSupportArray = regexp.MustCompile("^" + supportArray + "$")

// supportRows returns the rows of the first DSL port by their keys, and how many ports have lists by tone.
// The lists may also stand in a section of their own.
func supportRows(text string) (rows map[string]supportRow, ports int) {
	const portSection, spectrumSection = "#### BEGIN SECTION DSLManager_port", "#### BEGIN SECTION DSL Spectrum"
	sectioned := strings.Contains(text, portSection)
	inPort, inSpectrum, hasLists, number := !sectioned, false, false, 0
	current, spectrum := map[string]supportRow{}, map[string]supportRow{}
	endPort := func() {
		if ports == 0 && (hasLists || len(rows) == 0) {
			rows = current
		}
		if hasLists {
			ports++
		}
		current, hasLists = map[string]supportRow{}, false
	}
	for line := range strings.Lines(text) {
		number++
		if sectioned && (strings.Contains(line, "#### BEGIN SECTION") || strings.Contains(line, "#### END SECTION")) {
			endPort()
			inPort, inSpectrum = strings.Contains(line, portSection), strings.Contains(line, spectrumSection) && len(spectrum) == 0
		}
		key, value, found := strings.Cut(line, ":")
		key, row := strings.TrimSpace(key), supportRow{strings.TrimSpace(value), number}
		switch {
		case !found:
		case inSpectrum:
			spectrum[key] = row
		case !inPort:
		case isSupportArray.MatchString(key):
			if current[key].line > 0 {
				endPort()
			}
			current[key], hasLists = row, true
		case current[key].line == 0 || !strings.HasSuffix(key, "stream Rate") && !strings.HasSuffix(key, " Margin (dB)"): // of a figure, the first counts
			current[key] = row
		}
	}
	endPort()
	maps.Copy(spectrum, rows)
	return spectrum, ports
}

// readSupportData reads Hlog and QLN, which are in tenths, the band plan, and whatever else the port has.
func (r *reading) readSupportData(text string) {
	rows, ports := supportRows(text)
	if ports > 1 {
		r.warnf(0, "the support data holds %d ports, and only the first is used; to use another, copy its section DSLManager_port into a file of its own", ports)
	}
	r.stateProfile(rows["VDSL2 Profile"].value)
	unit, _ := index(cmp.Or(rows["BAT Bins per Group"].value, rows["BAT Bins P/Group"].value))
	for d, key := range []string{"DS Bands", "US Bands"} {
		if unit > 0 && rows[key].value != "" {
			r.readSupportBands(channel.Direction(d), rows[key], unit)
		}
	}
	for q, name := range []string{hlog: "HLOG", qln: "QLN"} {
		row := pick(r, cmp.Or(rows[name+" DS Array"], rows[name+" Array"]), rows[name+" US Array"])
		if row.value == "" {
			continue
		}
		l := &list{values: r.commaList(quantity(q), row.value, row.line), line: row.line}
		for at, x := range l.values {
			l.values[at] = x / 10
			if x == -1505 || quantity(q) == qln && x == 0 {
				l.values[at] = math.NaN()
			}
		}
		if r.Direction == channel.Upstream && r.Profile == "vdsl2-35b" {
			l.group = 2 * groupFor(maxEntries, cmp.Or(lastTone(r.plan[r.Direction]), r.profileTop()))
		}
		r.lists[q] = l
	}
	r.readSupportFigures(rows)
	r.readSupportLoads(rows, unit)
}

var supportRate = regexp.MustCompile(`(?i)^(\d+) *kbits?/s$`)

// readSupportFigures reads the net rate and the margin.
func (r *reading) readSupportFigures(rows map[string]supportRow) {
	rate, margin := rows[pick(r, "Downstream", "Upstream")+" Rate"], rows[pick(r, "DS", "US")+" Margin (dB)"]
	mbps, db := number(submatch(supportRate, rate.value))/1e3, number(margin.value)
	if !measured(mbps) && !saysNone(rate.value) {
		r.warnf(rate.line, "the rate is not used, because it is not a whole number of kBits/s")
	}
	if !measured(db) && !saysNone(margin.value) {
		r.warnf(margin.line, "the margin is not used, because it is not a number")
	}
	fill(&r.NetMbps, mbps)
	fill(&r.MarginDB, db)
}

// readSupportLoads reads the bits and the SNR, unless a spectrum in the same file gave them. The unit is that of the band plan.
func (r *reading) readSupportLoads(rows map[string]supportRow, unit int) {
	if r.lists[snr] != nil || r.lists[bits] != nil {
		return
	}
	const highestSNR = 1000 // in tenths of a dB
	suffix := pick(r, " Array DS", " Array US")
	r.lists[bits] = r.supportList(bits, rows["Bits"+suffix], unit, highest[bits])
	r.lists[snr] = r.supportList(snr, rows["SNR"+suffix], unit, highestSNR)
	if r.lists[snr] != nil {
		r.scaleSupportSNR()
	}
}

// supportList reads numbers from 0 to a limit. It returns nil if the row is absent or faulty.
func (r *reading) supportList(q quantity, row supportRow, unit int, limit float64) *list {
	if row.value == "" {
		return nil
	}
	l := &list{group: 1, line: row.line, optional: true}
	for cell := range strings.SplitSeq(strings.TrimRight(row.value, ", "), ",") {
		x := number(cell)
		if !measured(x) || x > limit || x < 0 && q == bits || len(l.values) > maxModemTone {
			r.warnf(row.line, "the %v list is not used, because its entry %d is not a number from 0 to %g", q, len(l.values)+1, limit)
			return nil
		}
		l.values = append(l.values, max(x, 0))
	}
	if len(l.values) <= maxEntries {
		l.group = min(unit, maxGroup)
	}
	return l
}

// An snrUnit is a way to write the SNR: dB = offset + step × number.
type snrUnit struct {
	name         string
	step, offset float64
}

// snrUnits are those that support data may have. The first is that of the same modem's spectrum.
var snrUnits = []snrUnit{{"half dB", 0.5, 0}, {"dB", 1, 0}, {"tenths of a dB", 0.1, 0}, {"codes of G.997.1", 0.5, -32}}

// scaleSupportSNR turns the SNR into dB. No source states its unit, so the one that suits the bits is taken.
func (r *reading) scaleSupportSNR() {
	const (
		usualGapDB, usualMarginDB = 7, 6 // by which a tone's SNR exceeds what its bits need
		toleranceDB               = 12
	)
	positive := func(l *list) []float64 {
		if l == nil {
			return nil
		}
		return slices.DeleteFunc(slices.Clone(l.values), func(x float64) bool { return x == 0 })
	}
	l, unit := r.lists[snr], snrUnits[0]
	ratios, loads, margin := positive(l), positive(r.lists[bits]), r.MarginDB
	fill(&margin, usualMarginDB)
	r.lists[snr] = nil
	if len(ratios) == 0 {
		r.warnf(l.line, "the SNR list holds only zeros, which is no data, so it is not used")
		return
	}
	fits := true
	if len(loads) > 0 {
		typical, needed := median(ratios), dBPerBit*median(loads)+usualGapDB+margin
		miss := func(u snrUnit) float64 { return math.Abs(u.offset + u.step*typical - needed) }
		unit = slices.MinFunc(snrUnits, func(a, b snrUnit) int { return cmp.Compare(miss(a), miss(b)) })
		fits = miss(unit) <= toleranceDB
	}
	switch {
	case !fits || unit.offset+unit.step*slices.Max(ratios) > highest[snr]:
		r.warnf(l.line, "the SNR list is not used, because its unit is not stated, and neither its values nor the bits show which it is")
		return
	case len(loads) == 0:
		r.warnf(l.line, "the SNR list does not state its unit, and no bits show it, so half dB are assumed; compare it with the modem's spectrum page")
	default:
		r.notef("The SNR list does not state its unit. It is read in %s, which suits the bits.", unit.name)
	}
	for at, x := range l.values {
		l.values[at] = unit.offset + unit.step*x
		if x == 0 {
			l.values[at] = math.NaN()
		}
	}
	r.lists[snr] = l
}

// readSupportBands reads first and last groups in turn.
func (r *reading) readSupportBands(d channel.Direction, row supportRow, unit int) {
	var edges []int
	for cell := range strings.SplitSeq(strings.TrimRight(row.value, ", "), ",") {
		edge, ok := index(cell)
		if !ok {
			edge = -1
		}
		edges = append(edges, edge)
	}
	if len(edges)%2 != 0 || slices.Contains(edges, -1) {
		r.errorf(row.line, "the bands are not pairs of whole numbers; save the support data again, unchanged")
		return
	}
	r.plan[d] = nil
	for pair := range slices.Chunk(edges, 2) {
		// The last value may be one too high, which at the top of the grid would double the group size.
		last := pair[1]
		if last == maxEntries {
			last--
		}
		if last > 0 {
			r.addBand(d, pair[0]*unit, (last+1)*unit-1, row.line)
		}
	}
}
