package input

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/thedatashed/xlsxreader"
)

// maxWorkbook limits a workbook once expanded. It is below MaxData because cells take several times their size in memory.
const maxWorkbook = 256 << 20

// A sheet holds the cells of a worksheet that are not empty.
type sheet struct {
	name    string
	rows    []xlsxreader.Row
	numbers bool // some cell holds a number
}

func damagedWorkbook(err error) error {
	return fmt.Errorf("the workbook cannot be read (%v); open it and save it again as .xlsx or CSV", err)
}

// readWorkbook returns the text of the first visible sheet that holds a number, or failing that, anything.
func readWorkbook(path string, data []byte, limit int64) (string, []string, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return "", nil, damagedWorkbook(err)
	}
	if err := checkArchive(archive, limit); err != nil {
		return "", nil, err
	}
	tidy, err := tidyWorkbook(archive, limit)
	if err != nil {
		return "", nil, damagedWorkbook(err)
	}
	book, err := xlsxreader.NewReader(tidy.archive.Bytes())
	if err != nil {
		return "", nil, damagedWorkbook(err)
	}
	var chosen sheet
	for _, name := range book.Sheets {
		s, err := readSheet(book, name)
		if err != nil {
			return "", nil, damagedWorkbook(err)
		}
		if s.numbers || chosen.rows == nil {
			chosen = s
		}
		if s.numbers {
			break
		}
	}
	if chosen.rows == nil {
		return "", nil, errors.New("the workbook has no visible sheet with anything in it")
	}
	var notes []string
	if len(tidy.sheets) > 1 {
		notes = append(notes, fmt.Sprintf("%s: of the workbook's %d sheets, only %s is read; to use another, move it to the front", path, len(tidy.sheets), Quote(chosen.name)))
	}
	for _, d := range tidy.sheets[chosen.name] {
		notes = append(notes, locate(path, d.row, "%s", []any{d.text}))
	}
	text, err := chosen.text(limit)
	return text, notes, err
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
	for _, f := range archive.File {
		if f.UncompressedSize64 > left {
			return expandsPast(limit)
		}
		left -= f.UncompressedSize64
	}
	return nil
}

func readSheet(book *xlsxreader.XlsxFile, name string) (s sheet, err error) {
	s.name = name
	// The rows are read to their end even after an error, so that their sender stops.
	for row := range book.ReadRows(name) {
		if row.Error != nil && err == nil {
			err = fmt.Errorf("sheet %s, row %d: %w", Quote(name), row.Index, row.Error)
		}
		row.Cells = slices.DeleteFunc(row.Cells, func(c xlsxreader.Cell) bool { return c.Value == "" })
		if len(row.Cells) > 0 {
			s.rows = append(s.rows, row)
			s.numbers = s.numbers || slices.ContainsFunc(row.Cells, holdsNumber)
		}
	}
	return s, err
}

// holdsNumber reports whether a cell is a number, even one stored as text.
func holdsNumber(c xlsxreader.Cell) bool {
	_, err := strconv.ParseFloat(strings.Replace(c.Value, ",", ".", 1), 64)
	return err == nil && c.Type != xlsxreader.TypeBoolean
}

// text writes row n of the sheet as line n. Empty columns are left out, so a far cell costs little.
func (s sheet) text(limit int64) (string, error) {
	place := map[int]int{}
	var size int64
	for _, row := range s.rows {
		for _, c := range row.Cells {
			place[c.ColumnIndex()] = 0
			size += int64(len(c.Value))
		}
	}
	size += int64(len(s.rows)) * int64(len(place))
	if size > limit {
		return "", expandsPast(limit)
	}
	for n, column := range slices.Sorted(maps.Keys(place)) {
		place[column] = n
	}
	var text strings.Builder
	text.Grow(int(size))
	written, cells := 0, make([]string, len(place))
	for _, row := range s.rows {
		clear(cells)
		for _, c := range row.Cells {
			cell := cellText(c)
			// A sheet of one column may be a pasted transcript, whose lines stay as they are.
			if len(cells) > 1 && strings.ContainsAny(cell, "\t\",;|") {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			cells[place[c.ColumnIndex()]] = cell
		}
		text.WriteString(strings.Repeat("\n", row.Index-written-1))
		text.WriteString(strings.Join(cells, "\t"))
		text.WriteByte('\n')
		written = row.Index
	}
	return text.String(), nil
}

func cellText(c xlsxreader.Cell) string {
	switch c.Type {
	case xlsxreader.TypeBoolean:
		return strconv.FormatBool(c.Value != "0" && c.Value != "false")
	case xlsxreader.TypeNumerical:
		// 1.1 is stored as 1.1000000000000001. Both are the same number, but it may be a name.
		x, err := strconv.ParseFloat(c.Value, 64)
		if err == nil && strings.Contains(c.Value, ".") && !strings.ContainsAny(c.Value, "eE") {
			return strconv.FormatFloat(x, 'f', -1, 64)
		}
	}
	return strings.Join(strings.FieldsFunc(c.Value, func(r rune) bool { return r == '\n' || r == '\r' }), " ")
}
