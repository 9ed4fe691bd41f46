package analysis_test

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/internal/chart"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

// These tests give the figures of docs/internals/real-lines.md.

var redraw = flag.Bool("update", false, "draw the manual's plot of the field lines again")

// A fieldLine is a real line of which a length or an attenuation is known, and the attainable rate at a margin.
type fieldLine struct {
	profile, key, marginDB, source string
	mbps                           float64
}

func fieldLines(t *testing.T, family string) (lines []fieldLine) {
	text := testkit.Must(os.ReadFile(testkit.Shared(t, "data/field-lines.csv")))
	for _, row := range testkit.Must(csv.NewReader(bytes.NewReader(text)).ReadAll())[1:] {
		l := fieldLine{profile: row[0], marginDB: row[4], mbps: testkit.Must(strconv.ParseFloat(row[5], 64)), source: row[6]}
		for n, key := range []string{"length_m = %s", "attenuation_db = %s", "attenuation_db = [%s]"} {
			if row[1+n] != "" {
				l.key = fmt.Sprintf(key, row[1+n])
			}
		}
		if strings.HasPrefix(l.profile, family) {
			lines = append(lines, l)
		}
	}
	return lines
}

// predict returns each line's rate when it is the only one listed, under some keys of [system].
func predict(t *testing.T, lines []fieldLine, system string) (mbps []float64) {
	for _, l := range lines {
		mbps = append(mbps, nominalRates(t, fmt.Sprintf("[system]\nprofile = %q\nmargin_db = %s\n%s\n[[line]]\n%s\n", l.profile, l.marginDB, system, l.key))[0])
	}
	return mbps
}

// misses returns the sizes of the relative errors in rising order, without the lines of one source.
func misses(lines []fieldLine, mbps []float64, leftOut string) (shares []float64) {
	for n, l := range lines {
		if l.source != leftOut {
			shares = append(shares, math.Abs(mbps[n]/l.mbps-1))
		}
	}
	slices.Sort(shares)
	return shares
}

func median(sorted []float64) float64 { return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2 }

func spread(sorted []float64) string {
	return fmt.Sprintf("%.0f%% (%.0f%%)", 100*median(sorted), 100*slices.Max(sorted))
}

// manualSays logs a figure, and fails unless the manual has it.
func manualSays(t *testing.T, format string, args ...any) {
	t.Helper()
	t.Logf(format, args...)
	if page := testkit.Must(os.ReadFile(filepath.Join(testkit.Root(t), "docs", "internals", "real-lines.md"))); !bytes.Contains(page, fmt.Appendf(nil, format, args...)) {
		t.Error("the manual has another figure")
	}
}

// heldOut predicts each source's lines with the settings that suit the other sources best.
func heldOut(t *testing.T, lines []fieldLine) (mbps []float64) {
	var candidates [][]float64
	for _, cable := range []string{"awg24", "awg26"} {
		for _, offset := range []int{-16, -12, -8} {
			for _, noise := range []int{-140, -135, -130} {
				gross := predict(t, lines, fmt.Sprintf("preset = 'typical'\nefficiency = 1\ncable = %q\nfext_offset_db = %d\nnoise_dbm_hz = %d", cable, offset, noise))
				for _, efficiency := range []float64{0.8, 0.85, 0.9} {
					net := slices.Clone(gross)
					for n := range net {
						net[n] *= efficiency
					}
					candidates = append(candidates, net)
				}
			}
		}
	}
	for n, l := range lines {
		best := slices.MinFunc(candidates, func(a, b []float64) int {
			return int(math.Copysign(1, stat.Mean(misses(lines, a, l.source), nil)-stat.Mean(misses(lines, b, l.source), nil)))
		})
		mbps = append(mbps, best[n])
	}
	return mbps
}

