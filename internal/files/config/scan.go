package config

import (
	"regexp"
	"strconv"
	"strings"
)

// maxDepth limits brackets within brackets, and the parts of a dotted key.
const maxDepth = 16

// scan finds the line of each key and table, which the TOML library does not
// tell. It also returns the first line that nests too deeply, or 0, because the
// library would spend time and memory on it without bound.
func scan(text string) (lines map[string]int, tooDeep int) {
	lines = map[string]int{}
	counts := map[string]int{} // per array of tables, its entries so far
	table, line, start, depth, dots := "", 1, 0, 0, 0
	keyed := false // the statement's "=" has been seen
	path := func(base, dotted string) string {
		for part := range strings.SplitSeq(dotted, ".") {
			if n := counts[base]; n > 0 {
				base += "[" + strconv.Itoa(n) + "]"
			}
			base = join(base, strings.Trim(part, " \t\"'[]"))
		}
		return base
	}
	for i := 0; i < len(text); i++ {
		switch c := text[i]; c {
		case '"', '\'':
			end := stringEnd(text, i)
			line += strings.Count(text[i:end], "\n")
			i = end - 1
		case '#':
			for i+1 < len(text) && text[i+1] != '\n' {
				i++
			}
		case '[', '{':
			depth++
		case ']', '}':
			if depth = max(0, depth-1); depth == 0 && !keyed {
				table, keyed = path("", text[start:i]), true
				if strings.HasPrefix(strings.TrimSpace(text[start:i]), "[[") {
					counts[table]++
					table += "[" + strconv.Itoa(counts[table]) + "]"
				}
				lines[table] = line
			}
		case '.':
			dots++
		case ',':
			dots = 0
		case '=':
			if dots = 0; !keyed {
				lines[path(table, text[start:i])], keyed = line, true
			}
		case '\n':
			if line, dots = line+1, 0; depth == 0 {
				start, keyed = i+1, false
			}
		}
		if depth > maxDepth || dots > maxDepth {
			return nil, line
		}
	}
	return lines, 0
}

// stringEnd returns the index just past the string that opens at start.
func stringEnd(text string, start int) int {
	quote := text[start : start+1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(text[start:], triple) {
		quote = triple
	}
	for i := start + len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\\' && quote[0] == '"':
			i++
		case text[i] == '\n' && len(quote) == 1:
			return i
		case strings.HasPrefix(text[i:], quote):
			for i += len(quote); len(quote) == 3 && i < len(text) && text[i] == quote[0]; {
				i++
			}
			return i
		}
	}
	return len(text)
}

var hints = []struct {
	pattern *regexp.Regexp
	mend    string
}{
	{regexp.MustCompile(`[“”‘’„]`), `use straight quotes (")`},
	{regexp.MustCompile(`=\s*"[^"]*\\`), "write a path with / instead of \\"},
	{regexp.MustCompile(`=\s*-?\d+,\d`), "write numbers with a decimal point and no thousands separator"},
	{regexp.MustCompile(`[=\[, ]-?\.\d`), "write a 0 before the decimal point"},
	{regexp.MustCompile(`=\s*-?[\d.]+\s*[A-DF-Za-df-z]`), "write a number without its unit, and text in quotes"},
	{regexp.MustCompile(`=\s*[A-Za-z]`), "put text in quotes"},
}

// hint suggests how to mend a line that is not TOML.
func hint(text string, number int) string {
	for line := range strings.Lines(text) {
		if number--; number != 0 {
			continue
		}
		for _, h := range hints {
			if h.pattern.MatchString(line) {
				return "; " + h.mend
			}
		}
	}
	return ""
}
