package diffreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/analysis/diff"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
	"dslsim/scenarios"
	"dslsim/scenarios/capture"
)

var sideNames = [2]string{"before", "after"}

// A line is one line in one direction. Its suffix names that, if the report has both.
type line struct {
	diff.Line
	sides             [2]*side
	direction, suffix string
}

// A side is a line before, or after.
type side struct {
	*diff.Side
	robust.Margin
	gauge units.Gauge
	rates units.Rates
}

func gaugeOf(run *analysis.Result) units.Gauge {
	return units.Gauge{Changes: scenarios.ChangesOf(run.Path.Model, run.Causes)}
}

func (l line) quoted() string { return words.Quote(l.Name) + l.suffix }

// arrow writes a cell from before to after, or once if it stays or the line has one side.
func (l line) arrow(cell func(*side) string) string {
	var cells []string
	for _, s := range l.sides {
		if s != nil {
			cells = append(cells, cell(s))
		}
	}
	return strings.Join(distinct(cells), " → ")
}

// comparable reports whether the line has a rate on both sides, in one unit.
func (l line) comparable() bool {
	return l.Status() == "both" && l.sides[0].rates.Unit() == l.sides[1].rates.Unit()
}

// gain is the change in rate, or 0 if that is rounding or the rates are not comparable.
func (l line) gain() float64 {
	const sameRate = 1e-7
	if !l.comparable() || math.Abs(l.sides[1].rate()-l.sides[0].rate()) <= sameRate*l.sides[0].rate() {
		return 0
	}
	return l.sides[1].rate() - l.sides[0].rate()
}

func (l line) change() string {
	switch {
	case l.Status() != "both":
		return l.Status()
	case !l.comparable():
		return "-"
	case l.gain() == 0:
		return "none"
	case l.sides[0].rate() == 0:
		return fmt.Sprintf("%+.2f", l.gain())
	}
	return fmt.Sprintf("%+.2f (%+.1f%%)", l.gain(), 100*l.gain()/l.sides[0].rate())
}

func (s *side) rate() float64          { return s.rates.OfMbps(s.Index, s.NominalMbps) }
func (s *side) synced() bool           { return s.Standing(s.Index) == analysis.Synced }
func (s *side) slow() float64          { return s.SlowLimit(s.Index) }
func (s *side) measure() units.Measure { return s.gauge.Measure(s.Index) }

func (s *side) holdsCrosstalk() bool {
	return s.Binder != nil && s.Binder.Lines[s.Index].Measured.HoldsCrosstalk()
}

func (s *side) restsOnLength() bool { return units.RestsOnLength(s.Binder, s.Index) }

func (s *side) mark() string {
	if s.Default {
		return "*"
	}
	return ""
}

func (s *side) verdict() string {
	switch {
	case s.Standing(s.Index) == analysis.Silent:
		return "silent"
	case s.slow() == 0:
		return "below"
	case !math.IsNaN(s.slow()):
		return "fails"
	case s.Stop != nil:
		return "unknown"
	}
	return "holds"
}

// verdictCell is the verdict as a table gives it. A target that nobody gave is not failed.
func (s *side) verdictCell() string {
	switch verdict := s.verdict(); {
	case s.Default && verdict != "silent":
		return "no target"
	case verdict == "below":
		return "below now"
	case verdict == "fails" && s.synced():
		return "errs later"
	case verdict == "fails":
		return "fails later"
	default:
		return verdict
	}
}

func (s *side) slowCell() string {
	switch verdict := s.verdict(); {
	case verdict == "silent" || verdict == "unknown":
		return verdict
	case s.synced():
		return s.measure().ErrorsCell(s.Errors, s.Path.To) + "†"
	}
	return s.measure().Cell(s.Adaptive, s.Path.To) + s.mark()
}

func (s *side) suddenCell() string {
	if !s.gauge.NoiseMoves || s.verdict() == "silent" {
		return "-"
	}
	return s.measure().ErrorsCell(s.Sudden[s.Index].Lambda, s.Path.To)
}

// impulses says in a word how the line fares under those that reach it, or is empty if none does.
func (s *side) impulses() (word string) {
	for _, c := range s.Impulses {
		if c.Line == s.Index {
			if word = units.Survival(c.Protection.Kind, c.Survives); !c.Survives {
				break
			}
		}
	}
	return word
}

// A modemFigure is one of the figures that a modem shows.
type modemFigure struct {
	name, unit, column string
	value              func(*capture.Capture) float64
}

var modemFigures = []modemFigure{
	{"rate", "Mbit/s", "modem_mbps", func(c *capture.Capture) float64 { return c.NetMbps }},
	{"SNR margin", "dB", "modem_margin_db", func(c *capture.Capture) float64 { return c.MarginDB }},
	{"attainable rate", "Mbit/s", "modem_attainable_mbps", func(c *capture.Capture) float64 { return c.AttainableMbps }},
	{"power", "dBm", "modem_power_dbm", func(c *capture.Capture) float64 { return c.PowerDBm }},
}

func (f modemFigure) of(s *diff.Side) float64 {
	if s == nil || s.Capture == nil {
		return math.NaN()
	}
	return f.value(s.Capture)
}

// A band is where one quantity of a line's captures changed.
type band struct {
	diff.Band
	line     line
	quantity string
}

func (b band) span() string {
	if b.LowHz == b.HighHz {
		return fmt.Sprintf("%.3f MHz", b.LowHz/1e6)
	}
	return fmt.Sprintf("%.3f to %.3f MHz", b.LowHz/1e6, b.HighHz/1e6)
}

// bands lists them all, first those whose change times their width is largest.
func (r *Report) bands() (all []band) {
	for _, l := range r.lines {
		for _, t := range l.Tables {
			for _, b := range t.Bands {
				all = append(all, band{b, l, t.Quantity})
			}
		}
	}
	area := func(b band) float64 {
		return math.Abs(b.MeanDB) * (b.HighHz - b.LowHz + b.line.sides[0].Path.Model.SpacingHz)
	}
	slices.SortStableFunc(all, func(a, b band) int { return cmp.Compare(area(b), area(a)) })
	return all
}
