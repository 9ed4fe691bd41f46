package input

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
	"strings"
)

const (
	workbookPart  = "xl/workbook.xml"
	relationsPart = "xl/_rels/workbook.xml.rels"
	stylesPart    = "xl/styles.xml"
	stringsPart   = "xl/sharedStrings.xml"

	// maxWorkbook limits a workbook once expanded. It is below MaxData because XML is slow to read.
	maxWorkbook = 256 << 20
	// maxToken bounds the bytes of one tag or text, and maxDepth the nesting of tags.
	maxToken, maxDepth = 1 << 20, 100
	// maxEntries bounds each list of sheets, parts or styles. It is twice the styles that Excel allows.
	maxEntries = 1 << 17
)

// A book is an .xlsx workbook, with what its sheets share. A sheet is read only when it is asked for.
type book struct {
	archive *zip.Reader
	sheets  []listedSheet
	shared  []string // the texts that cells give by number
	dates   []bool   // per style, whether it shows a number as a date or a time
	stale   bool     // the workbook asks for its formulas to be calculated when it is opened
}

type listedSheet struct {
	name, part string
	hidden     bool
}

func damagedWorkbook(err error) error {
	return fmt.Errorf("the workbook cannot be read (%v); open it and save it again as .xlsx or CSV", err)
}

func openBook(data []byte, limit int64) (*book, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	if err := checkArchive(archive, limit); err != nil {
		return nil, err
	}
	b := &book{archive: archive}
	byID, byType, err := b.readRelations()
	if err == nil {
		err = errors.Join(b.listSheets(byID), b.readStyles(b.present(byType["styles"], stylesPart)), b.readStrings(b.present(byType["sharedStrings"], stringsPart)))
	}
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	return b, nil
}

// checkArchive refuses a zip archive that is no .xlsx workbook, or is too large.
// The sizes that it states can be trusted, since archive/zip reads no further.
func checkArchive(archive *zip.Reader, limit int64) error {
	left, kind := uint64(limit), "a zip archive, not an .xlsx workbook; give the file inside it, plain or gzipped"
	for _, f := range archive.File {
		switch f.Name {
		case "content.xml":
			kind = "an OpenDocument (.ods) workbook; save the sheet as .xlsx or CSV"
		case "xl/workbook.bin":
			kind = "a binary (.xlsb) workbook; save the sheet as .xlsx or CSV"
		}
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == workbookPart }) {
		return errors.New("this is " + kind)
	}
	var markup int64
	for _, f := range archive.File {
		if f.UncompressedSize64 > left {
			return expandsPast(limit)
		}
		left -= f.UncompressedSize64
		if !strings.HasPrefix(f.Name, "xl/media/") {
			markup += int64(f.UncompressedSize64)
		}
	}
	return afford(perByte * markup)
}

// present returns the first of the parts that the workbook has, in any letter case, or "".
func (b *book) present(parts ...string) string {
	for _, part := range parts {
		for _, f := range b.archive.File {
			if strings.EqualFold(f.Name, part) {
				return f.Name
			}
		}
	}
	return ""
}

// An element is an XML element that has just ended. Its text is what follows its last child.
type element struct {
	xml.StartElement
	text    []byte
	parents []xml.StartElement
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e *element) get(name string) string { return attribute(e.StartElement, name) }

func (e *element) is(name, parent string) bool {
	return e.Name.Local == name && len(e.parents) > 0 && e.parents[len(e.parents)-1].Name.Local == parent
}

// isText reports whether the element is a string or one of its runs, and not a phonetic guide.
func (e *element) isText() bool { return e.Name.Local == "t" && !e.is("t", "rPh") }

// each streams a part, and gives use every element as it ends, so children come before their parent.
func (b *book) each(part string, use func(*element) error) error {
	f, err := b.archive.Open(part)
	if err != nil {
		return err
	}
	defer f.Close()
	window := &io.LimitedReader{R: f}
	decoder := xml.NewDecoder(bufio.NewReader(window))
	for e := new(element); ; {
		window.N = maxToken
		token, err := decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			e.parents, e.text = append(e.parents, token), e.text[:0]
		case xml.CharData:
			e.text = append(e.text, token...)
		case xml.EndElement:
			last := len(e.parents) - 1
			e.StartElement, e.parents = e.parents[last], e.parents[:last]
			err = use(e)
			e.text = e.text[:0]
		}
		switch {
		case window.N == 0 || len(e.text) > maxToken || len(e.parents) > maxDepth:
			return fmt.Errorf("%s is too large or too deeply nested", part)
		case err == io.EOF:
			return nil
		case err != nil:
			return fmt.Errorf("%s: %w", part, err)
		}
	}
}

func checkCount(entries int) error {
	if entries > maxEntries {
		return errors.New("it has too many entries")
	}
	return nil
}

// readRelations returns the names of the workbook's parts.
func (b *book) readRelations() (byID, byType map[string]string, err error) {
	byID, byType = map[string]string{}, map[string]string{}
	return byID, byType, b.each(relationsPart, func(e *element) error {
		if e.Name.Local == "Relationship" {
			part, absolute := strings.CutPrefix(e.get("Target"), "/")
			if !absolute {
				part = path.Join("xl", part)
			}
			byID[e.get("Id")], byType[path.Base(e.get("Type"))] = part, part
		}
		return checkCount(len(byID) + len(byType))
	})
}

func (b *book) listSheets(parts map[string]string) error {
	names, used := map[string]bool{}, map[string]bool{}
	return b.each(workbookPart, func(e *element) error {
		switch e.Name.Local {
		case "calcPr":
			b.stale = e.get("fullCalcOnLoad") == "1" || e.get("fullCalcOnLoad") == "true"
		case "sheet":
			s := listedSheet{unescape(e.get("name")), parts[e.get("id")], e.get("state") != "" && e.get("state") != "visible"}
			if names[s.name] || used[s.part] {
				return fmt.Errorf("the sheet %s is listed twice", Quote(s.name))
			}
			names[s.name], used[s.part], b.sheets = true, !s.hidden, append(b.sheets, s)
		}
		return checkCount(len(b.sheets))
	})
}

// readStyles finds the styles of dates, which must not pass for numbers.
func (b *book) readStyles(part string) error {
	if part == "" {
		return nil
	}
	var formats []string
	own := map[string]bool{}
	err := b.each(part, func(e *element) error {
		if e.is("numFmt", "numFmts") {
			own[e.get("numFmtId")] = isDateFormat(e.get("formatCode"))
		} else if e.is("xf", "cellXfs") {
			formats = append(formats, e.get("numFmtId"))
		}
		return checkCount(len(own) + len(formats))
	})
	for _, id := range formats {
		date, defined := own[id]
		b.dates = append(b.dates, date || !defined && isBuiltInDate(id))
	}
	return err
}

func (b *book) readStrings(part string) error {
	if part == "" {
		return nil
	}
	var text []byte
	return b.each(part, func(e *element) error {
		if e.isText() {
			text = append(text, e.text...)
		} else if e.Name.Local == "si" {
			b.shared, text = append(b.shared, oneLine(string(text))), text[:0]
		}
		return nil
	})
}
