package reports

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"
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
	case db > 0 && db < tinyDB:
		return "<0.01 dB"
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

// twoMargins explains the difference between the two margins.
const twoMargins = "The SNR margin is what a modem shows: how far noise and crosstalk together can rise, with all powers held, before errors begin at the target rate. " +
	"The noise headroom is how far this scenario's noise alone can rise, with all lines adapting, before the line can no longer train at its target."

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
