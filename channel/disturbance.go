package channel

import "math"

// A Receiver is one line's receiver on one tone, as a [Disturbance] sees it.
type Receiver struct {
	Hz, SpacingHz float64
	Direction     Direction
	Gain, Length  float64 // the line's direct power gain on the tone, and its length
}

// A Disturbance is a source of noise that does not react to the lines.
type Disturbance interface {
	// Density returns the noise at the receiver in mW/Hz.
	Density(Receiver) float64
}

// BandNoise is flat noise inside a band.
type BandNoise struct {
	Band  Band
	Level float64 // dBm/Hz
}

// Density implements [Disturbance].
func (n BandNoise) Density(r Receiver) float64 {
	if !n.Band.Contains(r.Hz) {
		return 0
	}
	return FromDB(n.Level)
}

// Density implements [Disturbance]: the spectrum between its first and last
// breakpoint, and no noise beyond them. Where breakpoints are closer together than tones,
// a tone gets the mean of those within half a spacing, so that no narrow peak is lost.
func (s Spectrum) Density(r Receiver) float64 {
	if len(s.Points) == 0 || !(Band{s.Points[0].Hz, s.Points[len(s.Points)-1].Hz}).Contains(r.Hz) {
		return 0
	}
	lo, hi := s.firstFrom(r.Hz-r.SpacingHz/2), s.firstFrom(r.Hz+r.SpacingHz/2)
	if hi-lo > 1 || hi > lo && lo > 0 && hi < len(s.Points) && s.Points[hi].Hz-s.Points[lo-1].Hz < 1.9*r.SpacingHz {
		sum := 0.0
		for _, p := range s.Points[lo:hi] {
			sum += FromDB(p.Level)
		}
		return sum / float64(hi-lo)
	}
	return FromDB(s.Level(r.Hz))
}

// A Carrier is a radio signal whose received power is spread evenly over its
// width. Each tone takes the share that falls within half a spacing of it.
// A real receiver also hears it on distant tones: see [Carrier.Leaking].
type Carrier struct {
	Hz, WidthHz float64
	PowerDBm    float64
}

// Density implements [Disturbance].
func (c Carrier) Density(r Receiver) float64 {
	width := max(c.WidthHz, 1)
	overlap := min(c.Hz+width/2, r.Hz+r.SpacingHz/2) - max(c.Hz-width/2, r.Hz-r.SpacingHz/2)
	if overlap <= 0 {
		return 0
	}
	return FromDB(c.PowerDBm) * overlap / width / r.SpacingHz
}

// nextANSI is the one-pair ANSI NEXT constant: the power coupling is this times f^1.5.
const nextANSI = 8.536e-15

// alien is crosstalk from lines of another system.
type alien struct {
	sent   [2]func(hz float64) float64 // mW/Hz, by direction
	weight float64
}

// NewAlien returns the crosstalk of n lines of another system that run beside
// the whole victim: ANSI FEXT from their transmitters at its far end and ANSI
// NEXT from those at its receiver, summed by the n^0.6 rule. The lines send
// their masks under the level ceiling that spends their budgets.
func NewAlien(down, up Profile, n int) Disturbance {
	a := &alien{weight: math.Pow(float64(n), 0.6)}
	for d, p := range [2]Profile{down, up} {
		var masks []float64
		for _, k := range p.Tones() {
			masks = append(masks, FromDB(p.limit(float64(k)*p.SpacingHz)))
		}
		ceiling := FlatCeiling(masks, FromDB(p.PowerDBm)/p.SpacingHz)
		a.sent[d] = func(hz float64) float64 {
			if !inAny(p.Bands, hz) {
				return 0
			}
			return min(ceiling, FromDB(p.limit(hz)))
		}
	}
	return a
}

func (a *alien) Density(r Receiver) float64 {
	fext := a.sent[r.Direction](r.Hz) * FEXTANSI * r.Hz * r.Hz * r.Length * r.Gain
	next := a.sent[1-r.Direction](r.Hz) * nextANSI * r.Hz * math.Sqrt(r.Hz)
	return a.weight * (fext + next)
}
