package runreport

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis"
	"dslsim/internal/chart"
	"dslsim/internal/files/table"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/words"
)

// modemOf returns the check of a line's modem, or nil.
func (r *Report) modemOf(line int) *analysis.ModemCheck {
	if n := slices.IndexFunc(r.Modems, func(c analysis.ModemCheck) bool { return c.Line == line }); n >= 0 {
		return &r.Modems[n]
	}
	return nil
}

// calibrated returns the check of a line that was fitted to its modem, or nil.
func (r *Report) calibrated(line int) *analysis.ModemCheck {
	if c := r.modemOf(line); c != nil && c.Calibrated {
		return c
	}
	return nil
}

// modemsOwn gives a modem's own attainable rate, to stand beside the model's.
func modemsOwn(c *analysis.ModemCheck) string {
	if !(c.Figures.AttainableMbps > 0) {
		return ""
	}
	return fmt.Sprintf(" (the modem's own attainable rate is %.3g Mbit/s)", c.Figures.AttainableMbps)
}

// modemGrid sets each modem's own figures beside the model's.
func (r *Report) modemGrid() page.Table {
	m := r.Path.Model
	g := page.Table{Header: []string{"line", "figure", "modem", "dslsim", "difference"}}
	for _, c := range r.Modems {
		name := m.Users[c.Line]
		add := func(figure, format string, modem, model float64, difference string) {
			if !math.IsNaN(modem) {
				g.Rows = append(g.Rows, []string{name, figure, fmt.Sprintf(format, modem), fmt.Sprintf(format, model), difference})
				name = ""
			}
		}
		share := func(modem, model float64) string {
			return fmt.Sprintf("%+.1f%%", 100*(model/modem-1))
		}
		margin := r.Margins[c.Line]
		rate, snr := share(c.Figures.NetMbps, margin.NominalMbps), fmt.Sprintf("%+.1f dB", margin.SNRMarginDB-c.Figures.MarginDB)
		if c.Calibrated && math.Abs(margin.NominalMbps/c.Figures.NetMbps-1) < sameRate {
			rate = "fitted"
		} else if m.Modem(c.Line).MarginDB != c.Figures.MarginDB {
			rate = fmt.Sprintf("dslsim's is at %.4g dB of margin", m.Modem(c.Line).MarginDB)
		}
		if c.Calibrated && math.Abs(margin.SNRMarginDB-c.Figures.MarginDB) < equalDB {
			snr = "fitted"
		}
		add("rate, Mbit/s", "%.2f", c.Figures.NetMbps, margin.NominalMbps, rate)
		if margin.TargetMbps == c.Figures.NetMbps {
			add("SNR margin, dB", "%.1f", c.Figures.MarginDB, margin.SNRMarginDB, snr)
		} else if c.Summary {
			add("SNR margin, dB", "%.1f", c.Figures.MarginDB, m.Modem(c.Line).MarginDB, "dslsim's is the one that its rate is at")
		}
		add("attainable, Mbit/s", "%.2f", c.Figures.AttainableMbps, c.AttainableMbps, fmt.Sprintf("dslsim's is at %d dB of margin", analysis.UsualMarginDB))
		add("power, dBm", "%.1f", c.Figures.PowerDBm, c.PowerDBm, "")
		for _, a := range c.Attenuations {
			add(fmt.Sprintf("attenuation, %.2f-%.1f MHz, dB", a.LowHz/1e6, a.HighHz/1e6), "%.1f", a.GivenDB, a.FittedDB, "gives the length")
		}
		for _, b := range c.Bands {
			add(fmt.Sprintf("bits, %.2f-%.2f MHz", m.Frequency(b.First)/1e6, m.Frequency(b.Last)/1e6), "%.0f", b.Modem, b.Model, bitsDifference(b))
		}
		if c.Tones != nil {
			g.Rows = append(g.Rows, []string{name, "bits per tone", "", "", fmt.Sprintf("%.2f rms", c.ToneError)})
		}
	}
	return g
}

// bitsDifference is a percentage, unless the modem hardly loads the band.
func bitsDifference(b analysis.BandBits) string {
	if b.Modem < float64(b.Last-b.First+1)/2 {
		return fmt.Sprintf("%+.0f bits; the modem loads few here", b.Model-b.Modem)
	}
	return fmt.Sprintf("%+.1f%%", 100*(b.Model/b.Modem-1))
}

