package study

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

func scenario() *scenarios.Scenario {
	return testkit.Must(scenarios.Parse("s.toml", "[system]\nprofile='adsl'\n[[line]]\nlength_m=3000\ncount=3\n[perturbation]\nnoise_db=30\n[study]\nlength_spread=0.2"))
}

func TestOffsetsHaveTheStatedMoments(t *testing.T) {
	s := scenario()
	var offsets, lengths []float64
	for number := range 20_000 {
		b := randomBinder(s, 5, number)
		offsets, lengths = append(offsets, b.OffsetsDB[1]), append(lengths, b.Lines[2].Loop.Length())
	}
	mean, deviation := stat.MeanStdDev(offsets, nil)
	if math.Abs(mean+16.25) > 0.2 || math.Abs(deviation-7.86) > 0.15 || math.Abs(stat.StdDev(lengths, nil)-600/math.Sqrt(3)) > 5 || s.Binder.Lines[2].Loop.Length() != 3000 {
		t.Errorf("offsets of %v ± %v dB, lengths ± %v m", mean, deviation, stat.StdDev(lengths, nil))
	}
}

func TestResumeAfterAKillAtAnyByte(t *testing.T) {
	s, dir := scenario(), t.TempDir()
	plan, path := testkit.Must(NewPlan(s, "v", 1, 4, 1, 1)), filepath.Join(dir, journalName)
	run := func(ctx context.Context) (before int, rows string, err error) {
		j := testkit.Must(OpenJournal(dir, plan))
		var out strings.Builder
		before = j.Done
		err = errors.Join(j.Run(ctx, s, func(int, int) {}), j.Copy(&out), j.Close(false))
		return before, out.String(), err
	}
	_, want, _ := run(t.Context())
	whole, resumed := testkit.Must(os.ReadFile(path)), 0
	for cut := 0; cut <= len(whole); cut += 331 {
		testkit.Must(0, os.WriteFile(path, whole[:cut], 0o666))
		before, got, err := run(t.Context())
		if resumed = max(resumed, before); got != want || err != nil || !bytes.Equal(testkit.Must(os.ReadFile(path)), whole) {
			t.Fatalf("cut at byte %d: %v\n%s", cut, err, got)
		}
	}
	if resumed < 3 {
		t.Errorf("at most %d draws were kept", resumed)
	}
	plan.Seed++
	if _, err := OpenJournal(dir, plan); err == nil || !strings.Contains(err.Error(), "another seed") {
		t.Errorf("another study's journal gave %v", err)
	}
}

// Draw n has the rate n, the margin n/100 and the target 10.5. One more draw fails.
func TestStatistics(t *testing.T) {
	s := scenario()
	plan := testkit.Must(NewPlan(s, "v", 1, 101, 1, 1))
	plan.Users, plan.Lambdas = plan.Users[:1], []float64{0.5}
	s.Binder.Profile.SpacingHz = 0
	sum := testkit.Must(Source{plan, func(w io.Writer) error {
		for n := 1; n <= 100; n++ {
			fmt.Fprintf(w, "%d,1,ok,1,10.5,1,%v,,0,0,0,,%d\n", n, float64(n)/100, n)
		}
		_, err := w.Write(plan.draw(t.Context(), s, 101))
		return err
	}}.Summarise(t.Context()))
	l := sum.Lines[0]
	if sum.Traced != 100 || len(sum.Failures) != 1 || sum.Failures[0].Draw != 101 || !strings.Contains(sum.Failures[0].Cause, "spacing") {
		t.Errorf("traced %d, failures %v", sum.Traced, sum.Failures)
	}
	// The 40th and 61st of 100 values are the textbook 95% interval for a median.
	if l.Mbps[0][3] != (Estimate{50, 40, 61}) || !math.IsNaN(l.Mbps[0][0].Low) || l.Adaptive[2].Value != 0.1 || !math.IsInf(l.Frozen[0].Value, 1) {
		t.Errorf("percentiles %v and %v", l.Mbps[0], l.Adaptive)
	}
	atMost := func(count int, p float64) (sum float64) { return distuv.Binomial{N: 101, P: p}.CDF(float64(count)) }
	if o := l.Outage[0]; o.Value != 0.1 || l.Failed[0].Value != 0.5 || !testkit.Near(1-atMost(9, o.Low), 0.025, 1e-9) || !testkit.Near(atMost(11, o.High), 0.025, 1e-9) {
		t.Errorf("outage %v, failed %v", o, l.Failed[0])
	}
}
