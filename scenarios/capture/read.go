package capture

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"dslsim/internal/files/input"
)

// A format is a layout in which modems report.
type format struct {
	name string
	sign *regexp.Regexp // what only a text of this format holds
	// read collects the text's lists and figures. It is nil if the format is not read.
	read   func(r *reading, text string)
	advice string
}

// formats are tried in order. FRITZ!Box support data comes first, because it may quote any other.
var formats = append([]format{fritzBox, broadcom, openWrt, lantiq, tr181, drayTek, trendChip}, append(unreadFormats, cisco, openWrtText)...)

var terminalCodes = regexp.MustCompile("\x1b\\[[0-9;?]*[A-Za-z]|--More--|\b|(?m:^\\[[0-9][0-9:./ T-]*\\])") // and timestamps

// pastedSpaces are what a web page makes of a console's spaces.
var pastedSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "")

// recognise returns a text's format, and the text as that format's reader takes it.
func recognise(text string) (format, string) {
	clean := pastedSpaces.Replace(terminalCodes.ReplaceAllString(text, ""))
	// A table may quote a modem's status in its title.
	if hasTableHeader(text) && !broadcomTable.MatchString(clean) {
		return plainTable, text
	}
	for _, f := range formats {
		if f.sign.MatchString(clean) {
			return f, clean
		}
	}
	return plainTable, text
}

// Recognise reports whether a text is in a modem's format, even one that is not read. A plain table is not.
func Recognise(text string) bool {
	f, _ := recognise(text)
	return f.sign != nil
}

// Read recognises a file by its content, and returns what it reports of one direction. The name is for messages,
// and the text is UTF-8 with "\n" line ends.
// A file with no Hlog, QLN or SNR for that direction is an error, which says how to get them, unless [Options.Status] is set.
func Read(name, text string, opt Options) (*Capture, error) {
	if strings.TrimSpace(text) == "" {
		return nil, input.Errorf("%s: the file is empty", name)
	}
	f, text := recognise(text)
	if opt.Status && f.sign == nil && !looksLikeTable(text) {
		f, text = format{}, pastedSpaces.Replace(text)
	}
	r := newReading(name, f, opt)
	switch {
	case f.read != nil:
		f.read(r, text)
	case !opt.Status:
		return nil, input.Errorf("%s: this is %s, which is not read: %s", name, f.name, f.advice)
	}
	if opt.Status && (f.read == nil || !r.isTable && r.hasNoTones()) {
		return r.asStatus(f, text)
	}
	for _, step := range []func(){r.settleStandard, r.decode, r.settleGroups, r.checkLengths, r.keepDirection, r.settleProfile, r.settleBands, r.settlePower, r.settleProtection, r.checkPlausible} {
		if r.log.Count() == 0 {
			step()
		}
	}
	if r.log.Count() > 0 {
		return nil, r.log.Err()
	}
	c := r.Capture
	c.Warnings = r.log.Warnings
	return &c, nil
}

// A reading is a capture in the making.
type reading struct {
	Capture
	name    string
	opt     Options
	log     input.Log
	isTable bool

	lists     [quantities]*list // those that may hold the wanted direction
	plan      [2][]ToneRange    // by direction
	spacingHz float64           // 0 until it is known
	extent    int               // how many tones the longest list covers
	mixed     bool              // the lists may hold the other direction's tones too
	// oppositeDBm is the other direction's power if a Lantiq driver reported it, and else NaN.
	oppositeDBm float64
	protection  protectionFigures
	bandMargins []float64 // of a status text, from the lowest band
}

func newReading(name string, f format, opt Options) *reading {
	r := &reading{name: name, opt: opt, isTable: f.sign == nil, mixed: f.sign == nil, oppositeDBm: math.NaN(), protection: noProtection()}
	r.Capture = Capture{Format: f.name, Direction: opt.Direction, Advice: f.advice, Figures: noFigures(), AttenuationDB: math.NaN()}
	return r
}

func (r *reading) errorf(line int, format string, args ...any) {
	r.log.Errorf(r.name, line, format, args...)
}

func (r *reading) warnf(line int, format string, args ...any) {
	r.log.Warnf(r.name, line, format, args...)
}

func (r *reading) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// pick returns whichever of two things belongs to the direction being read.
func pick[T any](r *reading, down, up T) T { return [2]T{down, up}[r.Direction] }

func noFigures() Figures {
	return Figures{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
}

// fill sets a figure unless it has a value already.
func fill(figure *float64, x float64) {
	if math.IsNaN(*figure) {
		*figure = x
	}
}

// lineAt returns the number of the line that holds a byte of the text.
func lineAt(text string, offset int) int {
	return 1 + strings.Count(text[:min(offset, len(text))], "\n")
}

// submatch returns the first group of the pattern's first match, or "".
func submatch(pattern *regexp.Regexp, text string) string {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return ""
	}
	return match[1]
}
