package reports

import (
	"bufio"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
)

var (
	//go:embed report.html.tmpl
	pageTemplate string
	//go:embed explorer.js
	explorerScript string
)

// An inlineImage is a picture that the page carries within itself.
type inlineImage struct {
	Title  string
	Source template.URL
	Key    string // what the numbers in brackets stand for, if it has any
}

// runPage is what report.html.tmpl shows.
type runPage struct {
	*Run
	Verdict, Advice, Further, Solver              sentences
	MarginKey, ModemKey, DiagnosisText            sentences
	Remedy, Margin, Hurt, Tones, Modem, Diagnosis grid
	// Lead is the picture that follows the verdict.
	Lead     *inlineImage
	Images   []inlineImage
	Explorer explorerData
	Script   template.JS
}

// writeHTML writes the page. The first picture follows the verdict, and the others come near the end.
func (r *Run) writeHTML(w io.Writer, pictures []picture) error {
	page := runPage{
		Run: r, Verdict: r.verdict(), Advice: r.advice(), Further: r.furtherFindings(), Solver: r.solverDetails(),
		MarginKey: r.marginKey(), ModemKey: r.modemKey(), DiagnosisText: diagnosisSentences(r.Diagnoses),
		Remedy: r.remedyGrid(), Margin: r.marginGrid(), Hurt: r.hurtGrid(), Tones: r.toneGrid(), Modem: r.modemGrid(), Diagnosis: diagnosisGrid(r.Diagnoses),
		Explorer: r.explorerData(), Script: template.JS(explorerScript),
	}
	for n, p := range pictures {
		image := inlineImage{p.title, template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(p.png)), p.key}
		if n == 0 {
			page.Lead = &image
		} else {
			page.Images = append(page.Images, image)
		}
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
