package input

// xlsxreader starts in no time, but it trusts its input and knows only the commonest way to write each
// thing. It is therefore given a copy of the workbook that is checked, bounded and written in that way.

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/thedatashed/xlsxreader"
)

const (
	workbookPart  = "xl/workbook.xml"
	relationsPart = "xl/_rels/workbook.xml.rels"
	stylesPart    = "xl/styles.xml"
	stringsPart   = "xl/sharedStrings.xml"

	// A sheet has no more rows and columns than these.
	maxRows, maxColumns = 1 << 20, 1 << 14
	// maxElement bounds the bytes of XML that are decoded at once: a row, a shared string, or a list of sheets or styles.
	maxElement = 8 << 20

	// uncalculated stands in for a formula that has no stored value. As an empty cell it could select a default.
	uncalculated = "formula with no value; open the workbook and save it"
)

// A doubt is a reason why a sheet may not be read as it looks.
type doubt struct {
	row  int
	text string
}

// A tidied is the copy of a workbook, with only its visible sheets.
type tidied struct {
	archive bytes.Buffer
	sheets  map[string][]doubt // by name, hidden sheets too

	source *zip.Reader
	writer *zip.Writer
	limit  int64
	shared int  // how many shared strings there are
	stale  bool // the workbook asks for its formulas to be calculated when it is opened
}

// richText is a string, whole or in runs of different formats. Its phonetic guides are left out.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) escaped() string { return escape(t.Whole + strings.Join(t.Runs, "")) }

func escape(text string) string {
	var b strings.Builder
	xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}

type storedRow struct {
	Number int `xml:"r,attr"`
	Cells  []struct {
		Reference string    `xml:"r,attr"`
		Type      string    `xml:"t,attr"`
		Style     int       `xml:"s,attr"`
		Formula   *string   `xml:"f"`
		Value     []string  `xml:"v"` // none or one
		Inline    *richText `xml:"is"`
	} `xml:"c"`
}

// each decodes every element of a part that has one of the names, and gives it to use.
func each[T any](t *tidied, part string, use func(name string, element T) error, names ...string) error {
	f, err := t.source.Open(part)
	if err != nil {
		return err
	}
	defer f.Close()
	window := &io.LimitedReader{R: f}
	decoder := xml.NewDecoder(bufio.NewReader(window))
	for depth := 0; ; {
		window.N = maxElement
		token, err := decoder.Token()
		switch token := token.(type) {
		case xml.EndElement:
			depth--
		case xml.StartElement:
			if !slices.Contains(names, token.Name.Local) {
				depth++
				break
			}
			var element T
			err = decoder.DecodeElement(&element, &token)
			if err == nil {
				err = use(token.Name.Local, element)
			}
		}
		const maxDepth = 100
		switch {
		case window.N == 0 || depth > maxDepth || int64(t.archive.Len()) > 2*t.limit:
			return fmt.Errorf("%s is too large or too deeply nested", part)
		case err == io.EOF:
			return nil
		case err != nil:
			return fmt.Errorf("%s: %w", part, err)
		}
	}
}

// create starts a part of the copy. It is stored in memory as it is, so that writing cannot fail.
func (t *tidied) create(part string) io.Writer {
	w, _ := t.writer.CreateHeader(&zip.FileHeader{Name: part, Method: zip.Store})
	return w
}

// An entry is an element of the workbook's lists of sheets and of parts.
type entry struct {
	Name     string `xml:"name,attr"`
	State    string `xml:"state,attr"`
	PartID   string `xml:"id,attr"`
	ID       string `xml:"Id,attr"`
	Type     string `xml:"Type,attr"`
	Target   string `xml:"Target,attr"`
	FullCalc string `xml:"fullCalcOnLoad,attr"`
}

func tidyWorkbook(source *zip.Reader, limit int64) (*tidied, error) {
	t := &tidied{source: source, limit: limit, sheets: map[string][]doubt{}}
	t.writer = zip.NewWriter(&t.archive)
	var sheets []entry
	byID, byType := map[string]string{}, map[string]string{}
	list := func(name string, e entry) error {
		switch name {
		case "sheet":
			sheets = append(sheets, e)
		case "calcPr":
			t.stale = e.FullCalc == "1" || e.FullCalc == "true"
		default:
			part, absolute := strings.CutPrefix(e.Target, "/")
			if !absolute {
				part = path.Join("xl", part)
			}
			byID[e.ID], byType[path.Base(e.Type)] = part, part
		}
		const maxParts = 10000
		if len(sheets)+len(byID)+len(byType) > maxParts {
			return errors.New("there are too many sheets")
		}
		return nil
	}
	if err := each(t, workbookPart, list, "sheet", "calcPr"); err != nil {
		return nil, err
	}
	if err := each(t, relationsPart, list, "Relationship"); err != nil {
		return nil, err
	}
	if err := errors.Join(t.copyStyles(t.present(byType["styles"], stylesPart)), t.copyStrings(t.present(byType["sharedStrings"], stringsPart))); err != nil {
		return nil, err
	}
	var book, relations strings.Builder
	copied := map[string]bool{}
	for n, s := range sheets {
		_, named := t.sheets[s.Name]
		if named || copied[byID[s.PartID]] {
			return nil, fmt.Errorf("the sheet %s is listed twice", Quote(s.Name))
		}
		t.sheets[s.Name] = nil
		if s.State != "" && s.State != "visible" {
			continue
		}
		copied[byID[s.PartID]] = true
		if err := t.copySheet(s.Name, byID[s.PartID], t.create(fmt.Sprintf("xl/%d.xml", n))); err != nil {
			return nil, err
		}
		fmt.Fprintf(&book, `<sheet name="%s" r:id="%d"/>`, escape(s.Name), n)
		fmt.Fprintf(&relations, `<Relationship Id="%d" Target="%[1]d.xml"/>`, n)
	}
	fmt.Fprintf(t.create(workbookPart), `<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets>%s</sheets></workbook>`, &book)
	fmt.Fprintf(t.create(relationsPart), `<Relationships>%s</Relationships>`, &relations)
	return t, t.writer.Close()
}

