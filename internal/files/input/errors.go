// Package input reads users' text files as they are really saved, and
// collects what is wrong with them.
package input

import (
	"fmt"
	"slices"
	"strings"
)

// maxListed is how many problems of one input are listed before the rest are only counted.
const maxListed = 40

// A Log collects the errors and warnings of one input, so that all can be reported at once.
type Log struct {
	errors   []string
	count    int
	notes    []string
	Warnings []string
}

func locate(file string, line int, format string, args []any) string {
	if line > 0 {
		file = fmt.Sprintf("%s:%d", file, line)
	}
	return file + ": " + fmt.Sprintf(format, args...)
}

// Errorf records an error. Line is 0 if there is none to name.
func (l *Log) Errorf(file string, line int, format string, args ...any) {
	if l.count++; l.count <= maxListed {
		l.errors = append(l.errors, locate(file, line, format, args))
	}
}

// Warnf records a warning.
func (l *Log) Warnf(file string, line int, format string, args ...any) {
	l.Warn(locate(file, line, format, args))
}

// Warn records warnings that name their place already.
func (l *Log) Warn(warnings ...string) {
	l.Warnings = append(l.Warnings, warnings[:min(len(warnings), max(0, maxListed-len(l.Warnings)))]...)
}

// Note records what [Read] had to say of a file. Notes are warnings that follow any errors too, which they may explain.
func (l *Log) Note(notes ...string) {
	for _, note := range notes {
		if !slices.Contains(l.notes, note) {
			l.notes = append(l.notes, note)
			l.Warn(note)
		}
	}
}

// WithNotes returns an error followed by what [Read] had to say of the file, or nil if there is no error.
func WithNotes(err error, notes []string) error {
	if err == nil || len(notes) == 0 {
		return err
	}
	return fmt.Errorf("%w\nnote: %s", err, strings.Join(notes, "\nnote: "))
}

// Include records an error that names its place already.
func (l *Log) Include(err error) {
	if l.count++; l.count <= maxListed {
		l.errors = append(l.errors, err.Error())
	}
}

// Count returns the number of errors so far.
func (l *Log) Count() int { return l.count }

// TakeErrors returns the errors so far, without the notes, and forgets them. It is nil if there are none.
func (l *Log) TakeErrors() error {
	err := (&Log{errors: l.errors, count: l.count}).Err()
	l.errors, l.count = nil, 0
	return err
}

// Err returns all errors as one, a line each, or nil.
func (l *Log) Err() error {
	if l.count == 0 {
		return nil
	}
	text := strings.Join(l.errors, "\n")
	if l.count > maxListed {
		text += fmt.Sprintf("\n… and %d more errors", l.count-maxListed)
	}
	return WithNotes(&Error{text}, l.notes)
}

// An Error is a fault in what the user gave, as opposed to a failure of the program.
type Error struct{ Text string }

func (e *Error) Error() string { return e.Text }

// Errorf returns an [*Error].
func Errorf(format string, args ...any) error { return &Error{fmt.Sprintf(format, args...)} }

// Quote quotes a user's text for a message, cut short if it is long.
func Quote(s string) string {
	if len(s) > 60 {
		return fmt.Sprintf("%q…", strings.ToValidUTF8(s[:60], ""))
	}
	return fmt.Sprintf("%q", s)
}
