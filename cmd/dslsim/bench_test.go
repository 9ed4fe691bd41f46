package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A style is what a benchmark's scenario adds to [system], to [perturbation] and to each [[line]].
type style struct{ system, perturbation, line string }

var (
	unmasked = style{`mask = "none"`, "noise_db = 20\npower_db = 1", ""}
	sold     = style{"", "noise_db = 30", "target_mbps = 20"}
)

// binder writes a scenario of lines evenly spread from 300 to 1500 m, and returns its path.
func binder(t testing.TB, profile string, lines int, s style) string {
	var text strings.Builder
	fmt.Fprintf(&text, "[system]\nprofile = %q\n%s\n[perturbation]\n%s\n", profile, s.system, s.perturbation)
	for i := range lines {
		fmt.Fprintf(&text, "[[line]]\nlength_m = %v\n%s\n", 300+1200*float64(i)/float64(lines-1), s.line)
	}
	path := filepath.Join(t.TempDir(), "binder.toml")
	if err := os.WriteFile(path, []byte(text.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// network writes a table of seeded lines of 100 to 1500 m, 25 to a binder, and returns its path. Some miss their targets.
func network(t testing.TB, binders int) string {
	r := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	text.WriteString("binder,name,length_m,target_mbps\n")
	for n := range 25 * binders {
		metres := 100 + 1400*r.Float64()
		fmt.Fprintf(&text, "cabinet %d,address %d,%.0f,%.0f\n", 1+n%binders, 1+n, metres, min(100, 30e3/metres)*(0.5+0.6*r.Float64()))
	}
	path := filepath.Join(t.TempDir(), "addresses.csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func BenchmarkRun(b *testing.B) {
	for name, flags := range map[string][]string{"data": {"--no-plots", "--at", "0"}, "report": nil} {
		b.Run(name, func(b *testing.B) {
			args := append([]string{"run", binder(b, "vdsl2-17a", 25, unmasked), "--out", b.TempDir()}, flags...)
			for b.Loop() {
				if run(b.Context(), io.Discard, os.Stderr, args) != 0 {
					b.Fatal("the run failed")
				}
			}
		})
	}
}
