package scenarios

import (
	"context"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/input"
)

// Options adjusts how a scenario is read. The zero value is the default.
type Options struct {
	// Set changes keys of the scenario, in order.
	Set []Setting
	// Admit, if not nil, is told the model's size before the model is allocated.
	// An error from it ends the reading, and is returned.
	Admit func(lines, tones int) error
	// Context, if not nil, can interrupt the training of the lines.
	Context context.Context
	// Direction is the one to read from a capture that is given in place of a scenario. Disturbed may
	// name a second capture, for the noise at λ = 1; without one, the noise rises by 30 dB.
	Direction channel.Direction
	Disturbed string
	// BothDirections has [Options.Directions] read both directions of a capture.
	BothDirections bool
	// AddLines are lines that join the scenario's, each written as KEY=VALUE,KEY=VALUE.
	AddLines []string
	// Sheet names a workbook's sheet of lines. For a table of lines that is given in place of a scenario,
	// Base may name a scenario that supplies the rest, and Binder may choose one binder's rows.
	Sheet, Base, Binder string

	takesBoth bool
	opened    *input.File
	network   *networkBinder
}

// Load reads a scenario file with the default options.
func Load(path string) (*Scenario, error) { return Options{}.Load(path) }

// Parse reads a scenario from its text, with the default options.
// The path names it in messages, and other files are found relative to it.
func Parse(path, text string) (*Scenario, error) { return Options{}.Parse(path, text) }

// Load reads a scenario file, a modem's capture as a scenario of one line, or a table of lines as one binder.
func (o Options) Load(path string) (*Scenario, error) {
	var text string
	var notes []string
	f, err := input.Open(path, input.MaxTOML)
	if err == nil {
		text, notes, err = f.Text(isLinesTable)
	}
	switch {
	case err != nil:
		return nil, input.Errorf("%s: %v", path, err)
	case isCapture(path, text) && (o.Sheet+o.Base+o.Binder != "" || isLinesTable(text)):
		o.opened = f // a pipe cannot be read again
		return o.loadTable(path)
	case o.Base+o.Binder != "":
		return nil, input.Errorf("%s: is a scenario, and --scenario and --binder are for a table of lines; name the table first", path)
	}
	s, err := o.Parse(path, text)
	if err != nil {
		return nil, input.WithNotes(err, notes)
	}
	// A capture that stands for a scenario is read again as its table, with the same notes.
	notes = slices.DeleteFunc(notes, func(note string) bool { return slices.Contains(s.Warnings, note) })
	s.Warnings = append(notes, s.Warnings...)
	return s, nil
}

// admit reports whether a model of this size may be allocated. A size past the
// model's own limits is let through, to be refused as bad input.
func (r *reader) admit(lines, tones int) bool {
	if r.options.Admit != nil && channel.CheckSize(lines, tones) == nil {
		r.failure = r.options.Admit(lines, tones)
	}
	return r.failure == nil
}

// Parse reads a scenario from its text, as the function [Parse] does.
func (o Options) Parse(path, text string) (s *Scenario, err error) {
	if o.network == nil && isCapture(path, text) {
		s, err = o.parseCapture(path, text)
	} else {
		s, err = o.newReader(path).scenario(text)
	}
	if err == nil {
		s.origin = origin{options: o, path: path, text: text}
	}
	return s, err
}
