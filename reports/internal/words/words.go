// Package words builds the sentences of a report: counts, lists and names.
package words

import (
	"fmt"
	"slices"
	"strings"
)

// Sentences collects findings.
type Sentences []string

// Say adds a sentence.
func (s *Sentences) Say(format string, args ...any) { *s = append(*s, fmt.Sprintf(format, args...)) }

// Count writes a number with its noun: "1 line", "2 lines".
func Count(n int, noun string) string { return fmt.Sprint(n, " ", Plural(n, noun, noun+"s")) }

// Plural chooses the form for so many things.
func Plural(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// And joins items as a sentence would: "a, b and c".
func And(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Few is [And] for the first few items, and counts the rest.
func Few(items []string) string {
	const most = 4
	if len(items) > most {
		items = append(items[:most:most], fmt.Sprintf("%d more", len(items)-most))
	}
	return And(items)
}

// Quote marks a user's name in a sentence.
func Quote(name string) string { return "“" + name + "”" }

// Names lists the first few of some lines by name.
func Names(names []string, lines []int) string {
	var quoted []string
	for _, i := range lines {
		quoted = append(quoted, Quote(names[i]))
	}
	return Few(quoted)
}

// Capital begins a text with a capital letter.
func Capital(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// Uncapital begins a text with a small letter.
func Uncapital(text string) string {
	if text == "" || text[0] < 'A' || text[0] > 'Z' {
		return text
	}
	return strings.ToLower(text[:1]) + text[1:]
}

// Accuracy puts a relative residual in words.
func Accuracy(residual float64) string {
	if residual <= 1e-12 {
		return "12 digits or better"
	}
	return fmt.Sprintf("a relative error of %.0e", residual)
}

// These explain the columns that several reports have.
const (
	SNRMarginIs = "SNR margin is what a modem shows: how far noise and crosstalk together can rise, with all powers held, before errors begin at the target rate."
	SyncedIs    = "† The line starts at its modem's own rate and margin, so its limit under slow noise is where errors begin."
	LimitsAre   = "Slow noise is how far the noise can go, as all lines adapt, before the line is below its target. Sudden noise is where a tone errs if the bits cannot move first."
)

// Any returns those of the texts that are not empty.
func Any(texts ...string) Sentences {
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}
