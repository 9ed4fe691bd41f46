package runreport

import (
	"fmt"
	"math"
	"slices"

	"dslsim/analysis"
	"dslsim/internal/files/table"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// testsSudden reports whether the run has limits under sudden noise: the noise moves, and toward larger λ.
func (r *Report) testsSudden() bool { return r.Sudden != nil && r.gauge.NoiseMoves && r.Path.To > 0 }

// firstToErr returns the one of some lines that errs first under sudden noise, or -1.
func (r *Report) firstToErr(lines []int) int {
	if len(lines) == 0 {
		return -1
	}
	i := lines[analysis.Rank(len(lines), func(n int) []float64 { return []float64{r.Sudden[lines[n]].Lambda} })[0]]
	if math.IsNaN(r.Sudden[i].Lambda) {
		return -1
	}
	return i
}

// suddenly says when a line errs. Powers are held, so only the noise is named.
func (r *Report) suddenly(line int) string {
	x := r.Sudden[line]
	if x.Tone < 0 {
		return "from the start"
	}
	return "when " + r.gauge.OfNoise().When(line, x.Lambda)
}

// saySudden answers whether the lines hold under sudden noise. No line is said to hold without this beside it.
func (r *Report) saySudden(s *words.Sentences) {
	if !r.testsSudden() {
		return
	}
	const opening = "Under sudden noise, before bits can move,"
	// Of a line that errs from the start, the verdict has said enough.
	lines := slices.DeleteFunc(slices.Clone(r.ranking), func(i int) bool {
		return r.Standing(i) == analysis.Silent || r.Sudden[i].Lambda == 0 && r.Sudden[i].Tone < 0
	})
	first := r.firstToErr(lines)
	switch {
	case len(lines) == 0:
		return
	case first < 0 && len(r.Margins) == 1:
		s.Say("%s it makes no errors in that range.", opening)
	case first < 0 && len(lines) == len(r.Margins):
		s.Say("%s no line makes errors in that range.", opening)
	case first < 0:
		s.Say("%s %s %s no errors in that range.", opening, words.Names(r.Path.Model.Users, lines), words.Plural(len(lines), "makes", "make"))
	case len(r.Margins) == 1:
		s.Say("%s errors begin %s, on %s.", opening, r.suddenly(first), units.ToneName(r.Path.Model, r.Sudden[first].Tone))
	default:
		rank := words.Plural(1+len(r.Margins)-len(lines), "first", "next")
		s.Say("%s %s errs %s: %s, on %s.%s", opening, r.quoted(first), rank, r.suddenly(first), units.ToneName(r.Path.Model, r.Sudden[first].Tone), r.ofThoseThatHold(first))
	}
}

// ofThoseThatHold gives the sudden limit of the lines that hold under slow noise, unless the first to err is one of them.
func (r *Report) ofThoseThatHold(first int) string {
	hold := r.lines.hold
	if hold == nil || slices.Contains(hold, first) {
		return ""
	}
	i := r.firstToErr(hold)
	switch {
	case i < 0:
		return fmt.Sprintf(" %s no errors in that range.", words.Plural(len(hold), "The line that holds makes", "The lines that hold make"))
	case len(hold) == 1:
		return fmt.Sprintf(" The line that holds, %s, errs %s.", r.quoted(i), r.suddenly(i))
	}
	return fmt.Sprintf(" Of the lines that hold, %s errs first, %s.", r.quoted(i), r.suddenly(i))
}

func (r *Report) suddenColumn() column {
	return column{"sudden noise", func(i int) string {
		if r.Standing(i) == analysis.Silent {
			return "silent"
		}
		return r.gauge.Measure(i).ErrorsCell(r.Sudden[i].Lambda, r.Path.To)
	}}
}

// safeRateColumn gives a rate that is promised, so it is rounded down.
func (r *Report) safeRateColumn(header string, mbps func(line int) float64) column {
	return column{header, func(i int) string { return units.RatesOf(r.Path.Model).Safe(i, mbps(i)) }}
}

// remedyNoise names the noise that the lines are to survive, as coming at once.
func (r *Report) remedyNoise() string {
	if r.RemedyLambda == 0 || !r.gauge.NoiseMoves {
		return "at the start"
	}
	return "when, suddenly, " + r.gauge.NoiseWhen(r.RemedyLambda)
}

// sayProtection says what the first line to err keeps if it is protected against the remedy's noise.
func (r *Report) sayProtection(s *words.Sentences) {
	if !r.testsSudden() {
		return
	}
	i := r.firstToErr(slices.DeleteFunc(slices.Clone(r.ranking), func(i int) bool { return r.Sudden[i].Tone < 0 }))
	if i < 0 || r.Sudden[i].Lambda > r.RemedyLambda {
		return
	}
	x, shown := r.Sudden[i], units.RatesOf(r.Path.Model)
	virtual := fmt.Sprintf(", or %s with the virtual noise in virtual_noise.csv", shown.Safe(i, x.VirtualMbps))
	if r.Path.Model.SpacingHz == 0 {
		virtual = ""
	} else if x.VirtualNoise == nil {
		virtual = ". No virtual noise within the usual limits protects it"
	}
	s.Say("To make no errors %s, %s can run at %s %s with a raised margin%s.", r.remedyNoise(), r.quoted(i), shown.Safe(i, x.RaisedMbps), shown.Unit(), virtual)
}

// suddenSection has each line's first tone to err, and the rates that survive.
func (r *Report) suddenSection() page.Section {
	if !r.testsSudden() {
		return page.Section{}
	}
	m := r.Path.Model
	s := page.Section{Heading: "Sudden noise: a raised margin against virtual noise", Folded: true, Table: r.lineTable(
		r.suddenColumn(),
		column{"first to err", func(i int) string {
			if r.Sudden[i].Tone < 0 {
				return "-"
			}
			return units.ToneName(m, r.Sudden[i].Tone)
		}},
		r.safeRateColumn("raised margin", func(i int) float64 { return r.Sudden[i].RaisedMbps }),
		r.safeRateColumn("virtual noise", func(i int) float64 { return r.Sudden[i].VirtualMbps }),
	)}
	s.Key.Say("The last two are the rates at which no tone errs %s. Coding can absorb a few erring tones, so all of this is cautious.", r.remedyNoise())
	if bare := slices.DeleteFunc(slices.Clone(r.ranking), func(i int) bool { return r.Sudden[i].VirtualNoise != nil || r.Standing(i) == analysis.Silent }); len(bare) > 0 && m.SpacingHz > 0 {
		s.Key.Say("No virtual noise within the usual limits protects %s.", words.Names(m.Users, bare))
	}
	return s
}

// suddenCells adds a line's cells on sudden noise to its row of margins.csv.
func (r *Report) suddenCells(row *table.Rows, line int) *table.Rows {
	none := math.NaN()
	x, safe, tone := analysis.Sudden{Lambda: none, Tone: -1, RaisedMbps: none, VirtualMbps: none}, none, none
	if r.Sudden != nil {
		x, safe = r.Sudden[line], r.SafeMbps[line]
	}
	if x.Tone >= 0 {
		tone = float64(r.Path.Model.Tones[x.Tone])
	}
	return r.gauge.LevelCells(row.Float(x.Lambda, r.gauge.NoiseDB(line, x.Lambda)), line, x.Lambda).Float(x.RaisedMbps, x.VirtualMbps, safe, tone)
}

func (r *Report) virtualNoiseCSV(create page.Create, names []string) func() error {
	return page.CSV(create, "virtual_noise.csv", "user,frequency_hz,level_dbm_hz", len(names), func(row *table.Rows, i int) {
		for _, p := range r.Sudden[i].VirtualNoise {
			row.Raw(names[i]).Float(p.Hz, p.Level).End()
		}
	})
}
