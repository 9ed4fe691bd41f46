package channel_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"dslsim/channel"
)

// fitBands are the bands tried, with the loops and taps that each can measure, in metres.
var fitBands = []struct {
	profile     string
	group       int
	loops, taps [2]float64
}{
	{"adsl2+", 1, [2]float64{500, 2500}, [2]float64{35, 250}},
	{"vdsl2-17a", 8, [2]float64{150, 900}, [2]float64{8, 150}},
	{"gfast-106a", 2, [2]float64{30, 200}, [2]float64{1.5, 30}},
}

func logUniform(rng *rand.Rand, span [2]float64) float64 {
	return span[0] * math.Pow(span[1]/span[0], rng.Float64())
}

// reportedHlog is a loop's Hlog as a modem gives it: by groups, in steps of 0.1 dB, and stuck at -90.
func reportedHlog(loop channel.Loop, p channel.Profile, group int, errorDB func(hz float64) float64) *channel.Measurement {
	tones := p.Tones()
	hlog := slices.Repeat([]float64{math.NaN()}, tones[len(tones)-1]+1)
	for _, k := range tones {
		hlog[k] = hlog[k-1]
		if k%group == 0 || math.IsNaN(hlog[k]) {
			hz := float64(k-k%group) * p.SpacingHz
			hlog[k] = max(-90, math.Round(10*(channel.ToDB(loop.Gain(hz))+errorDB(hz)))/10)
		}
	}
	return &channel.Measurement{Hlog: hlog}
}

func tapLengths(loop channel.Loop) (lengths []float64) {
	for _, s := range loop {
		if s.Tap {
			lengths = append(lengths, s.Length)
		}
	}
	slices.Sort(lengths)
	return lengths
}

func TestFitLoopFindsTaps(t *testing.T) {
	trials := 50
	if testing.Short() {
		trials = 2
	}
	cable, _ := channel.CableByName("awg24")
	for _, band := range fitBands {
		p, _ := channel.ProfileByName(band.profile, channel.Downstream)
		for taps, mostMissed := range map[int]int{1: 1, 2: 3} {
			rng, right, wrong := rand.New(rand.NewPCG(1, uint64(taps))), 0, 0
			for range trials {
				length := logUniform(rng, band.loops)
				var loop channel.Loop
				left := length
				for range taps {
					before := left * rng.Float64()
					left -= before
					loop = append(loop, channel.Section{Cable: cable, Length: before}, channel.Section{Cable: cable, Length: logUniform(rng, band.taps), Tap: true})
				}
				loop = append(loop, channel.Section{Cable: cable, Length: left})
				scatter := 0.7 * rng.Float64()
				fit := reportedHlog(loop, p, band.group, func(float64) float64 { return scatter * rng.NormFloat64() }).FitLoop(cable, p)
				got, want := tapLengths(fit.Loop), tapLengths(loop)
				near := func(a, b float64) bool { return math.Abs(a/b-1) < 0.05 }
				if slices.EqualFunc(got, want, near) && near(fit.Loop.Length(), length) {
					right++
					continue
				}
				t.Logf("%s: %.0f m with %.1f fitted as %.0f m with %.1f", band.profile, length, want, fit.Loop.Length(), got)
				if slices.ContainsFunc(got, func(g float64) bool { return !slices.ContainsFunc(want, func(w float64) bool { return near(g, w) }) }) {
					wrong++
				}
			}
			t.Logf("%s, %d taps: %d of %d right, %d with a wrong tap", band.profile, taps, right, trials, wrong)
			if trials-right > mostMissed*trials/50 || wrong > taps-1 {
				t.Errorf("%s, %d taps: too few right or too many wrong", band.profile, taps)
			}
		}
	}
}

