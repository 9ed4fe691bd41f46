package input

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
)

var (
	// cellError matches #REF!, #DIV/0!, #NAME? and their like, also as other languages spell them.
	cellError = regexp.MustCompile(`^#([¡¿]?\p{Lu}[\p{Lu}/0_]+[!?]|N/A|N/D|NV|GETTING_DATA)$`)
	// escapes matches characters that a workbook gives by their UTF-16 codes, as in _x000D_.
	escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)
	// formatToken matches the next piece of a number format. The first group is a code of a date or a time,
	// and the second stands for a digit. Quotes, brackets and the character after _, * or \ are neither.
	formatToken = regexp.MustCompile(`(?i)([dmhys]|\[(?:h+|m+|s+)\])|([0#?]|general)|"[^"]*"|\[[^\]]*\]|[_*\\].`)
)

// IsCellError reports whether a cell's text is a spreadsheet's error, such as #REF! or #N/A.
// It holds for every cell of a workbook that has an error, and for the same cell saved as CSV.
func IsCellError(text string) bool {
	return strings.HasPrefix(text, "#") && cellError.MatchString(text)
}

// isBuiltInDate reports whether a number format that workbooks need not define shows a date or a time.
// Those from 27 to 36 and from 50 to 58 are East Asian, and those from 71 are Thai.
func isBuiltInDate(id string) bool {
	n, _ := strconv.Atoi(id)
	return 14 <= n && n <= 22 || 27 <= n && n <= 36 || 45 <= n && n <= 47 || 50 <= n && n <= 58 || 71 <= n && n <= 81
}

// isDateFormat reports whether a format has a code of a date or a time before any digit: "mm:ss.0" has, and "0.0 dBm" has not.
func isDateFormat(code string) bool {
	const mostTokens = 255 // a format has no more characters
	for _, token := range formatToken.FindAllStringSubmatch(code, mostTokens) {
		if token[1] != "" || token[2] != "" {
			return token[1] != ""
		}
	}
	return false
}

// numberText writes a stored number, or the date that it stands for.
func numberText(stored string, date bool) string {
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return oneLine(stored)
	case date:
		days, part := math.Modf(x)
		t := time.Date(1899, 12, 30+int(days), 0, 0, 0, 0, time.UTC).Add(time.Duration(part * float64(24*time.Hour)))
		if part == 0 {
			return t.Format(time.DateOnly)
		}
		return t.Format(time.RFC3339)
	case strings.Contains(stored, ".") && !strings.ContainsAny(stored, "eE"):
		// 1.1 is stored as 1.1000000000000001. Both are the same number, but it may be a name.
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return stored
}

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for code := range strings.FieldsFuncSeq(run, func(r rune) bool { return r == '_' || r == 'x' }) {
			unit, _ := strconv.ParseUint(code, 16, 16)
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

// oneLine returns a stored text as it reads, with a space for each break between its lines.
func oneLine(stored string) string {
	return strings.Join(strings.FieldsFunc(unescape(stored), func(r rune) bool { return r == '\n' || r == '\r' || r == 0 }), " ")
}
