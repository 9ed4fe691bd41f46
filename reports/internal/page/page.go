// Package page is what every command's report is made of. A command fills in a [Page], and this package
// writes it for a terminal and as report.html. It also draws the figures, and writes CSV and JSON.
package page

import (
	"fmt"
	"html/template"
	"strings"

	"dslsim/internal/chart"
	"dslsim/reports/internal/words"
)

// A Page is a command's answer. All its text is plain, and is escaped where it is written.
type Page struct {
	Title string
	// Verdict answers the question in a few sentences. Caveats are the assumptions that its reader must know.
	Verdict, Caveats words.Sentences
	// Lead is the figure that follows the verdict, or nil.
	Lead     Figure
	Sections []Section
	// Unshown figures show nothing for this input. They are written as files, but are left out of the page.
	Unshown []Figure
	// Names are the lines'. Any that the figures' font cannot draw are numbered in this order.
	Names  []string
	Footer string
}

// A Figure draws a figure. It is called only if the plots are wanted.
type Figure = func() *chart.Figure

// A Section is one topic. One that has nothing in it is left out.
type Section struct {
	Heading string
	// A folded section is closed as the page opens, and is printed only if all is asked for.
	Folded   bool
	Findings words.Sentences
	// Steps follow the findings, and Closing follows them.
	Steps   []Step
	Closing words.Sentences
	// Commands can be pasted into a shell, and are never wrapped.
	Commands []string
	Table    Table
	// Key is what the table cannot be read without. SmallPrint says more, and is printed only if all is asked for.
	Key, SmallPrint words.Sentences
	Figures         []Figure
	// Links lead to other pages in the report's folder. A terminal leaves them out.
	Links []Link
	// Widget, if not nil, returns a part of the page that has a script of its own.
	Widget func() (template.HTML, error)
}

// A Link leads to a file, by its path from the page.
type Link struct{ Text, Path string }

// A Step is a sentence, with the flags that do what it says. They are quoted for a shell.
type Step struct {
	Text  string
	Flags []string
}

// Command returns the flags as they are pasted.
func (s Step) Command() string { return strings.Join(s.Flags, " ") }

// Add adds sections to the page.
func (p *Page) Add(sections ...Section) { p.Sections = append(p.Sections, sections...) }

// AddFigures adds a folded section of figures if they show something, and else keeps them off the page.
func (p *Page) AddFigures(heading string, shows bool, figures ...Figure) {
	if shows {
		p.Add(Section{Heading: heading, Folded: true, Figures: figures})
	} else {
		p.Unshown = append(p.Unshown, figures...)
	}
}

func (s Section) hasText() bool {
	return len(s.Findings)+len(s.Steps)+len(s.Closing)+len(s.Commands)+len(s.Table.Rows) > 0
}

// A Table is text in columns. The first rows matter most, since a long table is cut short.
type Table struct {
	Header []string
	Rows   [][]string
}

// Add adds a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Column adds a column, with a cell for each of so many rows.
func (t *Table) Column(header string, rows int, cell func(row int) string) {
	t.Header = append(t.Header, header)
	for n := range rows {
		if n == len(t.Rows) {
			t.Add()
		}
		t.Rows[n] = append(t.Rows[n], cell(n))
	}
}

// first returns the first rows, and one that counts the rest.
func (t Table) first(rows int) Table {
	if more := len(t.Rows) - rows; more > 1 {
		t.Rows = append(t.Rows[:rows:rows], []string{fmt.Sprintf("(%d more)", more)})
	}
	return t
}
