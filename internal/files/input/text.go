package input

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode turns UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a
// byte-order mark and with any line ends, into UTF-8 with "\n".
func Decode(data []byte) (string, error) {
	if kind := packing(data); kind != "" {
		return "", fmt.Errorf("this is %s, not text; give the file inside it, or save the sheet as .xlsx or CSV", kind)
	}
	if from := detect(data); from != nil {
		err := afford((perByte - 1 + perRecoded) * int64(len(data)))
		if err != nil {
			return "", err
		}
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	if strings.Contains(text, "\x00") {
		return "", errors.New("this is not a text file: it holds NUL bytes")
	}
	for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, end, "\n")
	}
	return text, nil
}

// detect returns the encoding of the data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
	var zeros [2]int
	head := data[:min(len(data), 256)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || zeros[1] > len(head)/4 && zeros[0] < zeros[1]/4+1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff") || zeros[0] > len(head)/4 && zeros[1] < zeros[0]/4+1:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case starts("\xef\xbb\xbf") || utf8.Valid(data):
		return nil
	}
	return charmap.Windows1252
}

// Text is [Decode] for data that may be gzipped, and may expand to the limit in bytes.
func Text(data []byte, limit int64) (text string, err error) {
	if packing(data) == gzipped {
		data, err = gunzip(data, limit)
		if err != nil {
			return "", err
		}
	}
	return Decode(data)
}