// present returns the first of the parts that the workbook has, in any letter case, or "".
func (t *tidied) present(parts ...string) string {
	for _, part := range parts {
		for _, f := range t.source.File {
			if strings.EqualFold(f.Name, part) {
				return f.Name
			}
		}
	}
	return ""
}

// copyStyles keeps the number formats. They tell dates, which must not pass for numbers.
func (t *tidied) copyStyles(part string) error {
	type styles struct {
		Items []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:",any"`
	}
	w := t.create(stylesPart)
	// Style 0 is for the cells that are not numbers, and the workbook's own follow it.
	io.WriteString(w, `<styleSheet><cellXfs><xf/></cellXfs>`)
	defer io.WriteString(w, `</styleSheet>`)
	if part == "" {
		return nil
	}
	count := 0
	return each(t, part, func(name string, s styles) error {
		const maxStyles = 1 << 17 // twice what Excel allows
		count += len(s.Items)
		if count > maxStyles {
			return errors.New("there are too many styles")
		}
		for _, item := range s.Items {
			if name == "numFmts" {
				fmt.Fprintf(w, `<numFmts><numFmt numFmtId="%d" formatCode="%s"/></numFmts>`, item.ID, escape(withoutUnit(item.Code)))
			} else {
				fmt.Fprintf(w, `<cellXfs><xf numFmtId="%d"/></cellXfs>`, item.ID)
			}
		}
		return nil
	}, "numFmts", "cellXfs")
}

// withoutUnit simplifies a format such as "0.0 dBm", whose letters would be taken for those of a date.
func withoutUnit(code string) string {
	if strings.HasPrefix(code, "0") || strings.HasPrefix(code, "#") {
		return "0"
	}
	return code
}

func (t *tidied) copyStrings(part string) error {
	if part == "" {
		return nil
	}
	w := t.create(stringsPart)
	io.WriteString(w, "<sst>")
	defer io.WriteString(w, "</sst>")
	return each(t, part, func(_ string, text richText) error {
		t.shared++
		_, err := fmt.Fprintf(w, "<si><t>%s</t></si>", text.escaped())
		return err
	}, "si")
}

// columnLetters names a column: 0 is A, and 26 is AA.
func columnLetters(column int) string {
	if column < 0 {
		return ""
	}
	return columnLetters(column/26-1) + string(rune('A'+column%26))
}

func (t *tidied) copySheet(name, part string, w io.Writer) error {
	type element struct {
		storedRow
		Range string `xml:"ref,attr"`
	}
	note := func(row int, text string) {
		if !slices.ContainsFunc(t.sheets[name], func(d doubt) bool { return d.text == text }) {
			t.sheets[name] = append(t.sheets[name], doubt{row, text})
		}
	}
	last := 0
	return each(t, part, func(kind string, e element) error {
		if kind == "mergeCell" {
			from, to, _ := strings.Cut(e.Range, ":")
			if rowOf(to) > rowOf(from) {
				note(rowOf(from), "cells are merged down from this row, and all but the first count as empty; if the value is meant for each row, unmerge and fill them")
			}
			return nil
		}
		if e.Number == 0 {
			e.Number = last + 1
		}
		if e.Number <= last || e.Number > maxRows {
			return fmt.Errorf("row %d is out of order or past the last", e.Number)
		}
		last = e.Number
		return t.copyRow(e.storedRow, w, note)
	}, "row", "mergeCell")
}

// rowOf returns the row of a reference such as B12, or 0.
func rowOf(reference string) int {
	row, _ := strconv.Atoi(strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
	return row
}

func (t *tidied) copyRow(row storedRow, w io.Writer, note func(row int, text string)) error {
	fmt.Fprintf(w, `<row r="%d">`, row.Number)
	defer io.WriteString(w, "</row>")
	last := -1
	for _, c := range row.Cells {
		column := last + 1
		if c.Reference != "" {
			column = xlsxreader.Cell{Column: strings.ToUpper(strings.TrimRight(c.Reference, "0123456789"))}.ColumnIndex()
		}
		if column <= last || column >= maxColumns {
			return fmt.Errorf("row %d has a cell out of order or past the last column", row.Number)
		}
		last = column
		kind, value, style := c.Type, escape(strings.Join(c.Value, "")), 0
		switch {
		case c.Inline != nil:
			kind, value = "str", c.Inline.escaped()
		case c.Formula != nil && value == "" && (kind != "str" || c.Value == nil):
			kind, value = "str", uncalculated
		case value == "":
			continue
		case kind == "s":
			index, err := strconv.Atoi(value)
			if err != nil || index < 0 || index >= t.shared {
				return fmt.Errorf("row %d refers to a text that is missing", row.Number)
			}
		case kind == "" || kind == "n":
			style = c.Style + 1
		}
		if c.Formula != nil && (t.stale || value == uncalculated) {
			note(row.Number, "a formula here may never have been calculated, and only its stored value is read; open the workbook, recalculate it and save it")
		}
		fmt.Fprintf(w, `<c r="%s" t="%s" s="%d"><v>%s</v></c>`, columnLetters(column), escape(kind), style, value)
	}
	return nil
}
