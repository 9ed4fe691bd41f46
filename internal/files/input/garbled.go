package input

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	// punctuation stands between words in Western text. "‹" is left out, since it begins many characters in Shift JIS.
	punctuation = "\u00a0«»›“”„‘’‚–—…•"
	// strays are bytes that Windows-1252 lacks or that Western text hardly uses, but other code pages do.
	strays = "\ufffd\u0081\u008d\u008f\u0090\u009dƒˆ¤¦¨¯¸"
	// slavicLetters are the signs in whose places Central European code pages have letters.
	slavicLetters = "³¹¾¼£¥"
	// unitSigns make short words of their own, as in "±½°" or "2×Ø".
	unitSigns = "°±µ×÷·²³½¼¾§©®™€£¥¿¡ºª"
)

func isWindows1252(data []byte) bool { return detect(data) == charmap.Windows1252 }

// garbled returns a note on the first word of a text, read as Windows-1252, that was probably saved in another code page.
func garbled(path, text string) []string {
	between := func(r rune) bool {
		return r < utf8.RuneSelf && !unicode.IsLetter(r) || strings.ContainsRune(punctuation, r)
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		for word := range strings.FieldsFuncSeq(line, between) {
			if utf8.RuneCountInString(word) < len(word) && !western(word) {
				return []string{locate(path, number, "%s is probably garbled: the file is not UTF-8, so it was read as Windows-1252, which has no Cyrillic, Chinese or other "+
					"non-Western letters; save it as UTF-8 (in Excel, as \"CSV UTF-8\" or .xlsx)", []any{Quote(word)})}
			}
		}
	}
	return nil
}

// western reports whether a word could be of a Western language. There, accented letters stand among
// plain ones, while other scripts turn into unbroken runs of accented letters and signs.
func western(word string) bool {
	if strings.ContainsAny(word, strays) {
		return false
	}
	var plain, high, run, longest int
	var first, previous rune
	varied := false
	for _, r := range word {
		if r < utf8.RuneSelf {
			// As in "Bia³ystok", and in Big5, where many characters begin with "¥".
			if previous == '¥' || plain > 0 && strings.ContainsRune(slavicLetters, previous) {
				return false
			}
			plain, run, previous = plain+1, 0, r
			continue
		}
		// As in "MÃ¼ller", which is UTF-8 in a file that is not so throughout.
		if previous == 'Ã' && r <= '¿' {
			return false
		}
		if high == 0 {
			first = unicode.ToLower(r)
		}
		varied = varied || unicode.ToLower(r) != first
		high, run, previous = high+1, run+1, r
		longest = max(longest, run)
	}
	switch {
	case !varied:
		return true
	case plain > 0:
		// Three in a row occur in "þýðing" and "Süßöl", and four only in long words.
		return longest < 4 || longest == 4 && plain > high
	case high > 3:
		return false
	}
	// Icelandic has short words with no plain letter, such as "þú" and "æð".
	return first == 'þ' || previous == 'ð' && high == 2 || strings.Trim(word, unitSigns+"Øø") == ""
}
