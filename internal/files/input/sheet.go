package input

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	// A sheet has no more rows and columns than these.
	maxRows, maxColumns = 1 << 20, 1 << 14

	// uncalculated stands in for a formula that has no stored value. As an empty cell it could select a default.
	uncalculated = "formula with no value; open the workbook and save it"
)

// errLong ends the reading of a sheet that has more rows than its reader could use.
var errLong = errors.New("too many rows")

// A sheet holds the cells of a worksheet that are not empty.
type sheet struct {
	name    string
	rows    []row
	numbers bool // some cell holds a number, even as text
	long    bool // it has further rows, which were not read
	doubts  []doubt
}

type row struct {
	number int
	cells  []cell
}

type cell struct {
	column int
	text   string
}

// A doubt is a reason why a sheet may not be read as it looks.
type doubt struct {
	row  int
	text string
}

func (s *sheet) doubt(row int, text string) {
	if !slices.ContainsFunc(s.doubts, func(d doubt) bool { return d.text == text }) {
		s.doubts = append(s.doubts, doubt{row, text})
	}
}

// A sheetReader puts the elements of a worksheet together.
type sheetReader struct {
	sheet
	book     *book
	mostRows int

	lastRow    int
	cells      []cell // of the current row
	nextColumn int
	hasDoubt   bool // about a formula in the current row
	current    storedCell
}

// A storedCell is what the children of a cell's element say.
type storedCell struct {
	value                     []byte
	hasValue, inline, formula bool
}

// readSheet reads a sheet, but stops once it has more than mostRows rows that hold anything.
func (b *book) readSheet(listed listedSheet, mostRows int) (*sheet, error) {
	r := &sheetReader{sheet: sheet{name: listed.name}, book: b, mostRows: mostRows}
	err := b.each(listed.part, r.take)
	if r.long = errors.Is(err, errLong); err != nil && !r.long {
		return nil, damagedWorkbook(err)
	}
	return &r.sheet, nil
}

func (r *sheetReader) take(e *element) error {
	switch c := &r.current; {
	case e.is("v", "c"):
		c.value, c.hasValue = append(c.value[:0], e.text...), true
	case e.is("f", "c"):
		c.formula = true
	case e.isText():
		if !c.inline {
			c.value = c.value[:0]
		}
		c.value, c.inline = append(c.value, e.text...), true
	case e.is("c", "row"):
		return r.endCell(e)
	case e.is("row", "sheetData"):
		return r.endRow(e.get("r"))
	case e.Name.Local == "mergeCell":
		from, to, _ := strings.Cut(e.get("ref"), ":")
		if rowOf(to) > rowOf(from) {
			r.doubt(rowOf(from), "cells are merged down from this row, and all but the first count as empty; if the value is meant for each row, unmerge and fill them")
		}
	}
	return nil
}

func (r *sheetReader) endCell(e *element) error {
	column := r.nextColumn
	if reference := e.get("r"); reference != "" {
		column = columnOf(reference)
	}
	if column < r.nextColumn || column >= maxColumns {
		return fmt.Errorf("the row after %d has a cell out of order or past the last column", r.lastRow)
	}
	c, kind, text := r.current, e.get("t"), string(r.current.value)
	r.current, r.nextColumn = storedCell{value: c.value[:0]}, column+1
	switch {
	case c.inline:
		text = oneLine(text)
	case c.formula && text == "" && (kind != "str" || !c.hasValue):
		text = uncalculated
	case text == "":
	case kind == "s":
		index, err := strconv.Atoi(text)
		if err != nil || index < 0 || index >= len(r.book.shared) {
			return fmt.Errorf("the row after %d refers to a text that is missing", r.lastRow)
		}
		text = r.book.shared[index]
	case kind == "b":
		text = strconv.FormatBool(text != "0" && text != "false")
	case kind == "e" && !IsCellError(text):
		text = "#VALUE!"
	case kind == "" || kind == "n":
		style, _ := strconv.Atoi(e.get("s"))
		text = numberText(text, style >= 0 && style < len(r.book.dates) && r.book.dates[style])
	default:
		text = oneLine(text)
	}
	r.hasDoubt = r.hasDoubt || c.formula && (r.book.stale || text == uncalculated)
	if text != "" {
		r.cells, r.numbers = append(r.cells, cell{column, text}), r.numbers || IsNumber(text)
	}
	return nil
}

// IsNumber reports whether a cell is a number, with a decimal point or comma.
func IsNumber(text string) bool {
	const longest = 100 // a longer text is not worth the time to try
	_, err := strconv.ParseFloat(strings.Replace(text[:min(len(text), longest)], ",", ".", 1), 64)
	return err == nil
}

func (r *sheetReader) endRow(stated string) error {
	number, _ := strconv.Atoi(stated)
	if stated == "" || stated == "0" {
		number = r.lastRow + 1
	}
	if number <= r.lastRow || number > maxRows {
		return fmt.Errorf("row %s is out of order or past the last", Quote(stated))
	}
	if r.hasDoubt {
		r.doubt(number, "a formula here may never have been calculated, and only its stored value is read; open the workbook, recalculate it and save it")
	}
	if len(r.cells) > 0 {
		r.rows = append(r.rows, row{number, slices.Clone(r.cells)})
	}
	r.lastRow, r.cells, r.nextColumn, r.hasDoubt = number, r.cells[:0], 0, false
	if len(r.rows) > r.mostRows {
		return errLong
	}
	return nil
}

// rowOf returns the row of a reference such as B12, or 0.
func rowOf(reference string) int {
	row, _ := strconv.Atoi(strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
	return row
}

// columnOf returns the column of a reference: 0 for A1, 26 for AA1, and -1 for what is none.
func columnOf(reference string) (column int) {
	for _, letter := range strings.ToUpper(strings.TrimRight(reference, "0123456789")) {
		if letter < 'A' || letter > 'Z' || column > maxColumns {
			return -1
		}
		column = 26*column + int(letter-'A') + 1
	}
	return column - 1
}

// text writes row n of the sheet as line n. Empty columns are left out, so a far cell costs little.
func (s *sheet) text(limit int64) (string, error) {
	var columns []int
	var size int64
	for _, row := range s.rows {
		for _, c := range row.cells {
			if at, found := slices.BinarySearch(columns, c.column); !found {
				columns = slices.Insert(columns, at, c.column)
			}
			size += int64(len(c.text))
		}
	}
	size += int64(len(s.rows)) * int64(len(columns))
	if size > limit {
		return "", expandsPast(limit)
	}
	if err := afford(perByte * size); err != nil {
		return "", err
	}
	var text strings.Builder
	text.Grow(int(size))
	written, cells := 0, make([]string, len(columns))
	for _, row := range s.rows {
		clear(cells)
		for _, c := range row.cells {
			// A sheet of one column may be a pasted transcript, whose lines stay as they are.
			if len(cells) > 1 && strings.ContainsAny(c.text, "\t\",;|") {
				c.text = `"` + strings.ReplaceAll(c.text, `"`, `""`) + `"`
			}
			at, _ := slices.BinarySearch(columns, c.column)
			cells[at] = c.text
		}
		text.WriteString(strings.Repeat("\n", row.number-written-1))
		text.WriteString(strings.Join(cells, "\t"))
		text.WriteByte('\n')
		written = row.number
	}
	return text.String(), nil
}
