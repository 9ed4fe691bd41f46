package channel

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
)

// A Line is one pair of a binder.
type Line struct {
	Name     string
	Start    float64 // where its network end sits along the binder
	Loop     Loop
	PowerDBm float64
	// At λ = 1 the background noise has risen by NoiseStepDB and the budget by PowerStepDB.
	NoiseStepDB, PowerStepDB float64
	// Steady noise is present at every λ. Rising noise is absent at λ = 0 and has its full level at λ = 1.
	Steady, Rising []Disturbance
	// Measured, if not nil, replaces the loop's gain and perhaps the background
	// noise. The loop then only places the line for crosstalk.
	Measured *Measurement

	// Profile, if not nil, gives this line its own bands, mask, notches, background noise and gap.
	// The direction, tone spacing, symbol rate and bit cap must be the binder's.
	Profile *Profile
	// Efficiency is the net rate over the line rate; 0 stands for 1.
	Efficiency float64
	// Flat makes the line send its mask under the level ceiling that spends its budget, whatever the noise.
	Flat bool
	// Calibrated says that its gap and efficiency were fitted to a real modem.
	Calibrated bool
	// Shaping, if not nil, is its downstream power back-off.
	Shaping *DownstreamBackoff
	// SkipsBackoff keeps the binder's upstream back-off from the line, since its measurement shows that already.
	SkipsBackoff bool
}

// ProfileOf returns the profile of the i-th line.
func (b *Binder) ProfileOf(i int) *Profile { return cmp.Or(b.Lines[i].Profile, &b.Profile) }

func (l Line) end() float64 { return l.Start + l.Loop.Length() }

// A Binder is lines that share a cable, a direction and a grid of tones.
type Binder struct {
	Profile Profile
	Lines   []Line
	// FEXT is the coupling constant, such as [FEXTANSI]; 0 for no crosstalk.
	FEXT float64
	// PowerSum scales every coupling by (M-1)^-0.4, so that M-1 equal disturbers
	// add up by the n^0.6 rule instead of linearly.
	PowerSum bool
	// FSAN scales each victim's couplings on each tone, so that unequal disturbers
	// add up by the FSAN rule. It cannot be combined with PowerSum.
	FSAN bool
	// OffsetsDB, if not nil, is added to each coupling [victim·M + disturber].
	OffsetsDB  []float64
	Neighbours Neighbours
	Vectoring  []VectoringGroup
	// Backoff limits upstream power.
	Backoff []Backoff
	// Gains, if not nil, replaces the cable and FEXT models.
	Gains *GainTable
}

// A GainTable holds linear power gains from line j into line i on the k-th of
// its tones, at Gain[(k·M + i)·M + j].
type GainTable struct {
	Tones []int
	Gain  []float64
}

// Tones returns the numbers of the tones that the binder's model has, without building it.
func (b *Binder) Tones() ([]int, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	if b.Gains != nil {
		return b.Gains.Tones, nil
	}
	all := b.Profile
	all.Bands = nil
	for i := range b.Lines {
		for _, band := range b.ProfileOf(i).Bands {
			if !slices.Contains(all.Bands, band) {
				all.Bands = append(all.Bands, band)
			}
		}
	}
	return all.Tones(), nil
}

// Model builds the binder's model.
func (b *Binder) Model() (*Model, error) {
	tones, err := b.Tones()
	if err != nil {
		return nil, err
	}
	p := b.Profile
	users := len(b.Lines)
	m, err := blankModel(users, len(tones))
	if err != nil {
		return nil, err
	}
	copy(m.Tones, tones)
	m.SpacingHz, m.SymbolRate, m.Gap, m.BitCap = p.SpacingHz, p.SymbolRate, p.Gap(), p.BitCap
	m.Gain = mem.Make[float64](len(m.Noise))
	for i, l := range b.Lines {
		m.Users[i], m.Budget[i] = l.Name, FromDB(l.PowerDBm)
		m.DeltaBudget[i] = m.Budget[i] * (FromDB(l.PowerStepDB) - 1)
		m.NoiseRise[i] = FromDB(l.NoiseStepDB) - 1
		own := b.ProfileOf(i)
		m.Modems = append(m.Modems, Modem{Efficiency: cmp.Or(l.Efficiency, 1), Gap: own.Gap(), MarginDB: own.MarginDB, Flat: l.Flat, Calibrated: l.Calibrated})
	}
	weights, layout := b.weights(), newLayout(b.Lines)
	// Downstream from one place, crosstalk takes the victim's own path, so the gains drop out of the couplings.
	coupleLater := b.FSAN && b.Gains == nil && p.Direction == Downstream && len(layout.starts) == 1
	par.Ranges(len(tones), users*(users+100), func(_, lo, hi int) {
		paths := layout.paths()
		for k := lo; k < hi; k++ {
			if b.Gains != nil {
				b.tabulatedTone(m, k, weights)
			} else {
				b.cabledGains(m, k, paths)
				if hz := m.Frequency(k); !coupleLater {
					paths.couple(m.Matrix(k), weights, m.Gain[k*users:][:users], m.Gap*hz*hz, p.Direction)
				}
			}
			b.noiseAndMask(m, k)
			m.applyOwnGaps(k, !coupleLater)
		}
	})
	b.backOff(m)
	switch neighbours := b.unlisted(m); {
	case coupleLater:
		m.coupleByFSAN(weights, neighbours)
	case b.FSAN:
		m.sumByFSAN(neighbours)
	default:
		neighbours.addTo(m)
	}
	m.loadFlat()
	return m, m.Validate()
}

