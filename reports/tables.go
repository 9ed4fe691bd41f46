package reports

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"dslsim/parametric/robust"
)

// A grid is a table of text for people to read.
type grid struct {
	Header []string
	Rows   [][]string
}

func (g grid) write(out *strings.Builder) {
	var aligned strings.Builder
	tab := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{g.Header}, g.Rows...) {
		fmt.Fprintln(tab, strings.Join(row, "\t")+strings.Repeat("\t", len(g.Header)-len(row)))
	}
	tab.Flush()
	for line := range strings.Lines(aligned.String()) {
		out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
}

// marginGrid has a row per line, the weakest first.
func (r *Run) marginGrid() grid {
	m := r.Path.Model
	shown := rates{m}
	g, scale := grid{Header: []string{"line", shown.unit(), "whole bits", "target", "SNR margin", "noise headroom", "if frozen", "errors at"}}, newGauge(m)
	if r.Remedies != nil {
		g.Header = append(g.Header, "remedy alone", "remedy together")
	}
	order := make([]int, len(r.Margins))
	for i := range order {
		order[i] = i
	}
	weakness := func(i int) float32 { // rounded, so that equal lines keep their order
		if math.IsNaN(r.Margins[i].Adaptive) {
			return float32(math.Inf(1))
		}
		return float32(r.Margins[i].Adaptive)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weakness(a), weakness(b)) })
	bits, whole := m.BitsPerSymbol(r.Nominal.Power, r.Nominal.Floor)
	for _, i := range order {
		margin := func(lambda float64) string {
			text := marginText(lambda, scale.db(i, lambda), r.Path.To)
			if carriesNothing(r.Margins[i]) {
				text = "silent"
			} else if lambda > 0 && scale.narrow(i) {
				text += "†"
			}
			return text
		}
		x := r.Margins[i]
		target := fmt.Sprintf("%.2f", shown.ofMbps(i, x.TargetMbps))
		if x.Default {
			target += "*"
		}
		row := []string{m.Users[i], fmt.Sprintf("%.2f", shown.ofBits(i, bits[i])), fmt.Sprintf("%.2f", shown.ofBits(i, whole[i])), target,
			snrMarginText(x.SNRMarginDB), margin(x.Adaptive), margin(x.Frozen), margin(x.Errors)}
		if r.Remedies != nil {
			row = append(row, fixText(r.Remedies[i].Alone), fixText(r.Remedies[i].Together))
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// marginText writes a margin, in dB if it has that meaning, for a range that ends at to.
func marginText(lambda, db, to float64) string {
	switch {
	case lambda == 0:
		return "below"
	case to <= 0:
		return "no λ > 0"
	case math.IsNaN(lambda) || math.IsInf(lambda, 1):
		return "holds"
	case math.IsNaN(db):
		return fmt.Sprintf("λ %.4g", lambda)
	}
	return fmt.Sprintf("%.2f dB", db)
}

func snrMarginText(db float64) string {
	switch {
	case math.IsNaN(db):
		return "silent"
	case math.IsInf(db, -1):
		return "out of reach"
	case math.IsInf(db, 1):
		return "unbounded"
	}
	return fmt.Sprintf("%.2f dB", db)
}

func fixText(f robust.Fix) string {
	switch f.Outcome {
	case robust.Met:
		return "none needed"
	case robust.Restored:
		return fmt.Sprintf("%+.2f dB", f.ExtraDB)
	}
	return string(f.Outcome)
}

// twoMargins explains the difference between the two margins.
const twoMargins = "The SNR margin is what a modem shows: how far noise and crosstalk together can rise, with all powers held, before errors begin at the target rate. " +
	"The noise headroom is how far this scenario's noise alone can rise, with all lines adapting, before the line can no longer train at its target."

// marginKey explains the margin table.
func (r *Run) marginKey() string {
	key := sentences{rates{r.Path.Model}.kind(), twoMargins}
	if r.budgetsMove() {
		key.say("Frozen powers ignore the step in the budgets.")
	} else if slices.ContainsFunc(r.Margins, func(g robust.Margin) bool { return g.Adaptive < 0.99*g.Frozen }) {
		key.say("Adapting can do harm: each line water-fills for itself, regardless of any bit cap.")
	}
	if r.Remedies != nil {
		key.say("Remedy: the power over its nominal budget that restores it under the noise of λ = %.4g, on that line alone or on all together.", r.RemedyLambda)
	}
	if n := slices.IndexFunc(r.Margins, func(g robust.Margin) bool { return g.Default && g.TargetMbps > 0 }); n >= 0 {
		key.say("* No target was given, so it is %.4g%% of the nominal rate.", 100*r.Margins[n].TargetMbps/r.Margins[n].NominalMbps)
	}
	scale := newGauge(r.Path.Model)
	for i, g := range r.Margins {
		if scale.narrow(i) && (g.Adaptive > 0 || g.Frozen > 0) {
			key.say("† On the line's worst-hit tone, where the noise rises faster than the background.")
			break
		}
	}
	return strings.Join(key, " ")
}

// weakGrid has a row per line: its first tone to go, the tone that moves most, and the band that loses most.
func (r *Run) weakGrid() grid {
	m := r.Path.Model
	g := grid{Header: []string{"line", "first tone off", "at", "tone that moves most", "band that loses most tones"}}
	scale := newGauge(m)
	for bands := range slices.Chunk(r.Bands, max(1, len(r.Bands)/len(m.Users))) {
		off, moved, loser := bands[0], bands[0], bands[0]
		for _, b := range bands {
			if b.FirstOff < off.FirstOff || math.IsNaN(off.FirstOff) {
				off = b
			}
			if math.Abs(b.Moved) > math.Abs(moved.Moved) {
				moved = b
			}
			if b.Loaded[0]-b.Loaded[1] > loser.Loaded[0]-loser.Loaded[1] {
				loser = b
			}
		}
		row := []string{m.Users[off.User], "none", "", "none", "none"}
		if !math.IsNaN(off.FirstOff) {
			row[1], row[2] = toneName(m, off.OffTone), scale.at(off.User, off.FirstOff)
		}
		if moved.Moved != 0 {
			row[3] = fmt.Sprintf("%s, by %+.3g", toneName(m, moved.MovedTone), moved.Moved)
			if m.SpacingHz > 0 {
				row[3] += " mW"
			}
		}
		if loser.Loaded[0] > loser.Loaded[1] {
			row[4] = fmt.Sprintf("%s to %s: from %d tones to %d", toneName(m, loser.First), toneName(m, loser.Last), loser.Loaded[0], loser.Loaded[1])
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// Wrap breaks sentences into lines for a terminal, each sentence starting a line.
func Wrap(sentences ...string) string {
	const width = 100
	var out strings.Builder
	for _, sentence := range sentences {
		used := 0
		for n, word := range strings.Fields(sentence) {
			length := len([]rune(word))
			if n > 0 && used+length >= width {
				out.WriteString("\n ")
				used = 1
			}
			if n > 0 {
				word, length = " "+word, length+1
			}
			out.WriteString(word)
			used += length
		}
		out.WriteByte('\n')
	}
	return out.String()
}

// WriteText writes the findings and a short table, for a terminal.
func (r *Run) WriteText(w io.Writer) error {
	const mostRows, mostModems = 12, 3
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n%s\n", Wrap(r.Name), Wrap(r.answers()...))
	if r.Margins != nil && r.Nominal != nil {
		g := r.marginGrid()
		if more := len(g.Rows) - mostRows; more > 1 {
			g.Rows = append(g.Rows[:mostRows], []string{fmt.Sprintf("(%d more)", more)})
		}
		g.write(&out)
		fmt.Fprintf(&out, "\n%s\n", Wrap(r.marginKey()))
	}
	if r.Modems != nil && len(r.Modems) <= mostModems {
		r.modemGrid().write(&out)
		fmt.Fprintf(&out, "\n%s\n", Wrap(r.modemKey()...))
	}
	if r.Diagnoses != nil && len(r.Diagnoses) <= mostModems {
		fmt.Fprintln(&out, Wrap(diagnosisSentences(r.Diagnoses)...))
	}
	_, err := io.WriteString(w, out.String()+Wrap(r.character()...))
	return err
}
