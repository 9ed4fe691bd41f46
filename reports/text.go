package reports

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"dslsim/parametric/robust"
)

// marginGrid has a row per line, the weakest first.
func (r *Run) marginGrid() grid {
	m, l := r.Path.Model, r.limits()
	shown := rates{m}
	g := grid{Header: []string{"line", shown.unit(), "target", "SNR margin", "noise headroom", "if none adapts", "errors begin"}}
	if r.onlyPowerMoves() {
		g.Header[4] = "headroom"
	}
	for _, i := range r.byWeakness() {
		x, unit := r.Margins[i], l.measure(i)
		target := fmt.Sprintf("%.2f", shown.ofMbps(i, x.TargetMbps))
		if x.Default {
			target += "*"
		}
		adaptive, frozen, errors := unit.cell(x.Adaptive, r.Path.To), unit.cell(x.Frozen, r.Path.To), unit.cell(x.Errors, r.Path.To)
		if x.Errors == 0 {
			errors = "at once"
		} else if math.IsNaN(x.Errors) && r.Path.To > 0 {
			errors = "not in range"
		}
		snr := snrMarginText(x.SNRMarginDB)
		switch {
		case r.carriesNothing(i):
			adaptive, frozen, errors = "silent", "silent", "silent"
		case x.TargetMbps == 0:
			snr = "no target"
		case r.atItsOwnMargin(i):
			adaptive, frozen = "†", "†"
		}
		g.Rows = append(g.Rows, []string{m.Users[i], fmt.Sprintf("%.2f", shown.ofMbps(i, x.NominalMbps)), target, snr, adaptive, frozen, errors})
	}
	if len(r.standings().synced) == len(r.Margins) { // no line has headroom to show
		g.Header = slices.Delete(g.Header, 4, 6)
		for n, row := range g.Rows {
			g.Rows[n] = slices.Delete(row, 4, 6)
		}
	}
	return g
}

func (r *Run) onlyPowerMoves() bool {
	return r.budgetsMove() && !slices.ContainsFunc(r.Path.Model.DeltaNoise, nonzero)
}

// marginKey explains the margin table.
func (r *Run) marginKey() (key sentences) {
	synced := r.standings().synced
	key.say("SNR margin is what a modem shows: how far noise and crosstalk together can rise, with all powers held, before errors begin at the target rate.")
	if len(synced) < len(r.Margins) {
		headroom := "Noise headroom is how far this scenario's noise alone can go"
		if r.onlyPowerMoves() {
			headroom = "Headroom is how far this scenario's change in power can go"
		} else if r.budgetsMove() {
			headroom = "Noise headroom is how far this scenario's noise and power can go together"
		}
		key.say("%s, with all lines adapting, before the line can no longer train at its target.", headroom)
		if synced != nil {
			key.say("† The line starts at its modem's own rate and margin, so it has no headroom by construction; read where errors begin.")
		}
	}
	key = append(key, r.measureKey()...)
	if r.budgetsMove() {
		key.say("If none adapts, the power does not change either.")
	} else if slices.ContainsFunc(r.standings().fail, func(i int) bool { return r.Margins[i].Adaptive < 0.99*r.Margins[i].Frozen }) {
		key.say("Adapting can do harm: each line water-fills for itself, regardless of any bit cap.")
	}
	if n := slices.IndexFunc(r.Margins, func(g robust.Margin) bool { return g.Default && g.TargetMbps > 0 }); n >= 0 {
		key.say("* No target was given, so it is %.4g%% of the rate at the start.", targetPercent(r.Margins[n]))
	}
	return append(key, rates{r.Path.Model}.kind())
}

// measureKey says in what the table gives each line's limits, unless that is plain dB of noise or plain λ.
func (r *Run) measureKey() (key sentences) {
	l, lines := r.limits(), map[string][]int{}
	var measures []string
	for i := range r.Margins {
		what := l.measure(i).what
		if lines[what] == nil {
			measures = append(measures, what)
		}
		lines[what] = append(lines[what], i)
	}
	several := len(r.Causes) > 1 || r.Causes != nil && slices.Contains(measures, backgroundRise)
	if len(measures) > 1 {
		for _, what := range measures {
			key.say("The limits of %s give %s.", nameList(l.m, lines[what]), what)
		}
	} else if len(measures) == 1 && (several || measures[0] != backgroundRise && l.measure(0).unit != "") {
		key.say("The limits give %s.", measures[0])
	}
	if several {
		key.say("All the scenario's sources of noise rise together, so no limit is that of one source alone.")
	}
	return key
}

// toneGrid has a row per line: its first tone to go, and the band that loses most.
func (r *Run) toneGrid() grid {
	m, l := r.Path.Model, r.limits()
	g := grid{Header: []string{"line", "first tone off", "at", "band that loses most tones"}}
	for bands := range slices.Chunk(r.Bands, max(1, len(r.Bands)/len(m.Users))) {
		loser := bands[0]
		for _, b := range bands {
			if b.Loaded[0]-b.Loaded[1] > loser.Loaded[0]-loser.Loaded[1] {
				loser = b
			}
		}
		row := []string{m.Users[loser.User], "none", "", "none"}
		if off := firstOff(bands); off != nil {
			row[1], row[2] = toneName(m, off.OffTone), l.measure(off.User).cell(off.FirstOff, r.Path.To)
		}
		if loser.Loaded[0] > loser.Loaded[1] {
			row[3] = fmt.Sprintf("%s to %s: from %d tones to %d", toneName(m, loser.First), toneName(m, loser.Last), loser.Loaded[0], loser.Loaded[1])
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// forTerminal keeps the first rows of a table of lines, and takes the middle out of long names.
func forTerminal(g grid, mostRows int) grid {
	const nameEnd = 13
	if more := len(g.Rows) - mostRows; more > 1 {
		g.Rows = append(g.Rows[:mostRows], []string{fmt.Sprintf("(%d more)", more)})
	}
	for _, row := range g.Rows {
		if name := []rune(row[0]); len(name) > 2*nameEnd+1 {
			row[0] = string(name[:nameEnd]) + "…" + string(name[len(name)-nameEnd:])
		}
	}
	return g
}

// WriteText writes the verdict, what would help, a short table and the other findings, for a terminal.
func (r *Run) WriteText(w io.Writer) error {
	const mostLines, mostHurts, mostModems = 12, 3, 3
	var out strings.Builder
	section := func(heading string, text sentences) {
		if len(text) > 0 {
			fmt.Fprintf(&out, "%s%s\n", heading, Wrap(text...))
		}
	}
	section("", sentences{r.Name})
	section("", r.verdict())
	section("What would help\n", r.advice())
	if r.Margins != nil {
		forTerminal(r.marginGrid(), mostLines).write(&out)
		section("\n", r.marginKey())
	}
	section("Further findings\n", r.furtherFindings())
	if r.Hurts != nil {
		forTerminal(r.hurtGrid(), mostHurts).write(&out)
		out.WriteString("\n")
	}
	if r.Modems != nil && len(r.Modems) <= mostModems {
		forTerminal(r.modemGrid(), math.MaxInt).write(&out)
		section("\n", r.modemKey())
	}
	if r.Diagnoses != nil && len(r.Diagnoses) <= mostModems {
		section("", diagnosisSentences(r.Diagnoses))
	}
	_, err := io.WriteString(w, out.String()+"Solver details\n"+Wrap(r.solverDetails()...))
	return err
}
