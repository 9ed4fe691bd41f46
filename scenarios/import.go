package scenarios

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/scenarios/capture"
	"dslsim/scenarios/internal/importer"
)

var (
	scenarioTable = regexp.MustCompile(`(?m)^\s*\[+\s*(system|model|line|sweep|perturbation)\s*[\].]`)
	scenarioKey   = regexp.MustCompile(`(?m)^\s*(system|model|line)\s*[.=]`)
	tomlRow       = regexp.MustCompile(`(?m)^\s*(\[|[\w.]+\s*=)`)
	// statusRow is a row of a modem's page, which no TOML has outside a comment or string.
	statusRow = regexp.MustCompile(`(?im)^[^#="'\n]*\b(margin|attenuation|snr)\b[^=\n]*\d`)
)

// isCapture reports whether a file given in place of a scenario is something else: a modem's capture or status, or any other text.
func isCapture(path, text string) bool {
	if scenarioTable.MatchString(text) {
		return false
	}
	_, notTOML := toml.Decode(text, &struct{}{})
	isPage, named := notTOML != nil && statusRow.MatchString(text), strings.EqualFold(filepath.Ext(path), ".toml")
	if scenarioKey.MatchString(text) {
		return isPage && !named
	}
	return capture.Recognise(text) || notTOML != nil && !named || isPage && !tomlRow.MatchString(text)
}

// parseCapture reads a bare capture as a scenario of one line.
func (o Options) parseCapture(path, text string) (*Scenario, error) {
	c, err := capture.Read(path, text, capture.Options{Direction: o.Direction, Status: true})
	if err != nil {
		return nil, err
	}
	var s importer.Scenario
	warnings, err := s.Add(path, c)
	if err != nil {
		return nil, err
	}
	r := o.newReader(path)
	switch {
	case !importer.IsStatus(c):
		s.Lines[0].MeasuredFile, r.files = "capture", map[string]string{"capture": path, "disturbed": o.Disturbed}
	case o.Disturbed != "":
		return nil, input.Errorf("%s: a status has no noise by tone to compare with %s; give a capture with QLN or SNR", path, o.Disturbed)
	default:
		r.log.Warn(c.Warnings...)
		r.Assumptions = append(r.Assumptions, c.Notes...)
	}
	if o.Disturbed != "" {
		s.Lines[0].DisturbedFile, s.Perturbation.NoiseDB = "disturbed", 0
	}
	if slices.ContainsFunc(o.Set, func(set Setting) bool { return set.Key == "system.bands_khz" }) {
		s.Lines[0].Bands = nil // or the line's own bands would hide the setting
	}
	r.log.Warn(warnings...)
	r.FromCapture = true
	return r.scenario(s.Text())
}

// An Import is a scenario with a line for each of some captures, which gives the same result as they do.
type Import struct {
	// Warnings say what was not used of each capture, and what was guessed.
	Warnings []string

	scenario importer.Scenario
}

// NewImport reads one direction of each capture.
func NewImport(paths []string, direction channel.Direction) (*Import, error) {
	if len(paths) == 0 || len(paths) > channel.MaxUsers {
		return nil, input.Errorf("an import needs from 1 to %d captures", channel.MaxUsers)
	}
	im := &Import{}
	var faults input.Log
	for _, path := range paths {
		if err := im.add(path, direction); err != nil {
			faults.Include(err)
		}
	}
	if len(paths) > 1 {
		im.scenario.Name = fmt.Sprintf("%d captured lines", len(paths))
	}
	if faults.Count() > 0 {
		return nil, faults.Err()
	}
	return im, nil
}

func (im *Import) add(path string, direction channel.Direction) error {
	text, notes, err := input.Read(path, input.MaxData)
	if err != nil {
		return input.Errorf("%s: %v", path, err)
	}
	c, err := capture.Read(path, text, capture.Options{Direction: direction, Status: true})
	if err != nil {
		return input.WithNotes(err, notes)
	}
	// What the bare file cannot do, its import could not do either.
	alone, err := Options{Direction: direction}.parseCapture(path, text)
	if err != nil {
		return err
	}
	im.Warnings = append(im.Warnings, alone.Warnings...)
	_, err = im.scenario.Add(path, c)
	return err
}

// Write writes scenario.toml and a table per line. It calls create once for each.
// Of the captures they hold only the numbers that are used, and so no private details.
func (im *Import) Write(create func(name string, write func(io.Writer) error) error) error {
	return im.scenario.Write(create)
}
