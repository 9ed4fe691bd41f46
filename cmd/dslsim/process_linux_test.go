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

// BenchmarkAgainstPeer alternates the whole process with a grid of water-filling in C, and reports the medians.
func BenchmarkAgainstPeer(b *testing.B) {
	scenario, program, peer := binder(b, "vdsl2-17a", 25, ""), build(b), filepath.Join(b.TempDir(), "peer")
	execute(b, nil, "gcc", "-O3", "-march=native", "-ffast-math", "-o", peer, testkit.Shared(b, "peer/waterfill.c"), "-lm")
	m := testkit.Must(scenarios.Load(scenario)).Model
	var values []float64 // the peer wants the tone as the last index
	for _, table := range [][]float64{m.Crosstalk, m.Noise, m.DeltaNoise} {
		for n, width := 0, len(table)/len(m.Tones); n < len(table); n++ {
			values = append(values, table[n%len(m.Tones)*width+n/len(m.Tones)])
		}
	}
	stdin := testkit.Must(binary.Append(nil, binary.NativeEndian, slices.Concat(values, m.Budget, m.DeltaBudget)))
	var ours, theirs []float64
	for b.Loop() {
		out, start := b.TempDir(), time.Now()
		execute(b, nil, program, "run", scenario, "--no-plots", "--at", "0", "--out", out)
		ours, theirs = append(ours, time.Since(start).Seconds()), append(theirs, 0)
		printed, _ := execute(b, stdin, peer, fmt.Sprint(len(m.Users)), fmt.Sprint(len(m.Tones)))
		testkit.Must(fmt.Sscan(string(printed), &theirs[len(theirs)-1]))
	}
	slices.Sort(ours)
	slices.Sort(theirs)
	b.ReportMetric(ours[len(ours)/2], "dslsim-s")
	b.ReportMetric(theirs[len(ours)/2], "peer-s")
	b.ReportMetric(ours[len(ours)/2]/theirs[len(ours)/2], "ratio")
}

// BenchmarkScale measures the whole process as tones and lines grow.
func BenchmarkScale(b *testing.B) {
	program, data := build(b), []string{"--no-plots", "--at", "0"}
	for _, c := range []struct {
		name, profile, system string
		lines                 int
		flags                 []string
	}{
		{"10-lines", "vdsl2-17a", "", 10, data},
		{"10-lines-10x-tones", "vdsl2-17a", "spacing_hz = 431.25", 10, data},
		{"100-lines", "vdsl2-17a", "", 100, data},
		{"25-lines-report", "vdsl2-17a", "", 25, nil},
		{"100-lines-35b-report", "vdsl2-35b", "", 100, nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			args := append([]string{"run", binder(b, c.profile, c.lines, c.system), "--out", b.TempDir()}, c.flags...)
			for b.Loop() {
				_, megabytes := execute(b, nil, program, args...)
				b.ReportMetric(megabytes, "peak-MB")
			}
		})
	}
}
