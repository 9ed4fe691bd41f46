package dsl_test

import (
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl"
)

func BenchmarkTrace(b *testing.B) {
	for _, c := range []struct {
		name, profile string
		lengths       []float64
		powerDB       float64
	}{
		{"17a-10-lines", "vdsl2-17a", testkit.Spread(10, 300, 1500), 0},
		{"17a-25-lines", "vdsl2-17a", testkit.Spread(25, 300, 1500), 1},
		{"17a-50-equal", "vdsl2-17a", testkit.Spread(50, 900, 900), 1},
		{"212a-8-lines", "gfast-212a", testkit.Spread(8, 50, 200), 1},
		{"212a-24-lines", "gfast-212a", testkit.Spread(24, 50, 200), 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			m := testkit.Step(testkit.Binder(c.profile, channel.Downstream, c.lengths...), 20, c.powerDB)
			for b.Loop() {
				p := testkit.Must(dsl.Trace(b.Context(), m, 0, 1, nil))
				b.ReportMetric(float64(len(p.Transitions)), "transitions")
				b.ReportMetric(float64(len(p.Jumps)), "jumps")
			}
		})
	}
}
