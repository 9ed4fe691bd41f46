package channel_test

import (
	"math"
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

func cable(name string) channel.Cable {
	c, _ := channel.CableByName(name)
	return c
}

func TestInsertionLoss(t *testing.T) {
	vdsl, gfast := []float64{0.1, 0.3, 1, 3.75, 8.5, 17.664}, []float64{1, 10, 30, 100, 106, 212}
	one := func(name string, length float64) channel.Loop {
		return channel.Loop{{Cable: cable(name), Length: length}}
	}
	for _, c := range []struct {
		loop    channel.Loop
		mhz, db []float64
	}{
		{one("awg26", 1000), vdsl, []float64{10.724, 14.457, 25.405, 51.122, 78.427, 114.335}},
		{one("awg24", 1000), vdsl, []float64{7.468, 11.064, 20.379, 40.761, 62.075, 90.267}},
		{one("bt-dwug", 1000), vdsl, []float64{7.358, 10.107, 18.037, 36.418, 56.416, 83.808}},
		{one("awg26", 3000), vdsl, []float64{32.238, 43.375, 76.215}},
		{one("awg24", 3000), vdsl, []float64{22.466, 33.218, 61.156}},
		{one("b05a", 100), gfast, []float64{1.801, 6.330, 12.098, 26.496, 27.597, 45.848}},
		{one("cad55", 100), gfast, []float64{1.838, 6.453, 12.205, 26.482, 27.571, 45.638}},
		{one("cat5", 100), gfast, []float64{1.951, 5.730, 9.834, 18.222, 18.788, 27.200}},
		{one("t05u", 100), gfast, []float64{1.606, 5.245, 9.284, 17.812, 18.405, 27.332}},
		{one("t05b", 100), gfast, []float64{1.577, 4.817, 8.271, 14.986, 15.422, 21.739}},
		{one("t05h", 100), gfast, []float64{2.041, 7.107, 12.962, 25.621, 26.505, 40.017}},
		{slices.Concat(one("awg24", 200), channel.Loop{{Cable: cable("awg24"), Length: 25, Tap: true}}, one("awg24", 100)), []float64{1, 2, 4, 6}, []float64{7.414, 25.563, 13.151, 27.797}},
		{slices.Concat(one("awg24", 200), one("awg24", 100)), []float64{1, 2, 4, 6}, []float64{6.110, 8.810, 12.641, 15.577}},
		{one("awg26", 100_000), []float64{212}, []float64{1000}},
	} {
		for n, want := range c.db {
			if got := -channel.ToDB(c.loop.Gain(1e6 * c.mhz[n])); !(math.Abs(got-want) <= 0.01) {
				t.Errorf("%v at %v MHz loses %.3f dB, want %v", c.loop, c.mhz[n], got, want)
			}
		}
	}
}

func TestReferenceRates(t *testing.T) {
	type line struct{ start, length, dbm, mbps float64 }
	for name, lines := range map[string][]line{
		"N0": {{0, 5000, 20.4, 4.5057}},
		"N1": {{0, 5000, 20.4, 0.8062}, {4000, 3000, 20.4, 12.2009}},
		"N2": {{0, 5000, 20.4, 2.4787}, {4000, 3000, 0.4, 6.3541}},
		"N3": {{0, 600, 11.5, 51.6119}, {0, 1200, 11.5, 1.6664}},
		"N4": {{0, 600, -8.5, 21.5915}, {0, 1200, 11.5, 8.4631}},
		"N5": {{0, 600, 11.5, 26.3882}, {0, 600, 11.5, 26.3882}},
	} {
		b := testkit.Binder("vdsl2-17a", channel.Upstream)
		if name < "N3" {
			b = testkit.Binder("adsl", channel.Downstream)
			b.Profile.Bands[0].Low = 33 * 4312.5
		}
		b.Profile.BitCap = 0
		for _, l := range lines {
			b.Lines = append(b.Lines, channel.Line{Start: l.start, Loop: channel.Loop{{Cable: cable("awg24"), Length: l.length}}, PowerDBm: l.dbm})
		}
		m := testkit.Must(b.Model())
		sol := testkit.Must(dsl.Solve(t.Context(), m, 0, nil))
		bits, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
		for i, l := range lines {
			if got := m.Mbps(bits[i]); math.Abs(got/l.mbps-1) > 1e-3 {
				t.Errorf("%s, line %d: %v Mbit/s, want %v", name, i, got, l.mbps)
			}
		}
		if qp := m.Structure().QP; qp != (name == "N0" || name == "N5") {
			t.Errorf("%s: QP is %v", name, qp)
		}
	}
}

// Every pair of four spans, against the formula with the path as one section.
func TestFEXTAlongTheBinder(t *testing.T) {
	spans := [][2]float64{{0, 900}, {200, 600}, {500, 1400}, {1000, 1300}}
	gain := func(length, hz float64) float64 {
		return channel.Loop{{Cable: cable("awg24"), Length: length}}.Gain(hz)
	}
	for _, d := range []channel.Direction{channel.Downstream, channel.Upstream} {
		b := testkit.Binder("vdsl2-17a", d, 900, 400, 900, 300)
		for i, span := range spans {
			b.Lines[i].Start = span[0]
		}
		m := testkit.Must(b.Model())
		b.PowerSum, b.Vectoring = true, []channel.VectoringGroup{{Lines: []int{0, 2}, DepthDB: 20}}
		reduced, hz := testkit.Must(b.Model()), m.Frequency(400)
		for n, got := range m.Matrix(400) {
			victim, other := spans[n/4], spans[n%4]
			path := victim[1] - other[0]
			if d == channel.Upstream {
				path = other[1] - victim[0]
			}
			want, share := 1.0, 1.0
			if victim != other {
				shared := max(0, min(victim[1], other[1])-max(victim[0], other[0]))
				want, share = channel.FromDB(12.8)*2.5407e-20*hz*hz*shared*gain(max(0, path), hz)/gain(victim[1]-victim[0], hz), math.Pow(3, -0.4)
			}
			if n == 2 || n == 8 {
				share /= 100
			}
			if math.Abs(got-want) > 1e-4*want || math.Abs(reduced.Matrix(400)[n]-share*got) > 1e-12*got {
				t.Errorf("%v, %v from %v: %v and %v, want %v and %v", d, victim, other, got, reduced.Matrix(400)[n], want, share*want)
			}
		}
	}
	for constant, want := range map[float64]float64{channel.FEXTANSI: -45.95, channel.FEXTETSI: -45.04, channel.FEXTBT: -44.23} {
		if got := channel.ToDB(constant * 1e12 * 1e3); math.Abs(got-want) > 0.01 {
			t.Errorf("FEXT at 1 MHz and 1 km is %v dB, want %v", got, want)
		}
	}
}

func TestProfiles(t *testing.T) {
	for name, want := range map[string][3]int{ // first tone, last tone and count, downstream
		"adsl": {32, 255, 224}, "adsl2+": {32, 511, 480}, "vdsl2-8b": {32, 1971, 1604}, "vdsl2-12a": {32, 1971, 1604}, "vdsl2-17a": {32, 4095, 2917},
		"vdsl2-30a": {16, 2885, 2296}, "vdsl2-35b": {32, 8191, 7013}, "gfast-106a": {40, 2047, 2008}, "gfast-212a": {40, 4095, 4056},
	} {
		p, _ := channel.ProfileByName(name, channel.Downstream)
		if tones := p.Tones(); [3]int{tones[0], tones[len(tones)-1], len(tones)} != want {
			t.Errorf("%s has tones %d to %d, %d in all; want %v", name, tones[0], tones[len(tones)-1], len(tones), want)
		}
	}
	vdsl, _ := channel.ProfileByName("vdsl2-17a", channel.Downstream)
	gfast, _ := channel.ProfileByName("gfast-212a", channel.Upstream)
	got := []float64{vdsl.Mask.Level(5e5), vdsl.Mask.Level(1e3 * math.Sqrt(1104*1622)), vdsl.Mask.Level(15e6), gfast.Mask.Level(30e6), gfast.Mask.Level(68e6), channel.ToDB(gfast.Gap())}
	if !slices.EqualFunc(got, []float64{-40, -45, -60, -65, -74.5, 10.75}, func(a, b float64) bool { return testkit.Near(a, b, 1e-12) }) {
		t.Errorf("masks and gap: %v", got)
	}
}

// received returns the noise that λ = 1 adds at line 0's receiver, per tone in mW.
func received(b *channel.Binder, d channel.Disturbance) (m *channel.Model, noise []float64, total float64) {
	b.Lines[0].Rising = []channel.Disturbance{d}
	m = testkit.Must(b.Model())
	for k, change := range m.DeltaNoise {
		noise = append(noise, change*m.Gain[k]/m.Gap)
		total += noise[k]
	}
	return m, noise, total
}

func TestDisturbances(t *testing.T) {
	b := testkit.Binder("adsl2+", channel.Downstream, 1000)
	if _, _, total := received(b, channel.Carrier{Hz: 999e3, WidthHz: 9e3, PowerDBm: -50}); !testkit.Near(total*1e5, 1, 1e-12) {
		t.Errorf("a carrier of 1e-5 mW gives %v", total)
	}
	if _, _, total := received(b, channel.BandNoise{Band: channel.Band{Low: 100 * 4312.5, High: 109 * 4312.5}, Level: -100}); !testkit.Near(total*1e10, 10*4312.5, 1e-12) {
		t.Errorf("noise on ten tones gives %v", total)
	}
	_, noise, _ := received(b, channel.Spectrum{Points: []channel.Breakpoint{{Hz: 100 * 4312.5, Level: -100}, {Hz: 200 * 4312.5, Level: -120}}})
	if !testkit.Near(channel.ToDB(noise[150-32]/4312.5), -110, 1e-12) || noise[99-32] != 0 || noise[201-32] != 0 {
		t.Errorf("a spectrum gives %v halfway", noise[150-32])
	}
	down, _ := channel.ProfileByName("adsl", channel.Downstream)
	up, _ := channel.ProfileByName("adsl", channel.Upstream)
	m, noise, _ := received(b, channel.NewAlien(down, up, 49))
	hz := m.Frequency(100) // ADSL sends -40 dBm/Hz downstream here, and nothing upstream
	if want := 1e-4 * 8e-20 / 0.3048 * hz * hz * 1000 * m.Gain[100] * 4312.5; math.Abs(noise[100]/want-1) > 1e-12 || noise[300] != 0 {
		t.Errorf("49 alien lines give %v, want %v", noise[100], want)
	}
}

func TestBackoffAndNotches(t *testing.T) {
	b := testkit.Binder("vdsl2-17a", channel.Upstream, 300, 700)
	b.Backoff, b.Profile.Notches = []channel.Backoff{{Band: channel.Band{Low: 3750e3, High: 5200e3}, A: 47.3, B: 21.14}}, channel.AmateurBands()
	m := testkit.Must(b.Model())
	for v, mask := range m.Mask {
		mhz := m.Frequency(v/2) / 1e6
		arrives, want := channel.ToDB(mask*m.Gain[v]/m.SpacingHz), -47.3-21.14*math.Sqrt(mhz)
		if notched := mhz <= 4 || mhz >= 10.1 && mhz <= 10.15; notched != (mask == 0) || !notched && (mhz < 6 && math.Abs(arrives-want+0.2) > 0.21 || mhz > 6 && !math.IsInf(mask, 1)) {
			t.Fatalf("at %v MHz the mask is %v, which arrives at %v dBm/Hz; the reference is %v", mhz, mask, arrives, want)
		}
	}
}

func TestModelFaults(t *testing.T) {
	for name, spoil := range map[string]func(*channel.Model){
		"NaN noise": func(m *channel.Model) { m.Noise[3] = math.NaN() }, "diagonal": func(m *channel.Model) { m.Crosstalk[0] = 2 },
		"coupling": func(m *channel.Model) { m.Crosstalk[1] = -1 }, "shape": func(m *channel.Model) { m.Mask = nil },
		"budget": func(m *channel.Model) { m.Budget[1] = -1 }, "mask": func(m *channel.Model) { m.Mask[0] = -1 },
	} {
		m := testkit.Must(channel.NewModel(2, 2))
		if spoil(m); m.Validate() == nil {
			t.Errorf("%s passes", name)
		}
	}
	if _, err := channel.NewModel(1000, 100_000); err == nil {
		t.Error("a model of 800 GB was allocated")
	}
}

func TestAFineSpectrumKeepsItsPeak(t *testing.T) {
	var fine, byTone channel.Spectrum
	for n := range 40 {
		fine.Points = append(fine.Points, channel.Breakpoint{Hz: 1000 * float64(n), Level: -200})
		byTone.Points = append(byTone.Points, channel.Breakpoint{Hz: 4000 * float64(n), Level: -float64(n)})
	}
	fine.Points[21].Level = -70
	at := channel.Receiver{Hz: 20e3, SpacingHz: 4000}
	if peak, plain := fine.Density(at), byTone.Density(at); !testkit.Near(peak*4e7, 1, 1e-12) || !testkit.Near(channel.ToDB(plain), -5, 1e-12) {
		t.Errorf("densities %v and %v", peak, plain)
	}
}
