package reports

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"dslsim/analysis"
	"dslsim/internal/testkit"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

// BenchmarkWritePlots draws the report of a VDSL2 binder, page and all.
func BenchmarkWritePlots(b *testing.B) {
	for _, lines := range []int{25, 50} {
		b.Run(fmt.Sprint(lines, " lines"), func(b *testing.B) {
			var text strings.Builder
			text.WriteString("[system]\nprofile = \"vdsl2-17a\"\n[perturbation]\nnoise_db = 30\n")
			for i := range lines {
				fmt.Fprintf(&text, "[[line]]\nlength_m = %d\n", 300+1250*i/lines)
			}
			// With no targets and only the data asked for, no remedies are searched for.
			r := NewRun(testkit.Must(analysis.Run(b.Context(), testkit.Must(scenarios.Parse("binder.toml", text.String())), analysis.Options{DataOnly: true})))
			r.Stride = 1 + lines/10
			r.Samples = testkit.Must(robust.Sampling{Scale: r.Scale, Points: 81, Stride: r.Stride, Margins: r.Margins}.Take(b.Context(), r.Path, r.Nominal))
			for b.Loop() {
				testkit.Must(0, r.WritePlots(func(_ string, write func(io.Writer) error) error { return write(io.Discard) }))
			}
		})
	}
}
