package reports

import (
	"bufio"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"math"
)

var (
	//go:embed report.html.tmpl
	pageTemplate string
	//go:embed slider.js
	sliderScript string
)

// sliderData is what the page's script redraws from.
type sliderData struct {
	Names     []string  `json:"names"`
	X         []float64 `json:"x"`      // per column of a spectrum, its place on the axis
	Joined    float64   `json:"joined"` // columns further apart than this have a gap between them
	XLabel    string    `json:"xLabel"`
	Low       float64   `json:"low"`
	High      float64   `json:"high"`
	YLabel    string    `json:"yLabel"`
	RateUnit  string    `json:"rateUnit"`
	Targets   []number  `json:"targets"`
	Start     int       `json:"start"` // the frame nearest λ = 0
	Frames    []frame   `json:"frames"`
	Thinning  string    `json:"-"`
	LastFrame int       `json:"-"`
}

type frame struct {
	Label  string   `json:"label"`
	Rates  []number `json:"rates"`
	Frozen []number `json:"frozen"`
	// Power has a byte per user and column: 0 for none, else 1 to 255 from Low to High.
	Power []byte `json:"power"`
}

func (r *Run) sliderData() sliderData {
	m, axis := r.Path.Model, toneAxis{r.Path.Model}
	label, show, depth := powerScale(m, "power")
	shown := rates{m}
	d := sliderData{Names: m.Users, Joined: 1.01 * float64(r.Stride) * axis.unit(), XLabel: axis.label(), YLabel: label, RateUnit: shown.unit(), LastFrame: len(r.Samples) - 1}
	for k := 0; k < len(m.Tones); k += r.Stride {
		d.X = append(d.X, axis.position(k))
	}
	for i, g := range r.Margins {
		d.Targets = append(d.Targets, number(shown.ofMbps(i, g.TargetMbps)))
	}
	top := 1e-30
	for _, s := range r.Samples {
		for _, p := range s.Power {
			top = max(top, float64(p))
		}
	}
	if d.High = min(show(top), math.MaxFloat32); !math.IsInf(depth, 0) {
		d.High = 5 * math.Ceil(d.High/5)
		d.Low = d.High - depth
	}
	for n, s := range r.Samples {
		f := frame{Label: fmt.Sprintf("λ = %.6g", s.Lambda), Power: make([]byte, len(s.Power))}
		if r.Scale.Peak {
			f.Label += fmt.Sprintf(", noise %+.2f dB on the worst-hit tone", r.Scale.Position(s.Lambda))
		} else if db := r.commonDB(s.Lambda); !math.IsNaN(db) {
			f.Label += fmt.Sprintf(", noise %+.2f dB", db)
		}
		for i := range m.Users {
			f.Rates, f.Frozen = append(f.Rates, number(float32(shown.ofBits(i, s.Bits[i])))), append(f.Frozen, number(float32(shown.ofBits(i, s.FrozenBits[i]))))
		}
		for v, p := range s.Power {
			if p > 0 {
				f.Power[v] = 1 + byte(math.Round(254*max(0, min(1, (show(float64(p))-d.Low)/(d.High-d.Low)))))
			}
		}
		if d.Frames = append(d.Frames, f); math.Abs(s.Lambda) < math.Abs(r.Samples[d.Start].Lambda) {
			d.Start = n
		}
	}
	tones := "every tone"
	if r.Stride > 1 {
		tones = fmt.Sprintf("one tone in %d", r.Stride)
	}
	d.Thinning = fmt.Sprintf("The slider's data is thinned: it has %d values of λ and %s, with powers rounded to 1/254 of the axis. The CSV files are not thinned.", len(r.Samples), tones)
	return d
}

func (r *Run) writeHTML(w io.Writer, pictures []picture) error {
	type image struct {
		Title  string
		Source template.URL
	}
	page := struct {
		*Run
		Answers, Character []string
		Margin, Weak       grid
		MarginKey          string
		Modem              grid
		ModemKey           []string
		Diagnosis          grid
		DiagnosisText      []string
		Images             []image
		Slider             sliderData
		Script             template.JS
	}{Run: r, Answers: r.answers(), Character: r.character(), Margin: r.marginGrid(), Weak: r.weakGrid(), MarginKey: r.marginKey(),
		Modem: r.modemGrid(), ModemKey: r.modemKey(), Diagnosis: diagnosisGrid(r.Diagnoses), DiagnosisText: diagnosisSentences(r.Diagnoses), Slider: r.sliderData(), Script: template.JS(sliderScript)}
	for _, p := range pictures {
		page.Images = append(page.Images, image{p.title, template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(p.png))})
	}
	t, err := template.New("report").Parse(pageTemplate)
	if err != nil {
		return err
	}
	// The template writes in small pieces.
	buffered := bufio.NewWriter(w)
	if err := t.Execute(buffered, page); err != nil {
		return err
	}
	return buffered.Flush()
}
