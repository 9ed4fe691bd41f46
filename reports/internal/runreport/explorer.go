package runreport

import (
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"dslsim/reports/internal/page"
	"dslsim/reports/internal/plots"
	"dslsim/reports/internal/units"
)

var (
	//go:embed explorer.html.tmpl
	explorerTemplate string
	//go:embed explorer.js
	explorerScript string
)

// explorer returns the charts in which a reader moves along the path.
func (r *Report) explorer() (template.HTML, error) {
	t, err := template.New("explorer").Parse(explorerTemplate)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	err = t.Execute(&out, r.explorerData())
	return template.HTML(out.String()), err
}

// explorerData is what the page's script draws from.
type explorerData struct {
	Names []string `json:"names"`
	// Order lists the lines, the weakest first, and Picked those that the charts start with.
	Order  []int `json:"order"`
	Picked []int `json:"picked"`

	PathLabel string        `json:"pathLabel"`
	RateLabel string        `json:"rateLabel"`
	RateUnit  string        `json:"rateUnit"`
	Targets   []page.Number `json:"targets"`
	Start     int           `json:"start"` // the frame nearest λ = 0
	Frames    []frame       `json:"frames"`

	X          []float64 `json:"x"`      // per column of a spectrum, its place on the axis
	Joined     float64   `json:"joined"` // columns further apart than this have a gap between them
	XLabel     string    `json:"xLabel"`
	Low        float64   `json:"low"`
	High       float64   `json:"high"`
	PowerLabel string    `json:"powerLabel"`
	Physical   bool      `json:"physical"` // X is in MHz and powers are in dBm/Hz

	Thinning string `json:"-"`
}

// A frame is one sample of the path.
type frame struct {
	Label    string        `json:"label"`
	Position page.Number   `json:"position"`
	Rates    []page.Number `json:"rates"`
	Frozen   []page.Number `json:"frozen"`
	Margins  []page.Number `json:"margins"`
	// Power has a byte per user and column: 0 for none, else 1 to 255 from Low to High.
	Power []byte `json:"power"`
}

// firstPicks returns the lines that the charts start with: all of a small binder,
// or else the weakest few, the one that the verdict names, the one with the least SNR margin, and the strongest for comparison.
func (r *Report) firstPicks(order []int) []int {
	const smallBinder, weakest = 6, 3
	if len(order) <= smallBinder {
		return order
	}
	picks := slices.Clone(order[:weakest])
	for _, i := range []int{r.firstOf(r.lines.fail, failsAt), r.leastSNRMargin(), order[len(order)-1]} {
		if i >= 0 && !slices.Contains(picks, i) {
			picks = append(picks, i)
		}
	}
	return picks
}

func (r *Report) explorerData() explorerData {
	m, axis := r.Path.Model, plots.Tones(r.Path.Model)
	label, show, depth := plots.PowerScale(m, "Power")
	shown := units.RatesOf(m)
	d := explorerData{
		Names: m.Users, Order: r.ranking, PathLabel: plots.ScaleLabel(r.Scale), RateLabel: shown.Label(), RateUnit: shown.Unit(),
		Joined: 1.01 * float64(r.Stride) * axis.Unit(), XLabel: axis.Label(), PowerLabel: label, Physical: m.SpacingHz > 0,
		Targets: slices.Repeat([]page.Number{page.Number(math.NaN())}, len(m.Users)),
	}
	d.Picked = r.firstPicks(d.Order)
	for k := 0; k < len(m.Tones); k += r.Stride {
		d.X = append(d.X, axis.Position(k))
	}
	for i, g := range r.Margins {
		d.Targets[i] = page.Number(shown.OfMbps(i, g.TargetMbps))
	}
	top := 1e-30
	for _, s := range r.Samples {
		for _, p := range s.Power {
			top = max(top, float64(p))
		}
	}
	d.High = min(show(top), math.MaxFloat32)
	if !math.IsInf(depth, 0) {
		d.High = 5 * math.Ceil(d.High/5)
		d.Low = d.High - depth
	}
	for n, s := range r.Samples {
		f := frame{Label: "At the start", Position: page.Number(r.Scale.Position(s.Lambda)), Power: make([]byte, len(s.Power))}
		if s.Lambda != 0 {
			f.Label = "When " + r.gauge.When(units.WholeBinder, s.Lambda)
		}
		for i := range m.Users {
			margin := math.NaN()
			if s.SNRMarginDB != nil {
				margin = s.SNRMarginDB[i]
			}
			f.Rates = append(f.Rates, page.Number(shown.OfBits(i, s.Bits[i])))
			f.Frozen = append(f.Frozen, page.Number(shown.OfBits(i, s.FrozenBits[i])))
			f.Margins = append(f.Margins, page.Number(math.Round(100*margin)/100))
		}
		for v, p := range s.Power {
			if p > 0 {
				f.Power[v] = 1 + byte(math.Round(254*max(0, min(1, (show(float64(p))-d.Low)/(d.High-d.Low)))))
			}
		}
		d.Frames = append(d.Frames, f)
		if math.Abs(s.Lambda) < math.Abs(r.Samples[d.Start].Lambda) {
			d.Start = n
		}
	}
	tones := "every tone"
	if r.Stride > 1 {
		tones = fmt.Sprintf("one tone in %d", r.Stride)
	}
	d.Thinning = fmt.Sprintf("These charts hold %d points of the path and %s, with powers rounded to 1/254 of their axis. The limits in the tables are exact.", len(r.Samples), tones)
	return d
}

// LastFrame is the upper end of the slider.
func (d explorerData) LastFrame() int { return len(d.Frames) - 1 }

// Script is the explorer's code.
func (explorerData) Script() template.JS { return template.JS(explorerScript) }
