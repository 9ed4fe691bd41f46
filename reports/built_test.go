package reports_test

import (
	"io"
	"math"
	"strings"
	"testing"

	"dslsim/analysis/compare"
	"dslsim/analysis/study"
	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/reports"
)

// An outside program can fill in these results itself, and have them written.
func TestResultsBuiltByHand(t *testing.T) {
	point := compare.Point{Bits: []float64{4321}, WholeBits: []float64{4000}, Power: []float64{1}, Group: 4321}
	comparison := reports.Comparison{Comparison: &compare.Comparison{
		Model: testkit.Must(channel.NewModel(1, 1)), Group: []int{0}, Target: math.NaN(), Methods: []compare.Method{{Name: "mine", Point: point}},
	}}
	line := study.Line{Mbps: []study.Percentiles{{{Value: 4321}}}, Outage: make([]study.Estimate, 1), Failed: make([]study.Estimate, 1)}
	plan := study.Plan{Draws: 1, Shard: 1, Shards: 1, Users: []string{"mine"}, Lambdas: []float64{0}, NoiseRise: []float64{0}}
	statistics := reports.Study{Summary: &study.Summary{Plan: plan, Traced: 1, Lines: []study.Line{line}}}
	for _, report := range []interface {
		WriteData(reports.Create) error
		WriteText(io.Writer) error
	}{comparison, statistics} {
		var text, data strings.Builder
		testkit.Must(0, report.WriteText(&text))
		testkit.Must(0, report.WriteData(func(name string, write func(io.Writer) error) error {
			if name == "compare.csv" || name == "rate_percentiles.csv" {
				return write(&data)
			}
			return nil
		}))
		if !strings.Contains(text.String(), "mine") || !strings.Contains(data.String(), ",4321,") {
			t.Errorf("%T wrote\n%s%s", report, &text, &data)
		}
	}
}
