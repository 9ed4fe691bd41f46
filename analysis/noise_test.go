package analysis_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// The cases have flat, trained and capped lines, masks, and efficiencies and gaps of their own.
func TestHurtsAgainstFiniteDifferences(t *testing.T) {
	testkit.Slow(t)
	const stepDB = 1e-4
	files := testkit.Must(filepath.Glob(filepath.Join(testkit.Root(t), "testdata", "lines", "*.toml")))
	if len(files) == 0 {
		t.Fatal("no cases")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			s := testkit.Must(scenarios.Load(file))
			s.From, s.To, s.At = 0, 0, nil
			r := testkit.Must(analysis.Run(t.Context(), s, analysis.Options{DataOnly: true, Hurt: true}))
			m := s.Model
			for i, h := range r.Hurts {
				rate := func(first, last int, db float64) float64 {
					noisier := *m
					noisier.Noise = slices.Clone(m.Noise)
					for k := first; k <= last; k++ {
						noisier.Noise[k*len(m.Users)+i] *= channel.FromDB(db)
					}
					sol := testkit.Must(dsl.Solve(t.Context(), &noisier, 0, r.Nominal.Power))
					bits, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
					return m.NetMbps(i, bits[i])
				}
				// The difference begins a step up, past the sliver by which training leaves a tone above the bit cap.
				lost := func(first, last int) float64 {
					return (rate(first, last, stepDB) - rate(first, last, 2*stepDB)) / stepDB
				}
				for _, pair := range [][2]float64{{h.StretchLoss, lost(h.First, h.Last)}, {h.Total, lost(0, len(m.Tones)-1)}} {
					if !(math.Abs(pair[0]-pair[1]) <= 1e-3*math.Abs(pair[1])+1e-7) {
						t.Errorf("line %d loses %g Mbit/s per dB, and differences give %g", i+1, pair[0], pair[1])
					}
				}
			}
		})
	}
}
