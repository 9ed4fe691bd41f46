package reports

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/plot"

	"dslsim/internal/chart"
	"dslsim/internal/par"
)

// panelsPerPage is how many lines share a figure with a panel for each.
const panelsPerPage = 25

// A picture is a figure as PNG.
type picture struct {
	title string
	png   []byte
}

// writeFigures draws the figures on all cores, as PNG and in the other formats
// asked for ("svg", "pdf"). It returns the PNGs.
func writeFigures(create Create, formats []string, figures ...func() *chart.Figure) ([]picture, error) {
	pictures := make([]picture, len(figures))
	var jobs []func() error
	for n, build := range figures {
		jobs = append(jobs, func() error {
			f := build()
			var png bytes.Buffer
			if err := f.Render(&png, "png"); err != nil {
				return err
			}
			pictures[n] = picture{f.Title, png.Bytes()}
			err := create(f.Name+".png", func(w io.Writer) error {
				_, err := w.Write(png.Bytes())
				return err
			})
			for _, format := range formats {
				if err == nil && format != "png" {
					err = create(f.Name+"."+format, func(w io.Writer) error { return f.Render(w, format) })
				}
			}
			return err
		})
	}
	return pictures, par.All(jobs...)
}

// pages splits a panel per user over as many figures as it takes: name, name-2, and so on.
func pages(users int, page chart.Figure, panel func(user int) *plot.Plot, finish func([]*plot.Plot)) (figures []func() *chart.Figure) {
	for first := 0; first < users; first += panelsPerPage {
		figures = append(figures, func() *chart.Figure {
			f, last := page, min(users, first+panelsPerPage)
			if first > 0 {
				f.Name = fmt.Sprintf("%s-%d", f.Name, first/panelsPerPage+1)
			}
			if users > panelsPerPage {
				f.Title += fmt.Sprintf(" (lines %d to %d)", first+1, last)
			}
			for i := first; i < last; i++ {
				f.Panels = append(f.Panels, panel(i))
			}
			if finish != nil {
				finish(f.Panels)
			}
			return &f
		})
	}
	return figures
}

// WritePlots writes the plots as PNG and in the other formats named ("svg",
// "pdf"), and report.html. It needs Nominal and Samples.
func (r *Run) WritePlots(create Create, formats ...string) error {
	if r.Nominal == nil || len(r.Samples) == 0 {
		return fmt.Errorf("the plots need the nominal solution and samples of the path")
	}
	figures := slices.Concat([]func() *chart.Figure{r.ratesFigure}, r.bitsFigures(), r.spectrumFigures(), r.mapFigures(), r.hurtFigures(), r.anyNoiseFigures(), []func() *chart.Figure{r.levelsFigure, r.channelFigure})
	if f := diagnosisFigure(r.Diagnoses); f != nil {
		figures = slices.Insert(figures, 1, func() *chart.Figure { return f })
	}
	if r.Margins != nil {
		figures = slices.Insert(figures, 0, r.marginsFigure)
	}
	if r.Path.Structure.QP {
		figures = append(figures, r.valueFigure)
	}
	pictures, err := writeFigures(create, formats, figures...)
	if err != nil {
		return err
	}
	return create("report.html", func(w io.Writer) error { return r.writeHTML(w, pictures) })
}
