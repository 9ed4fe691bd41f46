package reports

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"dslsim/internal/chart"
	"dslsim/internal/par"
)

// panelsPerPage is how many lines share a figure with a panel for each.
const panelsPerPage = 25

// PlotKeyFile is written beside plots in which numbers stand for text that their font cannot draw.
// It has a line for each number, such as: [1] "北京".
const PlotKeyFile = "plot_key.txt"

// A picture is a figure as PNG.
type picture struct {
	title string
	png   []byte
	// key says what the numbers in brackets stand for. It is empty if the figure has none.
	key string
}

// writeFigures draws the figures on all cores, as PNG and in the other formats asked for ("svg", "pdf"). It returns the PNGs.
// Text that cannot be drawn is numbered, and the key goes to [PlotKeyFile] and with the pictures.
func writeFigures(create Create, formats []string, figures ...func() *chart.Figure) ([]picture, error) {
	return writeFiguresOf(nil, create, formats, figures...)
}

// writeFiguresOf is writeFigures for figures of some lines, whose names are numbered in the order given.
func writeFiguresOf(names []string, create Create, formats []string, figures ...func() *chart.Figure) ([]picture, error) {
	built := make([]*chart.Figure, len(figures))
	par.Each(len(built), func(n int) { built[n] = figures[n]() })
	var standIns chart.StandIns
	for _, name := range names {
		standIns.Replace(chart.Shorten(name))
	}
	pictures := make([]picture, len(built))
	var jobs []func() error
	for n, f := range built {
		pictures[n].title = f.Title
		if used := standIns.Apply(f); len(used) > 0 {
			f.Footnote = "Numbers in brackets stand for text that this font cannot draw. The key is in " + PlotKeyFile + "."
			pictures[n].key = keyText(used, ", ")
		}
		jobs = append(jobs, func() (err error) {
			pictures[n].png, err = writeFigure(create, formats, f)
			return err
		})
	}
	if len(standIns.All) > 0 {
		jobs = append(jobs, func() error {
			return create(PlotKeyFile, func(w io.Writer) error {
				_, err := fmt.Fprintln(w, keyText(standIns.All, "\n"))
				return err
			})
		})
	}
	return pictures, par.All(jobs...)
}

func keyText(standIns []chart.StandIn, separator string) string {
	var entries []string
	for _, s := range standIns {
		entries = append(entries, s.Label+" "+strconv.QuoteToGraphic(s.Text))
	}
	return strings.Join(entries, separator)
}

// writeFigure writes a figure in each format, and returns its PNG.
func writeFigure(create Create, formats []string, f *chart.Figure) ([]byte, error) {
	var png bytes.Buffer
	if err := f.Render(&png, "png"); err != nil {
		return nil, err
	}
	err := create(f.Name+".png", func(w io.Writer) error {
		_, err := w.Write(png.Bytes())
		return err
	})
	for _, format := range formats {
		if err == nil && format != "png" {
			err = create(f.Name+"."+format, func(w io.Writer) error { return f.Render(w, format) })
		}
	}
	return png.Bytes(), err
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
	pictures, err := writeFiguresOf(r.Path.Model.Users, create, formats, figures...)
	if err != nil {
		return err
	}
	return create("report.html", func(w io.Writer) error { return r.writeHTML(w, pictures) })
}