func TestFitLoopInventsNoTap(t *testing.T) {
	assumed, _ := channel.CableByName("awg24")
	names, trials := channel.CableNames(), 200
	if testing.Short() {
		trials = 5 // one for each kind of fault
	}
	for _, band := range fitBands {
		p, _ := channel.ProfileByName(band.profile, channel.Downstream)
		low, high := p.Bands[0].Low, p.Bands[len(p.Bands)-1].High
		rng := rand.New(rand.NewPCG(2, 0))
		for trial := range trials {
			var loop channel.Loop
			for range 2 {
				cable, _ := channel.CableByName(names[rng.IntN(len(names))])
				loop = append(loop, channel.Section{Cable: cable, Length: 0.7 * logUniform(rng, band.loops)})
			}
			size, period, phase := rng.Float64(), high*logUniform(rng, [2]float64{0.02, 1}), 2*math.Pi*rng.Float64()
			fault := []func(hz float64) float64{
				func(float64) float64 { return 3 * size * rng.NormFloat64() },
				func(hz float64) float64 { return 2 * size * math.Sin(phase+2*math.Pi*hz/period) },
				func(hz float64) float64 { return -channel.ToDB(1 + math.Pow((1+size)*low/hz, 8)) },
				func(hz float64) float64 { return -channel.ToDB(1 + math.Pow(hz/high*(1+0.4*size), 16)) },
				func(float64) float64 { return -10 * size },
			}[trial%5]
			m := reportedHlog(loop, p, band.group, func(hz float64) float64 { return fault(hz) + 0.1*rng.NormFloat64() })
			fit := m.FitLoop(assumed, p)
			if plain, _ := m.FitLength(assumed, p); len(fit.Loop) != 1 || fit.FloorTones == 0 && fit.Loop.Length() != plain {
				t.Errorf("%s, trial %d: %.0f m with taps %.1f, not %.0f m without", band.profile, trial, fit.Loop.Length(), tapLengths(fit.Loop), plain)
			}
		}
	}
}

func TestFitLoopLeavesOutTheFloor(t *testing.T) {
	cable, _ := channel.CableByName("awg24")
	p, _ := channel.ProfileByName("vdsl2-17a", channel.Downstream)
	fit := reportedHlog(channel.Loop{{Cable: cable, Length: 1500}}, p, 8, func(float64) float64 { return 0 }).FitLoop(cable, p)
	if math.Abs(fit.Loop.Length()-1500) > 5 || fit.ErrorDB > 0.2 || fit.Group != 8 || fit.FloorTones < 1000 || fit.Tones+fit.FloorTones != len(p.Tones()) {
		t.Errorf("1500 m is fitted as %+v", fit)
	}
	for _, m := range []*channel.Measurement{nil, {}, {Hlog: slices.Repeat([]float64{math.Inf(-1)}, 100)}} {
		if fit := m.FitLoop(cable, p); fit.Tones != 0 || fit.Loop.Length() != 0 {
			t.Errorf("no data is fitted as %+v", fit)
		}
	}
}

func TestFirstNotchIsWhereTheGainDips(t *testing.T) {
	cable, _ := channel.CableByName("awg24")
	tap := channel.Section{Cable: cable, Length: 30, Tap: true}
	loop, hz := channel.Loop{tap}, tap.FirstNotchHz()
	if hz < 1.4e6 || hz > 1.8e6 || loop.Gain(hz) > min(loop.Gain(0.98*hz), loop.Gain(1.02*hz)) {
		t.Errorf("the notch is put at %g Hz", hz)
	}
}

func BenchmarkFitLoop(b *testing.B) {
	cable, _ := channel.CableByName("awg24")
	p, _ := channel.ProfileByName("vdsl2-17a", channel.Downstream)
	stretch := channel.Section{Cable: cable, Length: 150}
	for name, loop := range map[string]channel.Loop{
		"plain":    {stretch},
		"two taps": {stretch, {Cable: cable, Length: 20, Tap: true}, stretch, {Cable: cable, Length: 72, Tap: true}},
	} {
		m := reportedHlog(loop, p, 1, func(float64) float64 { return 0 })
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				m.FitLoop(cable, p)
			}
		})
	}
}
