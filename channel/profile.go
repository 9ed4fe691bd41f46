package channel

import "math"

// Direction is the direction of transmission.
type Direction int

// The directions: from the network to the customer, and back.
const (
	Downstream Direction = iota
	Upstream
)

func (d Direction) String() string {
	if d == Upstream {
		return "upstream"
	}
	return "downstream"
}

// A Profile describes one direction of a DSL system. [ProfileByName] gives
// defaults, and any field may then be changed.
type Profile struct {
	Name       string
	Direction  Direction
	SpacingHz  float64 // tone k lies at k times this
	SymbolRate float64 // data symbols per second
	Bands      []Band
	PowerDBm   float64  // each line's budget
	Mask       Spectrum // no breakpoints: no mask
	Notches    []Band
	NotchDBmHz float64 // the limit inside notches; -Inf for silence
	NoiseDBmHz float64 // background noise
	// The SNR gap is Γ = GapDB + MarginDB - CodingGainDB.
	GapDB, MarginDB, CodingGainDB float64
	BitCap                        float64 // most bits counted on a tone; 0 for no cap
}

// Gap returns Γ as a power ratio.
func (p Profile) Gap() float64 { return FromDB(p.GapDB + p.MarginDB - p.CodingGainDB) }

// Tones returns the indices of the tones inside the bands, in rising order.
func (p Profile) Tones() []int {
	top := 0.0
	for _, b := range p.Bands {
		top = max(top, b.High)
	}
	var tones []int
	for k := 1; float64(k-1)*p.SpacingHz <= top; k++ {
		if inAny(p.Bands, float64(k)*p.SpacingHz) {
			tones = append(tones, k)
		}
	}
	return tones
}

// limit returns the mask with its notches, in dBm/Hz.
func (p Profile) limit(hz float64) float64 {
	if inAny(p.Notches, hz) {
		return min(p.Mask.Level(hz), p.NotchDBmHz)
	}
	return p.Mask.Level(hz)
}

// peakToNominal is how far the simulated level of ADSL and VDSL2 lies below the limit mask, in dB.
const peakToNominal = 3.5

// limitMask makes the nominal mask from pairs of kHz and limit levels.
func limitMask(pairs ...float64) Spectrum {
	s := Spectrum{LogFrequency: true}
	for i := 0; i < len(pairs); i += 2 {
		s.Points = append(s.Points, Breakpoint{1e3 * pairs[i], pairs[i+1] - peakToNominal})
	}
	return s
}

// ProfileNames lists the built-in profiles.
func ProfileNames() []string {
	return []string{"adsl", "adsl2+", "vdsl2-8b", "vdsl2-12a", "vdsl2-17a", "vdsl2-30a", "vdsl2-35b", "gfast-106a", "gfast-212a"}
}

// ProfileByName returns the defaults of one of the [ProfileNames].
// docs/reference/model.md says which of the values are unconfirmed.
func ProfileByName(name string, d Direction) (Profile, bool) {
	p := Profile{
		Name: name, Direction: d, SpacingHz: 4312.5, SymbolRate: 4000, PowerDBm: 14.5,
		NotchDBmHz: math.Inf(-1), NoiseDBmHz: -140, GapDB: 9.8, MarginDB: 6, CodingGainDB: 3, BitCap: 15,
	}
	// A top band ends just below the grid's nominal top, whose tone does not exist.
	var down, up []Band
	downPower := 14.5
	downMask := limitMask(138, -36.5, 1104, -36.5, 1622, -46.5, 2208, -48, 3750, -51.2, 5200, -52.7, 8500, -54.8, 12000, -56.5)
	// The upstream mask is level to the end of the widest US0.
	upMask := limitMask(138, -34.5, 276, -34.5, 276, -38, 3750, -51.2, 5200, -52.7, 8500, -54.8, 10000, -55.5, 12000, -55.5, 12000, -56.5)
	switch name {
	case "adsl", "adsl2+":
		down, up, downPower, p.PowerDBm = kHzBands(138, 1100), kHzBands(25.875, 138), 20.4, 12.5
		downMask, upMask = limitMask(138, -36.5, 1104, -36.5, 1622, -46.5, 2208, -47.8), limitMask(138, -34.5)
		if name == "adsl2+" {
			down = kHzBands(138, 2204)
		}
	case "vdsl2-8b":
		down, up, downPower = kHzBands(138, 3750, 5200, 8500), kHzBands(25, 138, 3750, 5200), 20.5
	case "vdsl2-12a":
		down, up = kHzBands(138, 3750, 5200, 8500), kHzBands(25, 138, 3750, 5200, 8500, 12000)
	case "vdsl2-17a":
		down, up = kHzBands(138, 3750, 5200, 8500, 12000, 17660), kHzBands(3750, 5200, 8500, 12000)
	case "vdsl2-30a":
		down, up = kHzBands(138, 3750, 5200, 8500, 12000, 24890), kHzBands(3750, 5200, 8500, 12000, 24890, 30000)
		p.SpacingHz, p.SymbolRate = 8625, 8000
	case "vdsl2-35b":
		down, up, downPower = kHzBands(138, 3750, 5200, 8500, 12000, 35324), kHzBands(3750, 5200, 8500, 12000), 17
	case "gfast-106a", "gfast-212a":
		down = kHzBands(2070, 105950)
		if name == "gfast-212a" {
			down = kHzBands(2070, 211950)
		}
		downMask = Spectrum{Points: []Breakpoint{{2e6, -65}, {30e6, -65}, {30e6, -73}, {106e6, -76}, {212e6, -79}}}
		up, upMask, downPower, p.PowerDBm = down, downMask, 4, 4
		p.SpacingHz, p.SymbolRate, p.GapDB, p.CodingGainDB, p.BitCap = 51750, 48000, 9.75, 5, 12
	default:
		return Profile{}, false
	}
	p.Bands, p.Mask = up, upMask
	if d == Downstream {
		p.Bands, p.Mask, p.PowerDBm = down, downMask, downPower
	}
	return p, true
}
