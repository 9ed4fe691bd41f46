package store

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"strings"

	"dslsim/analysis/study"
	"dslsim/internal/files/input"
)

// journalName is the file in which draws gather until the study is whole.
const journalName = "study.journal"

// A journal holds its head on the first line, then finished draws in order, each
// followed by a line with its checksum. Whatever a kill leaves half-written is dropped.
type journal struct {
	Source
	head   string
	layout *layout
	end    int64 // where the last whole draw ends
}

// journalHead is the first line of a journal.
type journalHead struct {
	record
	// Columns names the cells of the rows. The first release left it out.
	Columns []string `json:"columns"`
}

// headStart is how the head of every journal begins.
const headStart = `{"format":`

func headLine(p study.Plan, scenario string) string {
	text, _ := json.Marshal(journalHead{record{p, scenario}, columns(p)}) // all its numbers are finite
	return string(text) + "\n"
}

func seal(rows []byte) string { return fmt.Sprintf("%08x\n", crc32.ChecksumIEEE(rows)) }

// sealed returns a draw as the journal holds it.
func sealed(p study.Plan, d study.Draw) []byte {
	rows := encode(p, d)
	return append(rows, seal(rows)...)
}

// readJournal finds the draws that a journal holds now, and changes nothing.
// It returns nil if there is no journal, or one that was killed before its head was whole.
func readJournal(path string) (*journal, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	r := bufio.NewReader(f)
	line, err := r.ReadString('\n')
	if err != nil && err != io.EOF {
		return nil, err
	}
	if err == io.EOF && (strings.HasPrefix(line, headStart) || strings.HasPrefix(headStart, line)) {
		return nil, nil
	}
	j, err := parseHead(path, line)
	if err != nil {
		return nil, input.Errorf("%s: cannot be read as a journal: %v. To start afresh, delete it or choose another --out", path, err)
	}
	for j.count < size(j.Plan) {
		rows, err := j.next(r)
		if err != nil {
			return nil, err
		}
		if rows == nil {
			break
		}
		j.count++
		j.end += int64(len(rows) + len(seal(nil)))
	}
	return j, nil
}

// parseHead returns a journal that has a head and no draws yet.
func parseHead(path, line string) (*journal, error) {
	var head journalHead
	if json.Unmarshal([]byte(line), &head) != nil {
		return nil, errors.New("its first line is not the plan of a study")
	}
	if err := head.check(); err != nil {
		return nil, err
	}
	if head.Columns == nil {
		head.Measures = firstMeasures
		head.Columns = columns(head.Plan)
	}
	l, err := newLayout(head.Plan, head.Columns)
	if err != nil {
		return nil, err
	}
	head.Measures = l.measures
	j := &journal{head: line, layout: l, end: int64(len(line))}
	j.Source = Source{Plan: head.Plan, Draws: j.draws, path: path, scenario: head.Scenario, unknown: l.unknown}
	return j, nil
}

// next returns the rows of the next draw, or nil if it is not whole.
func (j *journal) next(r *bufio.Reader) ([]byte, error) {
	lines := len(j.Plan.Users) + strings.Count(strings.Join(j.Plan.Users, ""), "\n")
	var rows, line []byte
	for range lines + 1 {
		rows = append(rows, line...)
		var err error
		line, err = r.ReadBytes('\n')
		if err == io.EOF {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
	}
	if string(line) != seal(rows) {
		return nil, nil
	}
	return rows, nil
}

// draws yields the draws that were counted, even if a running study has added more since.
func (j *journal) draws(yield func(study.Draw, error) bool) {
	fail := func(err error) { yield(study.Draw{}, fmt.Errorf("%s: %w", j.path, err)) }
	f, err := os.Open(j.path)
	if err != nil {
		fail(err)
		return
	}
	defer f.Close()
	r := bufio.NewReader(f)
	head, _ := r.ReadString('\n')
	if head != j.head {
		fail(errors.New("another run replaced it while it was being read"))
		return
	}
	first, _ := j.Plan.Span()
	for number := first; number < first+j.count; number++ {
		var d study.Draw
		rows, err := j.next(r)
		if err == nil {
			d, err = j.layout.decode(j.layout.reader(bytes.NewReader(rows)), number)
		}
		if err != nil {
			fail(err)
			return
		}
		if !yield(d, nil) {
			return
		}
	}
}

// writeJournal puts a journal with the given draws, which may be nil, in place of the one at path.
// That stays whole until the new one is on the disk.
func writeJournal(path string, p study.Plan, scenario string, draws study.Draws) (*journal, error) {
	j, err := parseHead(path, headLine(p, scenario))
	if err != nil {
		return nil, err
	}
	if draws == nil {
		return j, os.WriteFile(path, []byte(j.head), 0o666)
	}
	f, err := os.Create(path + ".new")
	if err != nil {
		return nil, err
	}
	defer os.Remove(f.Name())
	_, err = f.WriteString(j.head)
	if err == nil {
		err = j.add(f, draws, func() {})
	}
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return nil, err
	}
	return j, os.Rename(f.Name(), path)
}

// extend adds draws after the last whole one, and calls added after each.
func (j *journal) extend(draws study.Draws, added func()) error {
	f, err := os.OpenFile(j.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	err = f.Truncate(j.end)
	if err == nil {
		err = j.add(f, draws, added)
	}
	return errors.Join(err, f.Close())
}

func (j *journal) add(f *os.File, draws study.Draws, added func()) error {
	for d, err := range draws {
		if err != nil {
			return err
		}
		n, err := f.WriteAt(sealed(j.Plan, d), j.end)
		if err != nil {
			return err
		}
		j.count++
		j.end += int64(n)
		added()
	}
	return nil
}
