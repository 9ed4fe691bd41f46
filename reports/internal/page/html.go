package page

import (
	"bufio"
	_ "embed"
	"html/template"
	"io"
	"slices"
)

//go:embed page.html.tmpl
var pageTemplate string

// pageRows is how many rows of a table the page holds. The CSV files have them all.
const pageRows = 1000

// A shownSection is a section with its figures drawn.
type shownSection struct {
	Section
	Pictures []picture
	HTML     template.HTML
}

// Write writes the figures as PNG and in the other formats named ("svg", "pdf"), and then report.html.
func (p *Page) Write(create Create, formats []string) error {
	var figures []Figure
	if p.Lead != nil {
		figures = append(figures, p.Lead)
	}
	leads := len(figures)
	for _, s := range p.Sections {
		figures = append(figures, s.Figures...)
	}
	pictures, err := writeFigures(p.Names, create, formats, append(figures, p.Unshown...))
	if err != nil {
		return err
	}
	shown := struct {
		*Page
		LeadPictures []picture
		Shown        []shownSection
	}{Page: p, LeadPictures: pictures[:leads]}
	pictures = pictures[leads:]
	for _, s := range p.Sections {
		part := shownSection{Section: s, Pictures: pictures[:len(s.Figures)]}
		pictures, part.Table = pictures[len(s.Figures):], s.Table.first(pageRows)
		if s.Widget != nil {
			if part.HTML, err = s.Widget(); err != nil {
				return err
			}
		}
		if s.hasText() || len(part.Pictures)+len(s.Links) > 0 || part.HTML != "" {
			shown.Shown = append(shown.Shown, part)
		}
	}
	slices.SortStableFunc(shown.Shown, func(a, b shownSection) int { return openFirst(a) - openFirst(b) })
	t, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return create("report.html", func(w io.Writer) error {
		buffered := bufio.NewWriter(w) // the template writes in small pieces
		if err := t.Execute(buffered, shown); err != nil {
			return err
		}
		return buffered.Flush()
	})
}

func openFirst(s shownSection) int {
	if s.Folded {
		return 1
	}
	return 0
}
