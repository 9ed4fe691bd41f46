package runreport

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"dslsim/analysis/diagnose"
	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
	"dslsim/scenarios/capture"
)

// diagnosedLine is 410 m long, with a tap of 72 m and a broadcast on tone 232.
func diagnosedLine(t *testing.T) diagnose.Line {
	b := testkit.Binder("vdsl2-17a", channel.Downstream, 410)
	stretch := channel.Section{Cable: b.Lines[0].Loop[0].Cable, Length: 205}
	loop := channel.Loop{stretch, {Cable: stretch.Cable, Length: 72, Tap: true}, stretch}
	m := &channel.Measurement{Hlog: make([]float64, 4096), QLN: make([]float64, 4096)}
	for k := 1; k < len(m.Hlog); k++ {
		m.Hlog[k], m.QLN[k] = channel.ToDB(loop.Gain(float64(k)*b.Profile.SpacingHz)), -115+math.Sin(float64(k*k))
	}
	m.QLN[232] = -85
	b.Lines[0].Name, b.Lines[0].Measured = `home, "DSL"`, m
	s := &scenarios.Scenario{Binder: b, Model: testkit.Must(b.Model()), Measured: []scenarios.MeasuredLine{{Capture: &capture.Capture{Hlog: m.Hlog}}}}
	return testkit.Must(diagnose.Run(t.Context(), s))[0]
}

func TestDiagnosisSentences(t *testing.T) {
	l := diagnosedLine(t)
	poor := *l.Fit
	poor.ErrorDB, poor.FloorTones, poor.Taps = 3.8, 184, nil
	many := diagnose.Line{Noise: l.Noise, FromSNR: true, SmallerPeaks: 2, Peaks: []diagnose.Peak{{CostMbps: math.NaN()}, {CostMbps: 0.001}, {CostMbps: 2}}}
	for _, c := range []struct {
		lines []diagnose.Line
		want  []string
	}{
		{[]diagnose.Line{l}, []string{"m of awg24 cable with 1 bridged tap", "about 72 m explains the dips that begin at 665 kHz; without it", "AM broadcast, stands 30 dB"}},
		{[]diagnose.Line{{Fit: &poor}}, []string{"no clear sign of a bridged tap; the error of the fit is 3.8 dB", "poor fit", "184 tones", "No noise was measured"}},
		{[]diagnose.Line{many}, []string{"no Hlog", "from the SNR, has 5 narrow peaks; the worst 3", "2.0 Mbit/s more", "less than 0.01", "not worked out"}},
		{[]diagnose.Line{l, {Name: "other", Noise: l.Noise}}, []string{"other: The noise has no narrow peaks."}},
	} {
		text := strings.Join(diagnosisSentences(c.lines), "\n")
		t.Log(text)
		for _, want := range c.want {
			if !strings.Contains(text, want) {
				t.Errorf("%q is missing", want)
			}
		}
	}
}

func TestDiagnosisTablesAndFigure(t *testing.T) {
	l := diagnosedLine(t)
	fromSNR := l
	fromSNR.Fit, fromSNR.FromSNR = nil, true
	lines := []diagnose.Line{l, fromSNR}
	var out bytes.Buffer
	if err := diagnosisCSV(func(_ string, write func(io.Writer) error) error { return write(&out) }, lines)(); err != nil {
		t.Fatal(err)
	}
	rows := testkit.Must(csv.NewReader(&out).ReadAll())
	if len(rows) != 5 || rows[1][0] != l.Name || rows[2][1] != "tap" || rows[3][6] != "-85" || rows[4][6] != "" || rows[4][10] != "AM broadcast" {
		t.Errorf("diagnosis.csv has %q", rows)
	}
	if g := diagnosisGrid(lines); len(g.Rows) != 4 || !slices.Equal(g.Rows[1][1:4], []string{"fitted tap", "72 m", "665 kHz"}) {
		t.Errorf("the grid has %q", g.Rows)
	}
	if diagnosisFigures([]diagnose.Line{{}}) != nil {
		t.Error("nothing measured gives a figure")
	}
	fromSNR.Peaks = nil
	for panels, lines := range map[int][]diagnose.Line{1: {fromSNR}, 2: {l}, 12: slices.Repeat([]diagnose.Line{fromSNR, l}, 10)} {
		f := diagnosisFigure(lines)
		if err := f.Render(io.Discard, "png"); err != nil || len(f.Panels) != panels {
			t.Errorf("%d panels, not %d; error %v", len(f.Panels), panels, err)
		}
	}
}
