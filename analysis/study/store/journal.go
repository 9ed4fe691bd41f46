package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"dslsim/analysis/study"
	"dslsim/internal/files/input"
	"dslsim/internal/files/journal"
)

// journalName is the file in which draws gather until the study is whole.
const journalName = "study.journal"

// A drawJournal has a record for each finished draw.
type drawJournal struct {
	Source
	file   *journal.File
	layout *layout
}

// journalHead is the first line of a journal.
type journalHead struct {
	record
	// Columns names the cells of the rows. The first release left it out.
	Columns []string `json:"columns"`
}

func headLine(p study.Plan, scenario string) string {
	text, _ := json.Marshal(journalHead{record{p, scenario}, columns(p)}) // all its numbers are finite
	return string(text) + "\n"
}

// readJournal finds the draws that a journal holds now, and changes nothing.
// It returns nil if there is no journal, or one that was killed before its head was whole.
func readJournal(path string) (*drawJournal, error) {
	head, err := journal.ReadHead(path)
	if head == "" || err != nil {
		return nil, err
	}
	j, err := parseHead(path, head)
	if err != nil {
		return nil, input.Errorf("%s: cannot be read as a journal: %v. To start afresh, delete it or choose another --out", path, err)
	}
	if j.file, err = journal.Open(path, head, j.linesPerDraw(), size(j.Plan)); err != nil {
		return nil, err
	}
	j.count = j.file.Count
	return j, nil
}

// parseHead returns a journal that has no file yet.
func parseHead(path, line string) (*drawJournal, error) {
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
	j := &drawJournal{layout: l}
	j.Source = Source{Plan: head.Plan, Draws: j.draws, path: path, scenario: head.Scenario, unknown: l.unknown}
	return j, nil
}

func (j *drawJournal) linesPerDraw() int {
	return len(j.Plan.Users) + strings.Count(strings.Join(j.Plan.Users, ""), "\n")
}

func (j *drawJournal) draws(yield func(study.Draw, error) bool) {
	number, _ := j.Plan.Span()
	for rows, err := range j.file.Records {
		var d study.Draw
		if err == nil {
			d, err = j.layout.decode(j.layout.reader(bytes.NewReader(rows)), number)
		}
		if err != nil {
			yield(study.Draw{}, fmt.Errorf("%s: %w", j.path, err))
			return
		}
		if number++; !yield(d, nil) {
			return
		}
	}
}

// records encodes draws, which may be nil.
func (j *drawJournal) records(draws study.Draws) journal.Records {
	if draws == nil {
		return nil
	}
	return func(yield func([]byte, error) bool) {
		for d, err := range draws {
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(encode(j.Plan, d), nil) {
				return
			}
		}
	}
}

// writeJournal puts a journal with the given draws, which may be nil, in place of the one at path.
func writeJournal(path string, p study.Plan, scenario string, draws study.Draws) (*drawJournal, error) {
	head := headLine(p, scenario)
	j, err := parseHead(path, head)
	if err != nil {
		return nil, err
	}
	if j.file, err = journal.Create(path, head, j.linesPerDraw(), j.records(draws)); err != nil {
		return nil, err
	}
	j.count = j.file.Count
	return j, nil
}

// extend adds draws after the last whole one, and calls added after each.
func (j *drawJournal) extend(draws study.Draws, added func()) error {
	return j.file.Extend(j.records(draws), func() {
		j.count++
		added()
	})
}
