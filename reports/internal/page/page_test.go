package page

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/plot"

	"dslsim/internal/chart"
	"dslsim/internal/testkit"
)

func samplePage() *Page {
	figure := func(name string) Figure {
		return func() *chart.Figure { return &chart.Figure{Name: name, Title: name, Panels: []*plot.Plot{plot.New()}} }
	}
	p, long := &Page{Title: "<b>title", Verdict: []string{"Verdict."}, Caveats: []string{"Caveat."}, Lead: figure("lead")}, Table{Header: []string{"line"}}
	for n := range 20 {
		long.Add(fmt.Sprint("<b>row ", n))
	}
	p.Add(
		Section{Heading: "Folded", Folded: true, Findings: []string{"Detail."}},
		Section{Heading: "Open", Table: long, Key: []string{"Key."}, SmallPrint: []string{"Small print."}},
		Section{Heading: "Empty", Key: []string{"Key of nothing."}},
	)
	p.AddFigures("Shown", true, figure("shown"))
	p.AddFigures("Idle", false, figure("idle"))
	return p
}

func expect(t *testing.T, text, want, unwanted string) {
	t.Helper()
	if !regexp.MustCompile("(?s)"+want).MatchString(text) || regexp.MustCompile(unwanted).MatchString(text) {
		t.Errorf("want %s, and none of %s, in\n%.3000s", want, unwanted, text)
	}
}

func TestTheBriefTextLeavesOutWhatIsFolded(t *testing.T) {
	var brief, all strings.Builder
	testkit.Must(0, samplePage().WriteText(&brief, false))
	testkit.Must(0, samplePage().WriteText(&all, true))
	expect(t, brief.String(), `Verdict.\nCaveat.*row 11\n\(8 more\)\nKey`, "Detail|Small print|Empty|nothing")
	expect(t, all.String(), `Detail.*row 19\nKey.*Small print`, "Empty|nothing|more")
}

func TestAnIdleFigureIsAFileButNotOnThePage(t *testing.T) {
	var files sync.Map
	testkit.Must(0, samplePage().Write(func(name string, write func(io.Writer) error) error {
		out := &strings.Builder{}
		files.Store(name, out)
		return write(out)
	}, nil))
	if _, written := files.Load("idle.png"); !written {
		t.Error("idle.png is missing")
	}
	html, _ := files.Load("report.html")
	expect(t, fmt.Sprint(html), `Caveat.*href="#part-0">Open.*alt="lead".*<section id="part-0">.*<details id="part-1"><summary>Folded.*alt="shown"`, `<b>|Idle|alt="idle"|Empty`)
}

func TestAUnitStaysWithItsNumber(t *testing.T) {
	if got := Wrap(strings.Repeat("x", 94) + " 1709 m."); !strings.HasSuffix(got, "\n  1709 m.\n") {
		t.Errorf("got %q", got)
	}
}
