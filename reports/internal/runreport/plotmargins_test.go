package runreport

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"dslsim/analysis"
	"dslsim/internal/testkit"
	"dslsim/reports/internal/page"
	"dslsim/scenarios"
)

func TestPlotsOfUnusualLines(t *testing.T) {
	const text = `line = [
  { name = "holds", length_m = 2500, target_mbps = 1 },
  { name = "北京", length_m = 2500 },
  { name = "silent", length_m = 19000 },
  { name = "خط", length_m = 3500, target_mbps = 100 },
]
[system]
profile = "adsl2+"
[perturbation]
noise_db = 30
power_db = -3
`
	r := New(testkit.Must(analysis.Run(t.Context(), testkit.Must(scenarios.Parse("odd.toml", text)), analysis.Options{})))
	order := r.ranking
	if !slices.Equal(order, []int{3, 2, 1, 0}) {
		t.Fatalf("the order is %v", order)
	}
	headroom := r.slowBars(r.barUnit())
	db := 10 * math.Log10(1+999*r.Margins[1].Adaptive)
	for n, want := range []string{"starts below its target", "silent", fmt.Sprintf("%.1f dB", math.Floor(10*db)/10), "holds to 30.0 dB"} {
		if b := headroom[n]; b.Text != want || math.Abs(b.Value-[]float64{0, 0, db, 30}[n]) > 1e-9 || b.Open != (n == 3) {
			t.Errorf("bar %d is %+v, want %q", n, b, want)
		}
	}
	if note := r.axis().PowerNote(); !strings.Contains(note, "-3 dB by +30 dB") {
		t.Errorf("the axis says %q", note)
	}

	var files sync.Map
	create := func(name string, write func(io.Writer) error) error {
		out := &strings.Builder{}
		files.Store(name, out)
		return write(out)
	}
	file := func(name string) string {
		out, _ := files.Load(name)
		return fmt.Sprint(out)
	}
	testkit.Must(0, r.WriteData(create))
	testkit.Must(0, r.Page().Write(create, nil))
	if key := file(page.PlotKeyFile); key != "[1] \"北京\"\n[2] \"خط\"\n" || !strings.Contains(file("report.html"), "[1] &#34;北京&#34;") {
		t.Errorf("the key is %q, or the page lacks it", key)
	}
	rows := testkit.Must(csv.NewReader(strings.NewReader(file("rates.csv"))).ReadAll())
	if len(rows) != 1+4*len(r.Samples) || strings.Join(rows[0][:6], ",") != "lambda,user,noise_db,mbps,frozen_mbps,snr_margin_db" {
		t.Fatalf("rates.csv has %d rows under %v", len(rows), rows[0])
	}
	g := r.Margins[0]
	for n, want := range []float64{0, g.NominalMbps, g.NominalMbps, g.SNRMarginDB} {
		if got := testkit.Must(strconv.ParseFloat(rows[1][2+n], 64)); math.Abs(got-want) > 1e-9 {
			t.Errorf("%s is %g at λ = 0, want %g", rows[0][2+n], got, want)
		}
	}
}