func TestRealLinesFromALengthOrAnAttenuation(t *testing.T) {
	testkit.Slow(t)
	figure := chart.Figure{Title: "Predicted against real attainable rates", Footnote: "The preset was chosen on these lines, so this is a fit."}
	for _, family := range []struct {
		name  string
		count int
		goal  float64
	}{{"vdsl2", 16, 0.10}, {"adsl", 4, 0.25}} {
		lines := fieldLines(t, family.name)
		defaults, typical := predict(t, lines, ""), predict(t, lines, "preset = 'typical'")
		for _, row := range []struct {
			name string
			mbps []float64
		}{{"defaults", defaults}, {"preset (a fit)", typical}, {"each source held out", heldOut(t, lines)}} {
			t.Logf("%s, %s:", family.name, row.name)
			manualSays(t, "| %s |", spread(misses(lines, row.mbps, "")))
		}
		if got := median(misses(lines, typical, "")); len(lines) != family.count || got > family.goal {
			t.Errorf("%d %s lines: the preset's median error is %.3f, want at most %g", len(lines), family.name, got, family.goal)
		}
		figure.Panels = append(figure.Panels, fieldPanel(strings.ToUpper(family.name), lines, defaults, typical))
	}
	if *redraw {
		figure.Legend = []chart.Key{{Label: "typical preset", Style: draw.LineStyle{Color: chart.Blue}}, {Label: "defaults", Style: draw.LineStyle{Color: chart.Orange}}, {Label: "no error", Style: chart.Dashed(chart.Black)}}
		var png bytes.Buffer
		testkit.Must(0, figure.Render(&png, "png"))
		testkit.Must(0, os.WriteFile(filepath.Join(testkit.Root(t), "docs", "internals", "field-lines.png"), png.Bytes(), 0o666))
	}
}

func fieldPanel(title string, lines []fieldLine, defaults, typical []float64) *plot.Plot {
	var real []float64
	for _, l := range lines {
		real = append(real, l.mbps)
	}
	p, diagonal := chart.NewPanel(title, "the modem's (Mbit/s)", "predicted (Mbit/s)"), []float64{0, 1.05 * slices.Max(real)}
	p.Add(&chart.Curve{X: diagonal, Y: diagonal, Style: chart.Dashed(chart.Black)},
		&chart.Dots{Curve: chart.Curve{X: real, Y: defaults, Style: chart.Solid(chart.Orange)}, Shape: draw.TriangleGlyph{}},
		&chart.Dots{Curve: chart.Curve{X: real, Y: typical, Style: chart.Solid(chart.Blue)}})
	chart.Pad(math.Inf(1), p)
	return p
}

// A calibration uses a modem's rate and margin, and never its attainable rate, so that one is a test.
func TestRealLinesAttainableRates(t *testing.T) {
	testkit.Slow(t)
	folder := testkit.Shared(t, "data/modem")
	var shares []float64
	for _, pattern := range []string{"broadcom-vdsl2*", "fritzbox-1533*", "broadcom-stats/*", "summaries/*", "trendchip/*"} {
		for _, path := range testkit.Must(filepath.Glob(filepath.Join(folder, pattern))) {
			for _, direction := range []channel.Direction{channel.Downstream, channel.Upstream} {
				name := fmt.Sprint(strings.TrimPrefix(path, folder+"/"), ", ", direction)
				s, err := scenarios.Options{Direction: direction}.Load(path)
				if err != nil {
					t.Logf("%s is not run: %.90s", name, strings.TrimPrefix(err.Error(), path))
					continue
				}
				for _, c := range testkit.Must(analysis.Run(t.Context(), s, analysis.Options{DataOnly: true, NoRemedies: true})).Modems {
					if f := c.Figures; c.Calibrated && f.AttainableMbps > 0 {
						share := c.AttainableMbps/f.AttainableMbps - 1
						shares = append(shares, math.Abs(share))
						t.Logf("| %s | %.3g at %.1f dB | %.3g | %.3g | %+.0f%% |", name, f.NetMbps, f.MarginDB, f.AttainableMbps, c.AttainableMbps, 100*share)
					}
				}
			}
		}
	}
	slices.Sort(shares)
	manualSays(t, "Over all %d rates the error is %s", len(shares), spread(shares))
}
