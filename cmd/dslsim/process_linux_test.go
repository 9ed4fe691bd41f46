package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

// execute runs a program to its end, and returns its output and its peak memory in MB.
func execute(b testing.TB, stdin []byte, name string, args ...string) (output []byte, megabytes float64) {
	cmd := exec.Command(name, args...)
	cmd.Stdin = bytes.NewReader(stdin)
	output, err := cmd.CombinedOutput()
	if err != nil {
		b.Fatalf("%s: %v\n%s", name, err, output)
	}
	return output, float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

func build(b testing.TB) string {
	path := filepath.Join(b.TempDir(), "dslsim")
	execute(b, nil, "go", "build", "-o", path, ".")
	return path
}

// peerTimer returns a function that gives the seconds of a grid of water-filling in C on the reference scenario.
func peerTimer(b *testing.B) func() float64 {
	scenario, peer := binder(b, "vdsl2-17a", 25, unmasked), filepath.Join(b.TempDir(), "peer")
	execute(b, nil, "gcc", "-O3", "-march=native", "-ffast-math", "-o", peer, testkit.Shared(b, "peer/waterfill.c"), "-lm")
	m := testkit.Must(scenarios.Load(scenario)).Model
	var values []float64 // the peer wants the tone as the last index
	for _, table := range [][]float64{m.Crosstalk, m.Noise, m.DeltaNoise} {
		for n, width := 0, len(table)/len(m.Tones); n < len(table); n++ {
			values = append(values, table[n%len(m.Tones)*width+n/len(m.Tones)])
		}
	}
	stdin := testkit.Must(binary.Append(nil, binary.NativeEndian, slices.Concat(values, m.Budget, m.DeltaBudget)))
	return func() (seconds float64) {
		printed, _ := execute(b, stdin, peer, fmt.Sprint(len(m.Users)), fmt.Sprint(len(m.Tones)))
		testkit.Must(fmt.Sscan(string(printed), &seconds))
		return seconds
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// BenchmarkAgainstPeer alternates whole processes with the peer, and reports the medians.
func BenchmarkAgainstPeer(b *testing.B) {
	program, peer := build(b), peerTimer(b)
	slow := func(name string) string { return filepath.Join(testkit.Root(b), "testdata", "slow", name+".toml") }
	for _, c := range []struct {
		name string
		args []string
	}{
		{"reference", []string{"run", binder(b, "vdsl2-17a", 25, unmasked), "--no-plots", "--at", "0"}},
		{"25-lines", []string{"run", slow("twenty-five-lines")}},
		{"50-lines", []string{"run", slow("fifty-lines")}},
		{"gfast-8", []string{"run", slow("gfast-8-lines"), "--no-plots"}},
		{"gfast-16", []string{"run", slow("gfast-16-lines"), "--no-plots"}},
		{"study-of-20", []string{"study", slow("twenty-five-lines"), "--draws", "20", "--seed", "1", "--no-plots"}},
		{"100-lines-35b", []string{"run", binder(b, "vdsl2-35b", 100, sold)}},
		{"plan-of-20", []string{"plan", network(b, 20), "--no-plots"}},
		{"plan-of-400", []string{"plan", network(b, 400), "--no-plots"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var ours, theirs []float64
			for b.Loop() {
				args, start := append(slices.Clone(c.args), "--out", b.TempDir()), time.Now()
				_, megabytes := execute(b, nil, program, args...)
				ours = append(ours, time.Since(start).Seconds())
				theirs = append(theirs, peer())
				b.ReportMetric(megabytes, "peak-MB")
			}
			b.ReportMetric(median(ours), "dslsim-s")
			b.ReportMetric(median(theirs), "peer-s")
			b.ReportMetric(median(ours)/median(theirs), "ratio")
		})
	}
}

// BenchmarkScale measures a default run with masks and targets, as tones and lines grow.
func BenchmarkScale(b *testing.B) {
	program := build(b)
	for _, c := range []struct {
		name, spacing string
		lines         int
	}{{"10-lines", "4312.5", 10}, {"10x-tones", "431.25", 10}, {"10x-lines", "4312.5", 100}} {
		b.Run(c.name, func(b *testing.B) {
			// Fewer symbols a second keep the rates, and so the remedies, as they are.
			args := []string{"run", binder(b, "vdsl2-17a", c.lines, sold), "--out", b.TempDir(), "--set", "system.spacing_hz=" + c.spacing}
			if c.spacing != "4312.5" {
				args = append(args, "--set", "system.symbol_rate=400")
			}
			for b.Loop() {
				_, megabytes := execute(b, nil, program, args...)
				b.ReportMetric(megabytes, "peak-MB")
			}
		})
	}
}
