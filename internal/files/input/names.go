package input

import (
	"strings"
	"unicode"
)

// Fold reduces a name to its letters and digits in lower case, and any plus sign.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '+' {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Nearest returns the candidate most like the name, and the number of edits between them.
// A candidate that the name begins counts as one edit away.
func Nearest(name string, candidates []string) (best string, edits int) {
	name = Fold(name[:min(len(name), 200)])
	for n, c := range candidates {
		folded := Fold(c)
		d := distance(name, folded)
		if len(name) >= 3 && strings.HasPrefix(folded, name) {
			d = min(d, 1)
		}
		if n == 0 || d < edits {
			best, edits = c, d
		}
	}
	return best, edits
}

// distance is the Levenshtein distance.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
