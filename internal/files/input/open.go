package input

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
)

// A File is a user's file: text, gzipped text, or an .xlsx workbook. Its methods return UTF-8 with "\n" line ends.
// A sheet has a line for each row, and tabs between the cells. Notes, which name the file, are for the user. Errors do not name it.
type File struct {
	// MostRows, if not 0, refuses a sheet as soon as more of its rows than this hold anything. RowLimit names the reason.
	MostRows int
	RowLimit string

	path  string
	limit int64
	book  *book // nil if the file is text
	text  string
	notes []string
}

// Open reads a file of at most limit bytes, stored or expanded.
func Open(path string, limit int64) (*File, error) {
	data, err := readLimited(path, limit)
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		err = fmt.Errorf("cannot read the file: %w", pathErr.Err)
	}
	if err != nil {
		return nil, err
	}
	return open(path, data, limit)
}

func open(path string, data []byte, limit int64) (f *File, err error) {
	if packing(data) == gzipped {
		data, err = gunzip(data, limit)
		if err != nil {
			return nil, err
		}
	}
	f = &File{path: path, limit: limit}
	if packing(data) == zipped {
		f.limit = min(limit, maxWorkbook)
		f.book, err = openBook(data, f.limit)
	} else if f.text, err = Decode(data); err == nil && isWindows1252(data) {
		f.notes = garbled(path, f.text)
	}
	return f, err
}

// Read opens a file and returns its [File.Text].
func Read(path string, limit int64) (text string, notes []string, err error) {
	f, err := Open(path, limit)
	if err != nil {
		return "", nil, err
	}
	return f.Text(nil)
}

// ReadFile is [Read] without the notes, for files that the program wrote itself.
func ReadFile(path string, limit int64) (string, error) {
	text, _, err := Read(path, limit)
	return text, err
}

// Sheets returns the names of a workbook's visible sheets, in order. Other files have none.
func (f *File) Sheets() (names []string) {
	if f.book != nil {
		for _, s := range f.book.sheets {
			if !s.hidden {
				names = append(names, s.name)
			}
		}
	}
	return names
}

// Sheet returns the sheet of a name, in any letter case, even if it is hidden.
func (f *File) Sheet(name string) (text string, notes []string, err error) {
	if f.book == nil {
		return "", nil, fmt.Errorf("this is not a workbook, so it has no sheet %s", Quote(name))
	}
	at := slices.IndexFunc(f.book.sheets, func(s listedSheet) bool { return strings.EqualFold(strings.TrimSpace(s.name), strings.TrimSpace(name)) })
	if at < 0 {
		names := f.Sheets()
		return "", nil, fmt.Errorf("the workbook has no sheet %s; its sheets are %.60q", Quote(name), names[:min(len(names), maxListed)])
	}
	s, err := f.book.readSheet(f.book.sheets[at], cmp.Or(f.MostRows, maxRows))
	if err != nil {
		return "", nil, err
	}
	return f.sheetText(s, nil)
}

// Text returns the file's text. Of a workbook it returns the first visible sheet whose text fits, if fits is not nil.
// Failing that it returns the first that holds a number, or else anything. A note says which of several sheets was read.
func (f *File) Text(fits func(text string) bool) (text string, notes []string, err error) {
	if f.book == nil {
		return f.text, f.notes, f.affordParsing(f.text)
	}
	var chosen *sheet
	for _, listed := range f.book.sheets {
		if listed.hidden {
			continue
		}
		s, err := f.book.readSheet(listed, cmp.Or(f.MostRows, maxRows))
		if err != nil {
			return "", nil, err
		}
		found := s.numbers
		if fits != nil {
			text, err := s.text(f.limit)
			found = err == nil && fits(text)
		}
		if s.rows != nil && (found || chosen == nil || s.numbers && !chosen.numbers) {
			chosen = s
			if found {
				break
			}
		}
	}
	if chosen == nil {
		return "", nil, errors.New("the workbook has no visible sheet with anything in it")
	}
	if count := len(f.book.sheets); count > 1 {
		notes = []string{fmt.Sprintf("%s: of the workbook's %d sheets, only %s is read; to use another, move it to the front", f.path, count, Quote(chosen.name))}
	}
	return f.sheetText(chosen, notes)
}

func (f *File) sheetText(s *sheet, notes []string) (string, []string, error) {
	if s.long {
		return "", nil, fmt.Errorf("the sheet %s has more than %d rows, which is past %s", Quote(s.name), f.MostRows, cmp.Or(f.RowLimit, "the limit for this table"))
	}
	for _, d := range s.doubts {
		notes = append(notes, locate(f.path, d.row, "%s", []any{d.text}))
	}
	text, err := s.text(f.limit)
	return text, notes, cmp.Or(err, f.affordParsing(text))
}

// affordParsing refuses a text that its reader could not hold. Whatever is read within the limit for TOML may be tried as TOML.
func (f *File) affordParsing(text string) error { return afford(parsingCost(text, f.limit <= MaxTOML)) }