// sameRate is the relative difference within which a calibrated line has its modem's rate.
const sameRate = 1e-6

// modemKey says what the comparison with the modems shows, and what it does not.
func (r *Report) modemKey() []string {
	var key words.Sentences
	var judged []int
	var marginDB float64
	for _, c := range r.Modems {
		if own := r.Path.Model.Modem(c.Line).MarginDB; c.Calibrated && own != c.Figures.MarginDB {
			judged, marginDB = append(judged, c.Line), own // the system's, which they share
		}
	}
	if judged != nil {
		key.Say("For %s, rate and target are judged at a margin of %.4g dB, and not at the modem's own.", words.Names(r.Path.Model.Users, judged), marginDB)
	}
	if slices.ContainsFunc(r.Modems, func(c analysis.ModemCheck) bool { return c.Calibrated && c.Summary }) {
		key.Say("Without tables by tone, the noise is fitted to the rate and margin, so those agree by construction. The modem's attainable rate is not used in the fit.")
	}
	if slices.ContainsFunc(r.Modems, func(c analysis.ModemCheck) bool { return c.Calibrated && !c.Summary }) {
		key.Say("The gap and the efficiency of a calibrated line are fitted, so its rate, margin and total bits agree by construction. Only the differences per band and per tone are evidence for the model.")
	}
	if slices.ContainsFunc(r.Modems, func(c analysis.ModemCheck) bool { return !c.Calibrated }) {
		key.Say("A line that is not calibrated has the scenario's gap and margin, which need not be its modem's, so its rate can be far from the modem's. Calibration needs the modem's net rate and SNR margin.")
	}
	return key
}

func (r *Report) modemCSV(create page.Create, names []string) []func() error {
	m := r.Path.Model
	if !slices.ContainsFunc(r.Modems, func(c analysis.ModemCheck) bool { return c.Tones != nil }) {
		return nil
	}
	return []func() error{
		page.CSV(create, "modem_bands.csv", "user,first_tone,last_tone,modem_bits,bits", len(r.Modems), func(row *table.Rows, n int) {
			for _, b := range r.Modems[n].Bands {
				row.Raw(names[r.Modems[n].Line]).Int(m.Tones[b.First]).Int(m.Tones[b.Last]).Float(b.Modem, b.Model).End()
			}
		}),
		page.CSV(create, "modem_tones.csv", "user,tone,frequency_hz,modem_bits,bits", len(r.Modems), func(row *table.Rows, n int) {
			for _, t := range r.Modems[n].Tones {
				row.Raw(names[r.Modems[n].Line]).Int(m.Tones[t.Tone]).Float(m.Frequency(t.Tone), t.Modem, t.Model).End()
			}
		}),
	}
}

// bitsFigures draws each modem's bits per tone beside the model's.
func (r *Report) bitsFigures() []func() *chart.Figure {
	m, axis := r.Path.Model, plots.Tones(r.Path.Model)
	checks := slices.DeleteFunc(slices.Clone(r.Modems), func(c analysis.ModemCheck) bool { return c.Tones == nil })
	modem, model := draw.LineStyle{Color: chart.Orange, Width: 1.6}, draw.LineStyle{Color: chart.Blue, Width: 0.8}
	sheet := chart.Figure{Name: "bits", Title: "Bits per tone at λ = 0", Legend: []chart.Key{{Label: "the modem", Style: modem}, {Label: "dslsim", Style: model}}}
	return plots.Paged(len(checks), sheet, func(n int) *plot.Plot {
		c := checks[n]
		p := chart.NewPanel(chart.Shorten(m.Users[c.Line]), axis.Label(), "Bits")
		theirs := slices.Repeat([]float64{math.NaN()}, len(m.Tones))
		ours := slices.Clone(theirs)
		for _, t := range c.Tones {
			theirs[t.Tone], ours[t.Tone] = t.Modem, t.Model
		}
		p.Add(axis.Curve(modem, func(k int) float64 { return theirs[k] }), axis.Curve(model, func(k int) float64 { return ours[k] }))
		p.Y.Min = 0
		return p
	}, func(panels []*plot.Plot) { chart.Pad(math.Inf(1), panels...) })
}
