package robust

import (
	"math"

	"dslsim/channel"
	"dslsim/parametric/dsl"
)

// A BandChange is what happens to one line in one band between λ = 0 and a later λ.
// Tones are indices into the model's Tones.
type BandChange struct {
	User        int
	First, Last int // the band's tones
	// Loaded counts the tones with power, and Power sums it: at λ = 0 and at the later λ.
	Loaded [2]int
	Power  [2]float64
	// FirstOff is the first λ > 0 at which a tone of the band switches off, or NaN, and OffTone is that tone.
	FirstOff float64
	OffTone  int
	// Moved is the largest change in one tone's power, with its sign, and MovedTone is that tone.
	Moved     float64
	MovedTone int
}

// Bands returns the first and last index of each run of consecutive tones.
func Bands(m *channel.Model) [][2]int {
	var bands [][2]int
	for k, tone := range m.Tones {
		if k == 0 || tone != m.Tones[k-1]+1 {
			bands = append(bands, [2]int{k, k})
		}
		bands[len(bands)-1][1] = k
	}
	return bands
}

// BandChanges compares two solutions of the path, for each line and then each band.
func BandChanges(p *dsl.Path, nominal, later *dsl.Solution) []BandChange {
	users, bands := len(p.Model.Users), Bands(p.Model)
	changes, bandOf := make([]BandChange, users*len(bands)), make([]int, len(p.Model.Tones))
	for b, band := range bands {
		for i := range users {
			changes[i*len(bands)+b] = BandChange{User: i, First: band[0], Last: band[1], FirstOff: math.NaN(), MovedTone: band[0]}
		}
		for k := band[0]; k <= band[1]; k++ {
			bandOf[k] = b
			for i := range users {
				c, power := &changes[i*len(bands)+b], [2]float64{nominal.Power[k*users+i], later.Power[k*users+i]}
				for n, x := range power {
					if c.Power[n] += x; x > 0 {
						c.Loaded[n]++
					}
				}
				if move := power[1] - power[0]; math.Abs(move) > math.Abs(c.Moved) {
					c.Moved, c.MovedTone = move, k
				}
			}
		}
	}
	for _, t := range p.Transitions {
		if c := &changes[t.User*len(bands)+bandOf[t.Tone]]; t.Lambda > 0 && t.To == dsl.Off && math.IsNaN(c.FirstOff) {
			c.FirstOff, c.OffTone = t.Lambda, t.Tone
		}
	}
	return changes
}
