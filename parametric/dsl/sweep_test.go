package dsl_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

var binders = flag.Int("binders", 54, "how many random binders TestSweep traces")

// randomBinder draws direction, cable, lengths, mask and perturbation for each profile in turn.
func randomBinder(seed int) (m *channel.Model, from, to float64, about string) {
	r := rand.New(rand.NewPCG(uint64(seed), 11))
	pick := func(values ...float64) float64 { return values[r.IntN(len(values))] }
	name := channel.ProfileNames()[seed%9]
	cableName := channel.CableNames()[r.IntN(9)]
	p, _ := channel.ProfileByName(name, channel.Direction(r.IntN(2)))
	cable, _ := channel.CableByName(cableName)
	masked := r.IntN(2) == 0
	if !masked {
		p.Mask = channel.Spectrum{}
	}
	if r.IntN(5) == 0 {
		p.Notches = channel.AmateurBands()
	}
	longest := []float64{5000, 4000, 2500, 1800, 1500, 900, 900, 300, 200}[seed%9] * pick(0.3, 1, 1, 1, 4)
	noise, power := pick(0, 3, 10, 20, 20, 40, 60, -10), pick(0, 0, 1, 3, -3, 10, math.Inf(-1))
	equal, remote := r.IntN(5) == 0, r.IntN(4) == 0
	var rising []channel.Disturbance
	if r.IntN(3) == 0 {
		band := p.Bands[r.IntN(len(p.Bands))]
		low := band.Low + pick(0, r.Float64())*(band.High-band.Low)
		rising = append(rising, channel.BandNoise{Band: channel.Band{Low: low, High: low * 1.2}, Level: pick(-120, -100, -80)})
	}
	b := &channel.Binder{Profile: p, FEXT: channel.FEXTANSI, PowerSum: r.IntN(4) == 0}
	for i := range 2 + r.IntN(9) {
		l := channel.Line{Name: fmt.Sprint(i), PowerDBm: p.PowerDBm, NoiseStepDB: noise, PowerStepDB: power}
		l.Loop = channel.Loop{{Cable: cable, Length: longest * (0.1 + 0.9*r.Float64())}}
		if equal {
			l.Loop[0].Length = longest * pick(0.5, 0.5, 0.5, 1)
		}
		if remote && i%2 == 1 {
			l.Start = longest / 3
		}
		if i%3 != 1 {
			l.Rising = rising
		}
		b.Lines = append(b.Lines, l)
	}
	from, to = pick(0, 0, 0, 0, math.Inf(-1)), pick(1, 1, 1, 1, math.Inf(1))
	about = fmt.Sprintf("%s %v %s, %d lines to %g m, masked %v, equal %v, remote %v, noise %g dB, power %g dB, interferers %v, λ in [%g, %g]",
		name, p.Direction, cableName, len(b.Lines), longest, masked, equal, remote, noise, power, rising, from, to)
	return testkit.Must(b.Model()), from, to, about
}

// spotCheck checks the path independently at its ends, and at and between
// evenly chosen transitions. It returns the worst residual.
func spotCheck(t *testing.T, p *dsl.Path) float64 {
	t.Helper()
	points, worst := inside(p), p.Residual
	chosen := []float64{p.From}
	for n := range 8 {
		chosen = append(chosen, points[n*(len(points)-1)/7])
		if count := len(p.Transitions); count > 0 && n%2 == 0 {
			chosen = append(chosen, p.Transitions[n*count/8].Lambda)
		}
	}
	for _, lambda := range append(chosen, p.To) {
		if !math.IsInf(lambda, 0) {
			worst = max(worst, testkit.Residual(p.Model, checkAt(t, p, lambda).Power, lambda))
		}
	}
	return worst
}

func TestSweep(t *testing.T) {
	var mu sync.Mutex
	var worst float64
	var transitions, jumps int
	t.Cleanup(func() {
		t.Logf("%d binders, %d transitions, %d jumps, worst residual %.2g", *binders, transitions, jumps, worst)
	})
	for seed := range *binders {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			m, from, to, about := randomBinder(seed)
			t.Log(about)
			p, err := dsl.Trace(t.Context(), m, from, to, nil)
			if err != nil {
				t.Fatal(err)
			}
			residual := spotCheck(t, p)
			mu.Lock()
			defer mu.Unlock()
			worst, transitions, jumps = max(worst, residual), transitions+len(p.Transitions), jumps+len(p.Jumps)
		})
	}
}
