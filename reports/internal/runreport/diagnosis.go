package runreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis/diagnose"
	"dslsim/internal/files/table"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/words"
)

const (
	// poorFitDB is the error beyond which a fitted length is called rough.
	poorFitDB = 2
	// namedPeaks is how many of a line's peaks the sentences name.
	namedPeaks = 3
	// leastCostMbps is the smallest cost that is written as a number.
	leastCostMbps = 0.01
)

// diagnosisSentences tells a modem's owner what was found. With several lines, each sentence begins with its line's name.
func diagnosisSentences(lines []diagnose.Line) (sentences []string) {
	for _, l := range lines {
		for _, s := range slices.Concat(loopSentences(l.Fit), peakSentences(l)) {
			if len(lines) > 1 {
				s = l.Name + ": " + s
			}
			sentences = append(sentences, s)
		}
	}
	return sentences
}

func loopSentences(f *diagnose.Fit) []string {
	if f == nil {
		return []string{"The capture has no Hlog, so it shows neither the line's length nor any bridged tap."}
	}
	cable, taps := strings.TrimSpace(f.Cable+" cable"), "no clear sign of a bridged tap"
	if len(f.Taps) > 0 {
		taps = words.Count(len(f.Taps), "bridged tap")
	}
	sentences := []string{fmt.Sprintf("Hlog fits about %s of %s with %s; the error of the fit is %.1f dB rms. Thinner wire would mean a shorter line, and thicker wire a longer one.",
		metresText(f.Loop.Length()), cable, taps, f.ErrorDB)}
	if f.ErrorDB > poorFitDB {
		sentences = append(sentences, "That is a poor fit, so take the length as rough: the cable may be of another kind, or have a fault that the fit does not cover.")
	}
	if f.FloorTones > 0 {
		sentences = append(sentences, fmt.Sprintf("The fit leaves out %s on which Hlog is stuck at the modem's lowest value.", words.Count(f.FloorTones, "tone")))
	}
	for _, tap := range f.Taps {
		sentences = append(sentences, fmt.Sprintf("A bridged tap (an unused branch of wire) of about %s explains the dips that begin at %s; %s.",
			metresText(tap.Length), hertzText(tap.FirstNotchHz), gainText(tap.CostMbps)))
	}
	return sentences
}

func peakSentences(l diagnose.Line) []string {
	noise := "The noise"
	if l.FromSNR {
		noise = "The noise, as worked out from the SNR,"
	}
	found := len(l.Peaks) + l.SmallerPeaks
	switch {
	case l.Noise == nil:
		return []string{"No noise was measured, so no peaks of noise were looked for."}
	case found == 0:
		return []string{noise + " has no narrow peaks."}
	}
	peaks, named := slices.Clone(l.Peaks), ""
	slices.SortStableFunc(peaks, func(a, b diagnose.Peak) int {
		return cmp.Or(cmp.Compare(b.CostMbps, a.CostMbps), cmp.Compare(b.HeightDB, a.HeightDB))
	})
	peaks = peaks[:min(len(peaks), namedPeaks)]
	if found > len(peaks) {
		named = fmt.Sprintf("; the worst %d follow", len(peaks))
	}
	sentences := []string{fmt.Sprintf("%s has %s%s.", noise, words.Count(found, "narrow peak"), named)}
	for _, p := range peaks {
		band := ""
		if p.Radio != "" {
			band = fmt.Sprintf(", in a band used for %s,", p.Radio)
		}
		sentences = append(sentences, fmt.Sprintf("A peak at %s%s stands %.0f dB above the noise around it and is %s wide; %s.",
			hertzText(p.Hz), band, p.HeightDB, hertzText(p.WidthHz), gainText(p.CostMbps)))
	}
	return sentences
}

