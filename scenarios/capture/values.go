package capture

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// A quantity is something that a modem reports by tone.
type quantity int

const (
	hlog quantity = iota
	qln
	snr
	bits
	quantities // their number
)

func (q quantity) String() string { return [quantities]string{"Hlog", "QLN", "SNR", "bit"}[q] }

// quantityNamed returns the quantity that a name such as "HLOG" or "Bit Allocation" stands for.
func quantityNamed(name string) (quantity, bool) {
	at := slices.Index([]string{"hlog", "qln", "snr", "bit allocation"}, strings.ToLower(strings.Join(strings.Fields(name), " ")))
	return quantity(at), at >= 0
}

// By quantity: the limits beyond which a number cannot be a value, and the last code of G.997.1.
var (
	lowest   = [quantities]float64{-300, -300, -100, 0}
	highest  = [quantities]float64{6, -20, 100, 16}
	lastCode = [quantities]int{1023, 255, 255, 16}
)

const (
	maxModemTone = 1<<16 - 1 // far above any standard's last tone
	maxGroup     = 64        // tones in a group
	maxEntries   = 512       // in a grouped list of G.997.1

	wholeMultiple = 32 // every standard's lists have a multiple of this many entries
)

// A list is one quantity as a file gives it.
type list struct {
	values []float64 // NaN for none
	group  int       // tones to a value, or 0 if the file does not say
	line   int       // where it starts
	coded  bool      // it holds the standard's codes
	whole  bool      // the file shows that its end is not cut off

	sparse     bool // it names only the tones in use, so it may end early
	diagnostic bool // it is from a loop test, not from showtime
	optional   bool // a fault in it drops it, and does not stop the run
}

// tones returns how many tones the list covers.
func (l *list) tones() int { return len(l.values) * l.group }

// store sets a value, growing the slice as needed.
func store(values []float64, at int, x float64) []float64 {
	for len(values) <= at {
		values = append(values, math.NaN())
	}
	values[at] = x
	return values
}

func measured(x float64) bool { return !math.IsNaN(x) }

func count(values []float64, is func(float64) bool) (n int) {
	for _, x := range values {
		if is(x) {
			n++
		}
	}
	return n
}

// number reads a finite decimal number, whose minus sign may stand apart. It returns NaN for anything else.
func number(text string) float64 {
	text = strings.TrimSpace(strings.Replace(text, "−", "-", 1))
	if strings.HasPrefix(text, "-") {
		text = "-" + strings.TrimSpace(text[1:])
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(x, 0) || strings.ContainsAny(text, "xX_") {
		return math.NaN()
	}
	return x
}

// index reads a tone's or group's number.
func index(text string) (int, bool) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	return n, err == nil && n >= 0 && n <= maxModemTone
}

// groupSize reads a list's group size, as [jsonNumber.size] does.
func groupSize(text string) int { return jsonNumber(number(text)).size() }

// commaList reads numbers between commas. Its error does not quote the text, which may be private.
func (r *reading) commaList(q quantity, text string, line int) []float64 {
	var values []float64
	for cell := range strings.SplitSeq(strings.TrimRight(text, ", \t\n"), ",") {
		x := number(cell)
		if !measured(x) && !saysNone(cell) {
			r.errorf(line, "entry %d of the %v list is not a number; capture it again", len(values)+1, q)
			return nil
		}
		values = append(values, x)
	}
	return values
}

// saysNone reports whether a cell stands for "not measured".
func saysNone(cell string) bool {
	return slices.Contains([]string{"", "-", "n/a", "na", "nan", "null", "none"}, strings.ToLower(strings.TrimSpace(cell)))
}

// fromCode decodes by G.997.1, or by G.997.2 in G.fast. The result may be a marker.
func fromCode(q quantity, code float64, s Standard) float64 {
	switch {
	case q == hlog:
		return 6 - code/10
	case q == snr:
		return -32 + code/2
	case q == qln && s != GFast:
		return -23 - code/2
	case q == qln && code > 251: // not in use, or unknown
		return math.NaN()
	case q == qln:
		return -35 - code/2
	}
	return code
}

// sameValue is how closely, in dB, a number must match a marker.
const sameValue = 1e-6

func near(x, y float64) bool { return math.Abs(x-y) < sameValue }

// isMarker reports whether a value stands for "not measured" in every format.
// Readers drop their vendor's own markers as well, so whatever a capture holds can be written as a table and read back.
func isMarker(q quantity, x float64, s Standard) bool {
	switch q {
	case hlog:
		return x < -96+sameValue
	case qln:
		return s != GFast && (near(x, -150.5) || near(x, -160))
	case snr:
		return near(x, -32) || near(x, 95.5)
	}
	return false
}

// isCodeZero reports whether a value is code 0 of Hlog or QLN. No line has such a level, and some firmware writes it for "no data".
func isCodeZero(q quantity, x float64, s Standard) bool {
	return (q == hlog || q == qln) && near(x, fromCode(q, 0, s))
}

// decode turns every list into dB, dBm/Hz or bits, with NaN for markers.
func (r *reading) decode() {
	for n, l := range r.lists {
		q := quantity(n)
		if l == nil {
			continue
		}
		if !r.isTable && (len(l.values) > maxModemTone+1 || l.group < 0 || l.group > maxGroup) {
			r.errorf(l.line, "no modem has a %v list of %d entries in groups of %d tones; capture it again", q, len(l.values), l.group)
			return
		}
		for at, x := range l.values {
			if l.coded && measured(x) {
				if x < 0 || x > float64(lastCode[q]) || x != math.Floor(x) {
					r.errorf(l.line, "entry %d of the %v list is %g, but its codes are whole numbers from 0 to %d; capture it again", at+1, q, x, lastCode[q])
					return
				}
				x = fromCode(q, x, r.Standard)
			}
			if isMarker(q, x, r.Standard) {
				x = math.NaN()
			}
			if x < lowest[q] || x > highest[q] {
				r.errorf(l.line, "entry %d of the %v list is %g, which no line has; check its unit, or capture it again", at+1, q, x)
				return
			}
			l.values[at] = x
		}
	}
}
