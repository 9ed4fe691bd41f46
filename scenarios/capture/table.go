package capture

import (
	"cmp"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
)

// The columns of a table. Those of values and of codes are in the order of the quantities.
const (
	colTone = table.AfterFrequency + iota
	colGroup
	colHlog
	colQLN
	colSNR
	colBits
	colHlogCode
	colQLNCode
	colSNRCode
)

var plainTable = format{name: "a table", read: readTable, advice: "add the columns hlog_db and qln_dbm_hz, or snr_db, and bits"}

func tableLayout() table.Layout {
	return table.Layout{
		Columns: table.WithFrequency(table.ToneColumn, table.Column{"group", "group_index"},
			table.Column{"hlog_db", "hlog"}, table.Column{"qln_dbm_hz", "qln", "noise_dbm_hz", "quiet_line_noise", "quiet_line_noise_dbm_hz"},
			table.Column{"snr_db", "snr"}, table.Column{"bits", "bit_allocation", "bits_per_tone"},
			table.Column{"hlog_code"}, table.Column{"qln_code"}, table.Column{"snr_code"}),
		Required: [][]int{{colTone, colGroup, table.Hz, table.KHz, table.MHz}, {colHlog, colQLN, colSNR, colHlogCode, colQLNCode, colSNRCode}},
	}
}

func opensAsTable(text string) bool { return table.Open("", text, tableLayout(), &input.Log{}) != nil }

// hasTableHeader reports whether a text starts as a plain table does, with a row of numbers under its header.
func hasTableHeader(text string) bool {
	t := table.Open("", text, tableLayout(), &input.Log{})
	if t == nil || !t.Next() {
		return false
	}
	// DrayTek prints several tones to a row, under a header that repeats; table.Open refuses that.
	return slices.ContainsFunc(tableLayout().Required[0], func(column int) bool { return measured(number(t.Text(column))) })
}

// A sample is one row of a table.
type sample struct {
	line   int
	tone   float64 // fractional if the row gives a frequency
	values [quantities]float64
}

// A tableReader is the state of reading a table.
type tableReader struct {
	*reading
	t        *table.Reader
	standard Standard
	tooLow   int // how many Hlogs lie below every code and marker
}

// readTable reads values by tone, tone group or frequency.
func readTable(r *reading, text string) {
	layout := tableLayout()
	layout.Optional = [][]int{{colQLN, colQLNCode, colSNR, colSNRCode}}
	if !r.opt.NoiseAlone {
		layout.Optional = append(layout.Optional, []int{colHlog, colHlogCode, colSNR, colSNRCode})
	}
	t := table.Open(r.name, text, layout, &r.log)
	if t == nil {
		return
	}
	group, byFrequency, byGroup := max(r.opt.ToneGroup, 0), !t.Has(colTone) && !t.Has(colGroup), !t.Has(colTone) && t.Has(colGroup)
	if byGroup && group == 0 {
		t.Errorf("the rows are tone groups; give their size as tone_group in the [[line]], such as 8 for VDSL2 17a")
		return
	}
	tr := &tableReader{reading: r, t: t}
	samples := tr.samples(group)
	if r.log.Count() > 0 {
		return
	}
	var tones []sample
	if byFrequency {
		tones = interpolate(samples)
	} else {
		tones = spread(samples, cmp.Or(group, usualStep(samples)))
	}
	for q := range quantities {
		if tr.column(q) >= 0 {
			r.lists[q] = &list{group: 1}
			for _, s := range tones {
				r.lists[q].values = store(r.lists[q].values, int(s.tone), s.values[q])
			}
		}
	}
	if tr.tooLow > 0 {
		r.warnf(0, "%d rows have an Hlog below -96.3 dB, which no modem reports, and count as not measured; is it in tenths of a dB?", tr.tooLow)
	}
	if r.opt.Profile != nil {
		r.checkGaps(tones, *r.opt.Profile)
		if byGroup {
			r.checkGroupSize(samples, group, *r.opt.Profile)
		}
	}
}

