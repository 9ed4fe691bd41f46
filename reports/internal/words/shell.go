package words

import (
	"strings"
	"unicode"
)

// Shell quotes a word, if need be, so that it can be pasted into a shell.
func Shell(word string) string {
	special := func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsNumber(c) && !strings.ContainsRune("_./:=+-", c)
	}
	if word != "" && !strings.ContainsFunc(word, special) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
