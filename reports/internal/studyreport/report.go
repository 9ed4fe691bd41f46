// Package studyreport fills in the page of a study of random binders, and writes the CSV files of its statistics.
package studyreport

import (
	"fmt"

	"dslsim/analysis"
	"dslsim/analysis/study"
	"dslsim/channel"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// A Report is a study's statistics, ready to be written.
type Report struct {
	*study.Summary
	gauge   units.Gauge
	ranking []int
}

// New returns the report of a summary.
func New(summary *study.Summary) Report {
	s := Report{summary, units.Gauge{Changes: &summary.Changes}, summary.Ranking()}
	if summary.Changes.Peaks == nil {
		s.gauge = units.Plain(summary.NoiseRise)
		if summary.AxisPeak { // the rise of the background noise would hide that of an interferer
			s.gauge = units.Plain(make([]float64, len(summary.Users)))
		}
	}
	return s
}

// The percentiles in plots and tables, as indices into study.Percents.
const low, median, high = 1, 3, 5

var shown = []int{high, median, low}

// rates says how to name the study's rates.
func (s Report) rates() units.Rates {
	m := &channel.Model{Users: s.Users, SpacingHz: 1} // a study's tones always have frequencies
	for _, efficiency := range s.Efficiency {
		m.Modems = append(m.Modems, channel.Modem{Efficiency: efficiency})
	}
	return units.RatesOf(m)
}

// Page returns the page.
func (s Report) Page() *page.Page {
	p := &page.Page{
		Title: s.Name, Verdict: s.verdict(), Names: s.Users, Lead: s.outageFigure,
		Caveats: words.Sentences{"Each pair's crosstalk is drawn at random, typically 16 dB below the 1% worst case. That distribution is an unconfirmed default, and real lines commonly lie 10% or more from any rate that rests on a length."},
		Footer:  fmt.Sprintf("dslsim %s. SHA-256 of the inputs: %s", s.Version, s.InputHash),
	}
	if s.Traced > 0 {
		p.Add(s.rateSection(), s.marginSection())
	}
	p.AddFigures("Percentiles of the margins", s.Traced > 0, s.marginsFigure)
	p.AddFigures("Percentiles of the rates", s.Traced > 0, s.rateFigures()...)
	return p
}

func (s Report) end() float64 { return s.Lambdas[len(s.Lambdas)-1] }

// at says where on the path a λ lies.
func (s Report) at(line int, lambda float64) string {
	if lambda == 0 {
		return "at the start"
	}
	return "when " + s.gauge.When(line, lambda)
}

func percent(share float64) string { return fmt.Sprintf("%.3g%%", 100*share) }

// verdict says how the weakest line fares, and what was drawn.
func (s Report) verdict() (v words.Sentences) {
	if s.Missing > 0 {
		v.Say("UNFINISHED: %d of the draws were never made. These figures are of the other %d, under the model of version %s.", s.Missing, s.Traced+len(s.Failures), s.Version)
	}
	if s.Unsettled > 0 {
		v.Say("UNSETTLED: training did not settle in %d of the draws. They count here as their lines last responded; unsettled_db in draws.csv marks them.", s.Unsettled)
	}
	if s.Traced > 0 {
		i, who := s.ranking[0], "The line"
		l, last := s.Lines[i], len(s.Lambdas)-1
		if len(s.Users) > 1 {
			who = "The weakest line, " + words.Quote(s.Users[i]) + ","
		}
		v.Say("%s carries about %s Mbit/s %s in the median binder, and %s or less in 5%% of them.", who, units.Rough(l.Mbps[0][median].Value), s.at(i, s.Lambdas[0]), units.Rough(l.Mbps[0][low].Value))
		v.Say("It is below its target in %s of the binders %s, and in %s %s.", percent(l.Outage[0].Value), s.at(i, s.Lambdas[0]), percent(l.Outage[last].Value), s.at(i, s.end()))
		if lambda := l.Adaptive[low].Value; lambda > 0 && lambda <= s.end() {
			v.Say("Under slow noise, in 95%% of them it keeps its target until %s.", s.gauge.When(i, lambda))
		}
		s.saySudden(&v)
	}
	const always = "That depends on protection alone, so it is the same in every draw."
	if n := len(s.ImpulsesFail); n > 0 {
		v.Say("Under impulses, %s %s not sure to survive. %s", words.Names(s.Users, s.ImpulsesFail), words.Plural(n, "is", "are"), always)
	} else if s.Impulses {
		v.Say("Under impulses, every line survives. %s", always)
	}
	first, last := s.Span()
	v.Say("Draws %d to %d of %d, seed %d: %d traced, %d failed. The equilibrium conditions hold to %s.", first, last, s.Draws, s.Seed, s.Traced, len(s.Failures), words.Accuracy(s.Residual))
	return v
}

// saySudden gives the sudden noise that every line takes in 95% of the binders.
func (s Report) saySudden(v *words.Sentences) {
	if !s.HasSudden() || !s.gauge.NoiseMoves || s.end() <= 0 {
		return
	}
	i := analysis.Rank(len(s.Lines), func(i int) []float64 { return []float64{s.Lines[i].Sudden[low].Value} })[0]
	switch lambda := s.Lines[i].Sudden[low].Value; {
	case lambda == 0:
		v.Say("In 5%% of them or more, %s makes errors from the start.", words.Quote(s.Users[i]))
	case lambda > s.end():
		v.Say("Under sudden noise in that range, each line is free of errors in 95%% of them.")
	default:
		v.Say("Under sudden noise, %s errs first: in 5%% of them, by the time that %s.", words.Quote(s.Users[i]), s.gauge.OfNoise().When(i, lambda))
	}
}

// column adds a column to a table with a row per line, the weakest first.
func (s Report) column(t *page.Table, header string, cell func(line int) string) {
	t.Column(header, len(s.ranking), func(n int) string { return cell(s.ranking[n]) })
}

// percentiles adds columns for the 5th and the 50th percentile.
func (s Report) percentiles(t *page.Table, name string, cell func(line, p int) string) {
	s.column(t, name+": 5%", func(i int) string { return cell(i, low) })
	s.column(t, "50%", func(i int) string { return cell(i, median) })
}

// rateSection has each line's rate at the start of the range, and its outage at the end.
func (s Report) rateSection() page.Section {
	var t page.Table
	s.column(&t, "line", func(i int) string { return s.Users[i] })
	s.column(&t, "length", func(i int) string {
		length := s.Lines[i].LengthM
		return units.Length(length[median].Value, length[low].Value != length[high].Value)
	})
	s.percentiles(&t, "Mbit/s", func(i, p int) string { return fmt.Sprintf("%.2f", s.Lines[i].Mbps[0][p].Value) })
	if s.HasSudden() {
		s.percentiles(&t, "safe rate", func(i, p int) string { return units.SafeRate(s.Lines[i].SafeMbps[p].Value) })
	}
	s.column(&t, "outage at the end (95% interval)", func(i int) string {
		o := s.Lines[i].Outage[len(s.Lambdas)-1]
		return fmt.Sprintf("%.1f%% (%.1f to %.1f)", 100*o.Value, 100*o.Low, 100*o.High)
	})
	return page.Section{Heading: "Rates " + s.at(units.WholeBinder, s.Lambdas[0]) + ", the weakest line first", Table: t, Key: words.Sentences{s.rates().Kind()}}
}

// marginSection has the percentiles of each line's margins.
func (s Report) marginSection() page.Section {
	section := page.Section{Heading: "Margins", Key: s.gauge.Key(s.Users), SmallPrint: words.Sentences{words.SNRMarginIs, words.LimitsAre}}
	t := &section.Table
	s.column(t, "line", func(i int) string { return s.Users[i] })
	if s.HasSNRMargins() {
		s.percentiles(t, "SNR margin", func(i, p int) string { return units.SNRMargin(s.Lines[i].SNRMarginDB[p].Value, 1) })
	}
	s.percentiles(t, "slow noise", func(i, p int) string { return s.gauge.Measure(i).Cell(s.Lines[i].Adaptive[p].Value, s.end()) })
	const again = "These draws have no %s, since a version that made them recorded none. Make the study again in a new folder to get them."
	switch {
	case s.HasSudden():
		s.percentiles(t, "sudden noise", func(i, p int) string { return s.gauge.Measure(i).ErrorsCell(s.Lines[i].Sudden[p].Value, s.end()) })
	case s.HasSNRMargins():
		section.Key.Say(again, "limits under sudden noise")
	default:
		section.Key.Say(again, "SNR margins or limits under sudden noise")
	}
	section.Key.Say("A line without a target is measured against a share of its nominal rate in each draw.")
	return section
}