// samples returns the rows, sorted by tone.
func (r *tableReader) samples(group int) (samples []sample) {
	t, spacingHz := r.t, usualSpacing
	if r.opt.Profile != nil {
		spacingHz, r.standard = r.opt.Profile.SpacingHz, Standard(r.opt.Profile.Family())
	}
	for t.Next() {
		s := sample{line: t.Line()}
		for q := range quantities {
			s.values[q] = r.cell(q)
		}
		var n int
		var ok bool
		switch {
		case t.Has(colTone):
			n, ok = t.Index(colTone, table.MaxTone)
			s.tone, ok = float64(n), ok && t.OnGrid(n, spacingHz)
		case t.Has(colGroup):
			n, ok = t.Index(colGroup, table.MaxTone/group)
			s.tone = float64(n * group)
		default:
			s.tone, ok = t.Frequency()
			s.tone = min(s.tone/spacingHz, table.MaxTone)
		}
		if ok {
			samples = append(samples, s)
		}
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.tone, b.tone) })
	for n := 1; n < len(samples); n++ {
		if samples[n].tone == samples[n-1].tone {
			r.errorf(samples[n].line, "duplicate row: line %d is for the same tone; remove one", samples[n-1].line)
		}
	}
	if r.log.Count() == 0 && len(samples) == 0 {
		r.errorf(0, "the table has no rows")
	}
	return samples
}

// column returns the column of a quantity in real units, or else its column of codes, or -1.
func (r *tableReader) column(q quantity) int {
	switch {
	case r.t.Has(colHlog + int(q)):
		return colHlog + int(q)
	case q != bits && r.t.Has(colHlogCode+int(q)):
		return colHlogCode + int(q)
	}
	return -1
}

// cell reads a quantity from the current row, with NaN for "not measured".
func (r *tableReader) cell(q quantity) float64 {
	const lowestHlog = -96.3 // code 1023
	t, column := r.t, r.column(q)
	if column < 0 || slices.Contains([]string{"", "na", "nan", "null", "none", "notmeasured"}, input.Fold(t.Text(column))) {
		return math.NaN()
	}
	var x float64
	var ok bool
	if column >= colHlogCode {
		var code int
		code, ok = t.Index(column, lastCode[q])
		x = fromCode(q, float64(code), r.standard)
	} else {
		x, ok = t.Number(column)
	}
	switch {
	case !ok:
	case q == bits && (x < lowest[q] || x > highest[q]):
		t.Reject(column, "a tone carries from 0 to 15 bits; give each tone's bits, not the sum of its group")
	case x < lowest[q]:
		t.Reject(column, "no line's is this low; if it is in tenths of a dB, divide by 10")
	case q == snr && x > highest[q]:
		t.Reject(column, "no line's is this high; give it in dB, or name the column snr_code if it holds G.997.1 codes")
	case x > highest[q]:
		t.Reject(column, "a real line's is negative; add the minus sign, or name the column hlog_code or qln_code if it holds G.997.1 codes")
	case q == hlog && x < lowestHlog && !near(x, lowestHlog):
		r.tooLow++
	case !isMarker(q, x, r.standard):
		return x
	}
	return math.NaN()
}

// checkGaps warns of the profile's tones that lie among the samples, but have none.
func (r *reading) checkGaps(tones []sample, p channel.Profile) {
	first, n := 0, 0
	for _, k := range p.Tones() {
		at, found := slices.BinarySearchFunc(tones, float64(k), func(s sample, tone float64) int { return cmp.Compare(s.tone, tone) })
		if !found && at > 0 && at < len(tones) {
			first, n = cmp.Or(first, k), n+1
		}
	}
	if n > 0 {
		r.warnf(0, "%d tones in the bands are missing between its rows, the first tone %d, and count as not measured; add rows, or set tone_group", n, first)
	}
}
