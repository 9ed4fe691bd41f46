package channel

import "math"

// FromDB converts decibels to a power ratio, or dBm to mW.
func FromDB(db float64) float64 { return math.Pow(10, db/10) }

// ToDB converts a power ratio to decibels, or mW to dBm.
func ToDB(ratio float64) float64 { return 10 * math.Log10(ratio) }

// A Band is the frequencies with Low ≤ f ≤ High, in Hz.
type Band struct{ Low, High float64 }

// edgeSlack keeps a tone that lies on a band's edge inside it when the edge
// was rounded on its way from kHz.
const edgeSlack = 1e-12

// Contains reports whether the frequency lies in the band, edges included.
func (b Band) Contains(hz float64) bool {
	return b.Low*(1-edgeSlack) <= hz && hz <= b.High*(1+edgeSlack)
}

func inAny(bands []Band, hz float64) bool {
	for _, b := range bands {
		if b.Contains(hz) {
			return true
		}
	}
	return false
}

// kHzBands makes bands from pairs of edges in kHz.
func kHzBands(edges ...float64) []Band {
	bands := make([]Band, len(edges)/2)
	for i := range bands {
		bands[i] = Band{1e3 * edges[2*i], 1e3 * edges[2*i+1]}
	}
	return bands
}

// AmateurBands returns the amateur radio bands that G.993.2 lists for notching.
func AmateurBands() []Band {
	return kHzBands(1800, 2000, 3500, 4000, 7000, 7300, 10100, 10150, 14000, 14350,
		18068, 18168, 21000, 21450, 24890, 24990, 28000, 29700)
}