func (b *Binder) check() error {
	p, n := b.Profile, len(b.Lines)
	if !(p.SpacingHz > 0 && p.SymbolRate > 0) {
		return fmt.Errorf("the tone spacing and the symbol rate must be positive")
	}
	if b.Neighbours.Count < 0 || !(b.Neighbours.FEXT >= 0) {
		return fmt.Errorf("the neighbours' number and coupling must not be negative")
	}
	if b.FSAN && b.PowerSum {
		return fmt.Errorf("disturbers add up by the FSAN rule or by the n^0.6 rule, not by both")
	}
	for i, l := range b.Lines {
		own := b.ProfileOf(i)
		if own.Direction != p.Direction || own.SpacingHz != p.SpacingHz || own.SymbolRate != p.SymbolRate || own.BitCap != p.BitCap {
			return fmt.Errorf("line %q: its direction, tone spacing, symbol rate and bit cap must be the binder's", l.Name)
		}
		if l.Shaping != nil && p.Direction != Downstream {
			return fmt.Errorf("line %q: downstream power back-off does not apply upstream", l.Name)
		}
		for _, band := range own.Bands {
			if !(band.High/p.SpacingHz <= 16*MaxTones) {
				return fmt.Errorf("a band reaches %g Hz, past the limit of tone number %d", band.High, 16*MaxTones)
			}
		}
	}
	if b.OffsetsDB != nil && len(b.OffsetsDB) != n*n || b.Gains != nil && len(b.Gains.Gain) != len(b.Gains.Tones)*n*n {
		return fmt.Errorf("the offsets or gains do not fit %d lines", n)
	}
	for _, g := range b.Vectoring {
		for _, i := range g.Lines {
			if i < 0 || i >= n {
				return fmt.Errorf("a vectoring group names line %d of %d", i, n)
			}
		}
	}
	for _, l := range b.Lines {
		for _, s := range l.Loop {
			if s.Cable == nil || !(s.Length >= 0) || math.IsInf(s.Length, 0) || !(l.Start >= 0) {
				return fmt.Errorf("line %q: every section needs a cable and a finite length, and no length or start may be negative", l.Name)
			}
		}
	}
	return nil
}

func (b *Binder) cabledGains(m *Model, k int, paths *paths) {
	hz, gain := m.Frequency(k), m.Gain[k*len(b.Lines):(k+1)*len(b.Lines)]
	paths.evaluate(hz)
	copy(gain, paths.direct)
	for i := range b.Lines {
		if g, ok := b.Lines[i].Measured.gain(m.Tones[k]); ok {
			gain[i] = g
		}
	}
}

func (b *Binder) tabulatedTone(m *Model, k int, weights []float64) {
	n := len(b.Lines)
	g, a := b.Gains.Gain[k*n*n:(k+1)*n*n], m.Matrix(k)
	for i := range n {
		direct := max(minGain, g[i*n+i])
		m.Gain[k*n+i] = direct
		for j := range n {
			a[i*n+j] = m.Gap * weights[i*n+j] * g[i*n+j] / direct
		}
		a[i*n+i] = 1
	}
}

func (b *Binder) noiseAndMask(m *Model, k int) {
	p, hz, tone := &b.Profile, m.Frequency(k), m.Tones[k]
	var own *Profile
	var background, mask float64
	for i := range b.Lines {
		l, v := &b.Lines[i], k*len(b.Lines)+i
		if b.ProfileOf(i) != own { // most lines share the profile of the one before
			own = b.ProfileOf(i)
			background, mask = FromDB(own.NoiseDBmHz), FromDB(own.limit(hz))*p.SpacingHz
			if !inAny(own.Bands, hz) && (b.Gains == nil || b.mixed()) {
				mask = 0
			}
		}
		quiet, change, usable := l.Measured.noise(tone, background)
		change += quiet * m.NoiseRise[i]
		if len(l.Steady)+len(l.Rising) > 0 {
			at := Receiver{Hz: hz, SpacingHz: p.SpacingHz, Direction: p.Direction, Gain: m.Gain[v], Length: l.Loop.Length()}
			for _, d := range l.Steady {
				quiet += d.Density(at)
			}
			for _, d := range l.Rising {
				change += d.Density(at)
			}
		}
		scale := m.Gap * p.SpacingHz / m.Gain[v]
		m.Noise[v], m.DeltaNoise[v], m.Mask[v] = quiet*scale, change*scale, mask
		if l.Shaping != nil {
			m.Mask[v] = min(mask, FromDB(l.Shaping.limit(hz))*p.SpacingHz)
		}
		if !usable {
			m.Mask[v] = 0
		}
	}
}

// mixed reports whether any line has a profile of its own. If none has, a table of gains alone says which tones are used.
func (b *Binder) mixed() bool {
	return slices.ContainsFunc(b.Lines, func(l Line) bool { return l.Profile != nil })
}

// applyOwnGaps rescales, on the k-th tone, the noise of the users whose gap is not the common one, and their couplings if those are set.
func (m *Model) applyOwnGaps(k int, coupled bool) {
	users := len(m.Users)
	for i := range m.Modems {
		if m.Modems[i].Gap == m.Gap {
			continue
		}
		scale, v := m.Modems[i].Gap/m.Gap, k*users+i
		m.Noise[v] *= scale
		m.DeltaNoise[v] *= scale
		if coupled {
			floats.Scale(scale, m.Crosstalk[v*users:(v+1)*users])
			m.Crosstalk[v*users+i] = 1
		}
	}
}
