package channel

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// DefaultWindow is the roll-off of a receiver's window. It is an unconfirmed default.
const DefaultWindow = 1.0 / 32

const (
	// leakageNodes is the number of Gauss-Legendre nodes for each tone's width of a carrier, which holds one lobe.
	leakageNodes = 8
	// leakageReach is how many tones of a very wide carrier count, either way from its point nearest
	// to the receiving tone. Beyond that the lobes are 80 dB down, even without a window.
	leakageReach = 4096
)

// leakyCarrier is a carrier as a DMT receiver sees it.
type leakyCarrier struct {
	carrier        Carrier
	window         float64
	nodes, weights [leakageNodes]float64
	known          sync.Map // densities by toneOnGrid, since all lines get the same
}

type toneOnGrid struct{ hz, spacingHz float64 }

// Leaking returns the carrier as it is received through a raised-cosine window of roll-off β, or through none if
// that is 0. A carrier is not in step with the symbols, so a part of it that lies d tones away
// gives a tone the share (sinc d · cos πβd / (1 − (2βd)²))² of its power.
func (c Carrier) Leaking(window float64) Disturbance {
	l := &leakyCarrier{carrier: c, window: window}
	quad.Legendre{}.FixedLocations(l.nodes[:], l.weights[:], 0, 1)
	return l
}

func (l *leakyCarrier) Density(r Receiver) float64 {
	tone := toneOnGrid{r.Hz, r.SpacingHz}
	if density, ok := l.known.Load(tone); ok {
		return density.(float64)
	}
	distance, width := math.Abs(l.carrier.Hz-r.Hz)/r.SpacingHz, l.carrier.WidthHz/r.SpacingHz
	density := FromDB(l.carrier.PowerDBm) * l.meanShare(distance, width) / r.SpacingHz
	l.known.Store(tone, density)
	return density
}

// meanShare averages the share over a carrier of the given width, whose centre is so many tones away.
func (l *leakyCarrier) meanShare(distance, width float64) float64 {
	from, to := distance-width/2, distance+width/2
	if !(from < to) {
		return l.share(distance)
	}
	whole := to - from
	from, to = max(from, -leakageReach), min(to, max(0, from)+leakageReach)
	panels := math.Ceil(to - from)
	step, sum := (to-from)/panels, 0.0
	for panel := range int(panels) {
		for n, x := range l.nodes {
			sum += l.weights[n] * l.share(from+(float64(panel)+x)*step)
		}
	}
	return sum * step / whole
}

func (l *leakyCarrier) share(d float64) float64 {
	// cos(πx/2) / (1 − x²) is written through a sinc, which has no pole at x = 1.
	x := math.Abs(2 * l.window * d)
	amplitude := sinc(d) * math.Pi / 2 * sinc((1-x)/2) / (1 + x)
	return amplitude * amplitude
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}
