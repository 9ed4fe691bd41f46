package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// binder writes a scenario of unmasked lines, evenly spread from 300 to 1500 m, and returns its path.
func binder(t testing.TB, profile string, lines int, system string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "[system]\nprofile = %q\nmask = \"none\"\n%s\n[perturbation]\nnoise_db = 20\npower_db = 1\n", profile, system)
	for i := range lines {
		fmt.Fprintf(&text, "[[line]]\nlength_m = %v\n", 300+1200*float64(i)/float64(lines-1))
	}
	path := filepath.Join(t.TempDir(), "binder.toml")
	if err := os.WriteFile(path, []byte(text.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func BenchmarkRun(b *testing.B) {
	for name, flags := range map[string][]string{"data": {"--no-plots", "--at", "0"}, "report": nil} {
		b.Run(name, func(b *testing.B) {
			args := append([]string{"run", binder(b, "vdsl2-17a", 25, ""), "--out", b.TempDir()}, flags...)
			for b.Loop() {
				if run(b.Context(), io.Discard, os.Stderr, args) != 0 {
					b.Fatal("the run failed")
				}
			}
		})
	}
}
