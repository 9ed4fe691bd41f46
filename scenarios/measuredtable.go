package scenarios

import (
	"cmp"
	"math"
	"slices"

	"dslsim/internal/input"
	"dslsim/internal/table"
)

const (
	colTone = colAfterFrequency + iota
	colGroup
	colHlog
	colQLN
	colHlogCode
	colQLNCode
)

// A sample is one row of a measured table.
type sample struct {
	line      int
	tone      float64 // fractional if the row gives a frequency
	hlog, qln float64
}

// readMeasuredTable reads Hlog and QLN by tone, tone group or frequency. Group is the size of a tone group, or 0 if not given.
func readMeasuredTable(path, text string, spacingHz float64, group int, log *input.Log) capture {
	before := log.Count()
	t := table.Open(path, text, table.Layout{
		Columns: withFrequency(toneColumn, table.Column{"group", "group_index"},
			table.Column{"hlog_db", "hlog"}, table.Column{"qln_dbm_hz", "qln", "noise_dbm_hz"}, table.Column{"hlog_code"}, table.Column{"qln_code"}),
		Required: [][]int{{colTone, colGroup, colHz, colKHz, colMHz}, {colHlog, colQLN, colHlogCode, colQLNCode}},
	}, log)
	if t == nil {
		return capture{}
	}
	byFrequency := !t.Has(colTone) && !t.Has(colGroup)
	if !byFrequency && !t.Has(colTone) && group == 0 {
		t.Errorf("the rows are tone groups; give their size as tone_group in the [[line]], such as 8 for VDSL2 17a")
		return capture{}
	}
	var samples []sample
	for t.Next() {
		s := sample{line: t.Line(), hlog: measuredCell(t, colHlog), qln: measuredCell(t, colQLN)}
		var n int
		var ok bool
		switch {
		case byFrequency:
			s.tone, ok = frequency(t)
			s.tone = min(s.tone/spacingHz, maxToneNumber)
		case t.Has(colTone):
			n, ok = t.Index(colTone, maxToneNumber)
			s.tone = float64(n)
		default:
			n, ok = t.Index(colGroup, maxToneNumber/group)
			s.tone = float64(n * group)
		}
		if ok {
			samples = append(samples, s)
		}
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.tone, b.tone) })
	for n := 1; n < len(samples); n++ {
		if samples[n].tone == samples[n-1].tone {
			log.Errorf(path, samples[n].line, "duplicate row: line %d is for the same tone; remove one", samples[n-1].line)
		}
	}
	if log.Count() == before && len(samples) == 0 {
		log.Errorf(path, 0, "the table has no rows")
	}
	if log.Count() > before {
		return capture{}
	}
	var c capture
	for _, s := range spread(samples, byFrequency, group) {
		if t.Has(colHlog) || t.Has(colHlogCode) {
			c.hlog = store(c.hlog, int(s.tone), s.hlog)
		}
		if t.Has(colQLN) || t.Has(colQLNCode) {
			c.qln = store(c.qln, int(s.tone), s.qln)
		}
	}
	return c
}

// measuredCell reads Hlog or QLN from its column in real units, or else from its column of G.997.1 codes.
func measuredCell(t *table.Reader, column int) float64 {
	codes, none, ceiling, zero, step, last := colHlogCode, noHlog, 6.0, 6.0, 10.0, 1023
	if column == colQLN {
		codes, none, ceiling, zero, step, last = colQLNCode, noQLN, -20, -23, 2, 255
	}
	if !t.Has(column) {
		column = codes
	}
	switch input.Fold(t.Text(column)) {
	case "", "na", "nan", "notmeasured":
		return math.NaN()
	}
	if column == codes {
		if code, ok := t.Index(column, last); ok && code < last {
			return zero - float64(code)/step
		}
		return math.NaN()
	}
	x, ok := t.Number(column)
	if ok && (x > ceiling || x < -1000) {
		t.Reject(column, "a real line's is negative; add the minus sign, or name the column hlog_code or qln_code if it holds G.997.1 codes")
	}
	return unless(none, x)
}

// spread gives every tone that the sorted samples cover a sample of its own.
// Rows by tone hold for their whole group. Rows by frequency are joined by
// straight lines, except across a gap that is far wider than its neighbours.
func spread(samples []sample, byFrequency bool, group int) (tones []sample) {
	if !byFrequency {
		if group == 0 {
			group = groupSize(samples)
		}
		for n, s := range samples {
			for end := s.tone + float64(group); s.tone < end && (n+1 == len(samples) || s.tone < samples[n+1].tone); s.tone++ {
				tones = append(tones, s)
			}
		}
		return tones
	}
	const onTone = 0.02 // of a spacing: frequencies are often rounded
	gap := func(n int) float64 {
		if n < 0 || n+1 >= len(samples) {
			return 0
		}
		return samples[n+1].tone - samples[n].tone
	}
	for n, a := range samples {
		if nearest := math.Round(a.tone); math.Abs(a.tone-nearest) <= onTone {
			tones = append(tones, sample{tone: nearest, hlog: a.hlog, qln: a.qln})
		}
		if gap(n) == 0 || len(samples) > 16 && gap(n) > 8*max(gap(n-1), gap(n+1)) {
			continue
		}
		b := samples[n+1]
		for k := math.Floor(a.tone+onTone) + 1; k < b.tone-onTone; k++ {
			share := (k - a.tone) / gap(n)
			tones = append(tones, sample{tone: k, hlog: a.hlog + share*(b.hlog-a.hlog), qln: a.qln + share*(b.qln-a.qln)})
		}
	}
	return tones
}

// groupSize returns the step between rows if it is a power of two that divides all steps, and else 1.
func groupSize(samples []sample) int {
	for size := 32; size > 1; size /= 2 {
		divides, occurs := true, false
		for n := 1; n < len(samples); n++ {
			step := int(samples[n].tone - samples[n-1].tone)
			divides, occurs = divides && step%size == 0, occurs || step == size
		}
		if divides && occurs {
			return size
		}
	}
	return 1
}
