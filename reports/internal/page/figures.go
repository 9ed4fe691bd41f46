package page

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strconv"
	"strings"

	"dslsim/internal/chart"
	"dslsim/internal/numeric/par"
)

// PlotKeyFile is written beside plots in which numbers stand for text that their font cannot draw.
// It has a line for each number, such as: [1] "北京".
const PlotKeyFile = "plot_key.txt"

// A picture is a figure as PNG.
type picture struct {
	Title string
	png   []byte
	// Key says what the numbers in brackets stand for. It is empty if the figure has none.
	Key string
}

// Source returns the picture as a page carries it within itself.
func (p picture) Source() template.URL {
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(p.png))
}

// WriteFigure writes one figure without a page, as PNG and in the other formats named.
func WriteFigure(create Create, formats []string, f Figure) error {
	_, err := writeFigures(nil, create, formats, []Figure{f})
	return err
}

// writeFigures draws the figures on all cores, as PNG and in the other formats asked for ("svg", "pdf"). It returns the PNGs.
// Text that cannot be drawn is numbered, beginning with the names, and the key goes to [PlotKeyFile] and with the pictures.
func writeFigures(names []string, create Create, formats []string, figures []Figure) ([]picture, error) {
	built := make([]*chart.Figure, len(figures))
	par.Each(len(built), func(n int) { built[n] = figures[n]() })
	var standIns chart.StandIns
	for _, name := range names {
		standIns.Replace(chart.Shorten(name))
	}
	pictures := make([]picture, len(built))
	var jobs []func() error
	for n, f := range built {
		pictures[n].Title = f.Title
		if used := standIns.Apply(f); len(used) > 0 {
			f.Footnote = "Numbers in brackets stand for text that this font cannot draw. The key is in " + PlotKeyFile + "."
			pictures[n].Key = keyText(used, ", ")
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
