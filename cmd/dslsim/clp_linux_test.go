package main

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"dslsim/internal/testkit"
	"dslsim/qp"
)

// solveLimit stops a solver that hangs. It leaves room for a busy machine.
const solveLimit = 5 * time.Minute

// processorTime runs a program, and returns its output and the seconds that it took on all cores.
func processorTime(b *testing.B, name string, args ...string) (output []byte, seconds float64) {
	ctx, cancel := context.WithTimeout(b.Context(), solveLimit)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	output, err := cmd.Output()
	if err != nil {
		b.Fatalf("%s %s: %v", name, args, err)
	}
	return output, (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
}

// withoutComments copies a file without the comments and blank lines that Clp's reader stops at.
func withoutComments(b *testing.B, path string) string {
	text := regexp.MustCompile(`(?m)^(\*.*|\s*)\n`).ReplaceAll(testkit.Must(os.ReadFile(path)), nil)
	path = filepath.Join(b.TempDir(), filepath.Base(path))
	testkit.Must(0, os.WriteFile(path, text, 0o666))
	return path
}

// BenchmarkAgainstClp alternates whole processes of `dslsim qp solve` and of Clp on its default settings, and reports
// the medians of their processor time. Only dslsim solves the QPs. Each of its answers must be the published one.
func BenchmarkAgainstClp(b *testing.B) {
	clp, err := exec.LookPath("clp")
	if err != nil {
		b.Skip("clp is not installed; Debian has it in coinor-clp")
	}
	program := build(b)
	for _, collection := range []string{"netlib", "large"} {
		b.Run(collection, func(b *testing.B) {
			var ratios []float64
			for _, want := range testkit.Collection(b, collection) {
				b.Run(want.Name, func(b *testing.B) {
					path, linear := withoutComments(b, want.Path), strings.HasSuffix(want.Name, ".mps")
					var ours, theirs []float64
					for b.Loop() {
						ours = append(ours, timeSolve(b, program, path, want))
						if linear {
							theirs = append(theirs, timeClp(b, clp, path, want))
						}
					}
					b.ReportMetric(median(ours), "dslsim-s")
					if linear {
						ratios = append(ratios, median(ours)/median(theirs))
						b.ReportMetric(median(theirs), "clp-s")
						b.ReportMetric(ratios[len(ratios)-1], "ratio")
					}
				})
			}
			b.Run("all", func(b *testing.B) {
				if len(ratios) == 0 {
					b.Skip("Clp solved no problem")
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(stat.GeometricMean(ratios, nil), "mean-ratio")
				b.ReportMetric(slices.Max(ratios), "worst-ratio")
			})
		})
	}
}

func timeSolve(b *testing.B, program, path string, want testkit.Published) float64 {
	output, seconds := processorTime(b, program, "qp", "solve", path, "--json")
	var got struct {
		Status    qp.Status
		Objective float64
	}
	testkit.Must(0, json.Unmarshal(output, &got))
	if got.Status != want.Status || !testkit.Near(got.Objective, want.Objective, 1e-6) {
		b.Fatalf("%s %v, want %s %v", got.Status, got.Objective, want.Status, want.Objective)
	}
	return seconds
}

func timeClp(b *testing.B, clp, path string, want testkit.Published) float64 {
	output, seconds := processorTime(b, clp, path, "-solve")
	if !bytes.Contains(bytes.ToLower(output), []byte(want.Status)) {
		b.Fatalf("Clp did not find the problem %s:\n%s", want.Status, output)
	}
	return seconds
}
