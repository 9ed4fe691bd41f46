package main

import (
	"os"
	"testing"
	"time"

	"dslsim/internal/testkit"
)

// BenchmarkConstraints traces the exported cabinet example as a whole command, and compares that with solving it once.
func BenchmarkConstraints(b *testing.B) {
	const total = "[[row]]\nname = 'total'\nsum = { 'p*' = 1 }\n"
	b.Chdir(b.TempDir())
	call(b, 0, "init", "cabinet")
	call(b, 0, "export", "cabinet.toml", "--set", "system.fext_sum=pairwise", "--qps", "--out", "exported")
	for _, edit := range []struct{ name, rows string }{
		{"plain", ""},
		{"slack", total + "upper = 120\n"},
		{"binding", total + "lower = 100\nupper = 100\n[[row]]\nname = 'budget*'\nlower = 0\n"},
	} {
		b.Run(edit.name, func(b *testing.B) {
			testkit.Must(0, os.WriteFile("edit.toml", []byte("file = 'exported/problem.toml'\n"+edit.rows), 0o666))
			var solving time.Duration
			for b.Loop() {
				call(b, 0, "qp", "trace", "edit.toml")
				b.StopTimer()
				start := time.Now()
				call(b, 0, "qp", "solve", "edit.toml")
				solving += time.Since(start)
				b.StartTimer()
			}
			b.ReportMetric(solving.Seconds()/float64(b.N), "s/solve")
			b.ReportMetric(float64(b.Elapsed())/float64(solving), "solves/trace")
		})
	}
}