// metresText rounds a fitted length, so that it claims no more than a fit can tell.
func metresText(m float64) string {
	switch {
	case m < 10:
		return fmt.Sprintf("%.1f m", m)
	case m < 1000:
		return fmt.Sprintf("%.0f m", m)
	}
	return fmt.Sprintf("%.0f m", 10*math.Round(m/10))
}

func hertzText(hz float64) string {
	if hz < 2e6 { // broadcasts up to here are known by their kHz
		return fmt.Sprintf("%.0f kHz", hz/1e3)
	}
	return fmt.Sprintf("%.2f MHz", hz/1e6)
}

func gainText(mbps float64) string {
	switch {
	case math.IsNaN(mbps):
		return "its cost is not worked out in a binder this large"
	case mbps <= -leastCostMbps:
		return fmt.Sprintf("without it the line would lose about %s Mbit/s", costText(-mbps))
	case mbps < leastCostMbps:
		return fmt.Sprintf("it costs less than %g Mbit/s", leastCostMbps)
	}
	return fmt.Sprintf("without it the line could carry about %s Mbit/s more", costText(mbps))
}

func costText(mbps float64) string {
	switch {
	case math.IsNaN(mbps):
		return "not worked out"
	case math.Abs(mbps) < leastCostMbps:
		return fmt.Sprintf("< %g", leastCostMbps)
	case math.Abs(mbps) < 1:
		return fmt.Sprintf("%.2f", mbps)
	}
	return fmt.Sprintf("%.1f", mbps)
}

// diagnosisGrid has a row for each fitted loop, tap and peak.
func diagnosisGrid(lines []diagnose.Line) page.Table {
	g := page.Table{Header: []string{"line", "finding", "size", "frequency", "cost, Mbit/s", "note"}}
	add := func(cells ...string) { g.Rows = append(g.Rows, cells) }
	for _, l := range lines {
		if f := l.Fit; f != nil {
			add(l.Name, "fitted length", metresText(f.Loop.Length()), "", "", strings.TrimSpace(fmt.Sprintf("%s cable, error %.1f dB rms", f.Cable, f.ErrorDB)))
			for _, tap := range f.Taps {
				add(l.Name, "fitted tap", metresText(tap.Length), hertzText(tap.FirstNotchHz), costText(tap.CostMbps), "the frequency is its first notch")
			}
		}
		for _, p := range l.Peaks {
			add(l.Name, "noise peak", fmt.Sprintf("%.0f dB high, %s wide", p.HeightDB, hertzText(p.WidthHz)), hertzText(p.Hz), costText(p.CostMbps), p.Radio)
		}
		if l.SmallerPeaks > 0 {
			add(l.Name, words.Count(l.SmallerPeaks, "smaller peak"), "", "", costText(math.NaN()), "")
		}
	}
	return g
}

// diagnosisCSV returns the job that writes diagnosis.csv.
func diagnosisCSV(create page.Create, lines []diagnose.Line) func() error {
	const header = "user,finding,length_m,frequency_hz,width_hz,height_db,level_dbm_hz,cost_mbps,fit_error_db,cable,radio_band"
	none := math.NaN()
	return page.CSV(create, "diagnosis.csv", header, len(lines), func(row *table.Rows, n int) {
		l := lines[n]
		name := table.Cells([]string{l.Name})[0]
		if f := l.Fit; f != nil {
			row.Raw(name).Raw("loop").Float(f.Loop.Length(), none, none, none, none, none, f.ErrorDB).Raw(f.Cable).Raw("").End()
			for _, tap := range f.Taps {
				row.Raw(name).Raw("tap").Float(tap.Length, tap.FirstNotchHz, none, none, none, tap.CostMbps, f.ErrorDB).Raw(f.Cable).Raw("").End()
			}
		}
		for _, p := range l.Peaks {
			level := p.DBmHz
			if l.FromSNR {
				level = none
			}
			row.Raw(name).Raw("peak").Float(none, p.Hz, p.WidthHz, p.HeightDB, level, p.CostMbps, none).Raw("").Raw(p.Radio).End()
		}
	})
}
