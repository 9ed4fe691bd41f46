package scenarios

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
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
// Of a capture of noise alone, no Hlog is expected.
func readMeasuredTable(path, text string, p channel.Profile, group int, noiseAlone bool, log *input.Log) capture {
	before, spacingHz, wanted := log.Count(), p.SpacingHz, [][]int{{colQLN, colQLNCode}}
	if !noiseAlone {
		wanted = append(wanted, []int{colHlog, colHlogCode})
	}
	t := table.Open(path, text, table.Layout{
		Columns: withFrequency(toneColumn, table.Column{"group", "group_index"},
			table.Column{"hlog_db", "hlog"}, table.Column{"qln_dbm_hz", "qln", "noise_dbm_hz", "quiet_line_noise", "quiet_line_noise_dbm_hz"},
			table.Column{"hlog_code"}, table.Column{"qln_code"}),
		Required: [][]int{{colTone, colGroup, colHz, colKHz, colMHz}, {colHlog, colQLN, colHlogCode, colQLNCode}},
		Optional: wanted,
	}, log)
	if t == nil {
		return capture{}
	}
	byFrequency := !t.Has(colTone) && !t.Has(colGroup)
	if !byFrequency && !t.Has(colTone) && group == 0 {
		t.Errorf("the rows are tone groups; give their size as tone_group in the [[line]], such as 8 for VDSL2 17a")
		return capture{}
	}
	if t.Has(colQLNCode) && !t.Has(colQLN) && strings.HasPrefix(p.Name, "gfast") {
		t.Errorf("qln_code is the code of ADSL and VDSL2, and G.fast has another; convert it to a column qln_dbm_hz")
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
			s.tone, ok = float64(n), ok && onGrid(t, n, spacingHz)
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
	tones := spread(samples, byFrequency, group)
	if first, n := gaps(tones, p); n > 0 {
		log.Warnf(path, 0, "%d tones in the bands are missing between its rows, the first tone %d, and count as not measured; add rows, or set tone_group", n, first)
	}
	if !slices.ContainsFunc(samples, func(s sample) bool { return s.hlog > -100 }) && slices.ContainsFunc(samples, func(s sample) bool { return s.hlog <= -100 }) {
		log.Warnf(path, 0, "every Hlog is below -100 dB; is it in tenths of a dB?")
	}
	for _, s := range tones {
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
	if ok && x < -300 {
		t.Reject(column, "no line's is this low; if it is in tenths of a dB, divide by 10")
	} else if ok && x > ceiling {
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

// gaps returns the first and the number of the profile's tones that lie among the samples, but have none.
func gaps(tones []sample, p channel.Profile) (first, n int) {
	for _, k := range p.Tones() {
		at, found := slices.BinarySearchFunc(tones, float64(k), func(s sample, tone float64) int { return cmp.Compare(s.tone, tone) })
		if !found && at > 0 && at < len(tones) {
			first, n = cmp.Or(first, k), n+1
		}
	}
	return first, n
}

// groupSize returns the median step between rows, or 1 if that is too large for a group.
func groupSize(samples []sample) int {
	const largest = 64
	var steps []int
	for n := 1; n < len(samples); n++ {
		steps = append(steps, int(samples[n].tone-samples[n-1].tone))
	}
	if slices.Sort(steps); len(steps) == 0 || steps[(len(steps)-1)/2] > largest {
		return 1
	}
	return steps[(len(steps)-1)/2]
}
