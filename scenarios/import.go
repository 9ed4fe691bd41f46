package scenarios

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
	"dslsim/scenarios/capture"
)

// captureNoiseDB is how far the noise rises in a scenario made from captures.
const captureNoiseDB = 30

// fromCaptures is the scenario file that stands for some captures.
type fromCaptures struct {
	Name   string `toml:"name"`
	System struct {
		Profile   string `toml:"profile"`
		Direction string `toml:"direction"`
	} `toml:"system"`
	Lines        []capturedLine `toml:"line"`
	Perturbation struct {
		NoiseDB float64 `toml:"noise_db"`
	} `toml:"perturbation"`
}

type capturedLine struct {
	Name          string           `toml:"name"`
	Profile       string           `toml:"profile,omitempty"`
	Bands         [][2]float64     `toml:"bands_khz,omitempty"`
	MeasuredFile  string           `toml:"measured_file"`
	DisturbedFile string           `toml:"disturbed_file,omitempty"`
	ToneGroup     int              `toml:"tone_group,omitzero"`
	PowerDBm      *float64         `toml:"power_dbm"`
	Calibrate     bool             `toml:"calibrate,omitempty"`
	Modem         *capturedFigures `toml:"modem"`
}

type capturedFigures struct {
	RateMbps       *float64 `toml:"rate_mbps"`
	AttainableMbps *float64 `toml:"attainable_mbps"`
	MarginDB       *float64 `toml:"margin_db"`
	PowerDBm       *float64 `toml:"power_dbm"`
}

func known(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}

var scenarioTable = regexp.MustCompile(`(?m)^\s*(\[+\s*(system|model|line|sweep|perturbation)\s*[\].]|(system|model|line)\s*[.=])`)

// isCapture reports whether a file given in place of a scenario is a modem's capture.
func isCapture(path, text string) bool {
	if scenarioTable.MatchString(text) {
		return false
	}
	if capture.Recognise(text) {
		return true
	}
	_, notTOML := toml.Decode(text, &struct{}{})
	return notTOML != nil && !strings.EqualFold(filepath.Ext(path), ".toml")
}

// nameFromFile makes a line's name from its file's, unlike those taken.
func nameFromFile(path string, taken []capturedLine) string {
	const room = 8 // for a number
	stem := strings.TrimSuffix(filepath.Base(path), ".gz")
	stem = strings.TrimSuffix(stem, filepath.Ext(stem))
	stem = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, stem)
	stem = strings.TrimSpace(strings.ToValidUTF8(stem[:min(len(stem), maxNameLength-room)], ""))
	if stem == "" {
		stem = "line"
	}
	name := stem
	for n := 2; slices.ContainsFunc(taken, func(l capturedLine) bool { return l.Name == name }); n++ {
		name = fmt.Sprintf("%s-%d", stem, n)
	}
	return name
}

// add makes a line of a capture, with the profile, bands and figures that it has. It returns a warning if the profile is a guess.
func (s *fromCaptures) add(path string, c *capture.Capture) (warnings []string, err error) {
	p, _ := channel.ProfileByName(c.Profile, c.Direction)
	l := capturedLine{Name: nameFromFile(path, s.Lines), Calibrate: canCalibrate(c)}
	if s.Lines == nil {
		s.Name, s.System.Profile, s.System.Direction, s.Perturbation.NoiseDB = l.Name, p.Name, c.Direction.String(), captureNoiseDB
	}
	if system, _ := channel.ProfileByName(s.System.Profile, c.Direction); system.SpacingHz != p.SpacingHz {
		return nil, input.Errorf("%s: this %s line cannot share a binder with %s, whose tones have another spacing; import them apart", path, p.Name, system.Name)
	}
	if p.Name != s.System.Profile {
		l.Profile = p.Name
	}
	if !c.ProfileStated {
		warnings = append(warnings, fmt.Sprintf("%s: the capture does not state its profile, so it is taken as %s; if that is wrong, name the file as measured_file in a scenario", path, p.Name))
	}
	for _, b := range capturedBands(c, p) {
		l.Bands = append(l.Bands, [2]float64{b.Low / 1e3, b.High / 1e3})
	}
	if !l.Calibrate {
		l.PowerDBm = known(c.PowerDBm)
	}
	s.Lines = append(s.Lines, l)
	return warnings, nil
}

// capturedBands returns a capture's own bands. One that has none gets nil for the
// profile's, unless it is an upstream capture that shows a US0 which the profile lacks.
func capturedBands(c *capture.Capture, p channel.Profile) []channel.Band {
	if c.Bands != nil {
		return bandsOf(c.Bands, p.SpacingHz)
	}
	// The last tone of type A and of the others, and by how many tones a group may pass either.
	const lastOfTypeA, lastOfUS0, overhang = 32, 64, 8
	shows := func(first, end int) bool {
		for k := first; k < end; k++ {
			if has(c.Hlog, k) || has(c.SNR, k) {
				return true
			}
		}
		return false
	}
	var kind string
	switch {
	case c.Direction == channel.Downstream:
		return nil
	case shows(lastOfTypeA+overhang, lastOfUS0) && !shows(lastOfUS0+overhang, 2*lastOfUS0): // or they are the start of DS1
		kind = "m"
	case shows(0, lastOfTypeA):
		kind = "a"
	default:
		return nil
	}
	if withUS0, err := p.WithUS0(kind); err == nil {
		return withUS0.Bands
	}
	return nil
}

func (s *fromCaptures) text() string {
	var text strings.Builder
	encoder := toml.NewEncoder(&text)
	encoder.Indent = ""
	encoder.Encode(s) // of strings and numbers, into memory: it cannot fail
	return text.String()
}

// parseCapture reads a bare capture as a scenario of one line.
func (o Options) parseCapture(path, text string) (*Scenario, error) {
	c, err := capture.Read(path, text, capture.Options{Direction: o.Direction})
	if err != nil {
		return nil, err
	}
	var s fromCaptures
	warnings, err := s.add(path, c)
	if err != nil {
		return nil, err
	}
	r := newReader(path)
	r.options = o
	s.Lines[0].MeasuredFile, r.files = "capture", []givenFile{{"capture", path}}
	if o.Disturbed != "" {
		s.Lines[0].DisturbedFile, s.Perturbation.NoiseDB = "disturbed", 0
		r.files = append(r.files, givenFile{"disturbed", o.Disturbed})
	}
	if slices.ContainsFunc(o.Set, func(set Setting) bool { return set.Key == "system.bands_khz" }) {
		s.Lines[0].Bands = nil // or the line's own bands would hide the setting
	}
	r.log.Warn(warnings...)
	r.FromCapture = true
	return r.scenario(s.text())
}

// An Import is a scenario with a line for each of some captures, which gives the same result as they do.
type Import struct {
	// Warnings say what was not used of each capture, and what was guessed.
	Warnings []string

	scenario fromCaptures
	captures []*capture.Capture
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
	c, err := capture.Read(path, text, capture.Options{Direction: direction})
	if err != nil {
		return input.WithNotes(err, notes)
	}
	// What the bare file cannot do, its import could not do either.
	alone, err := Options{Direction: direction}.parseCapture(path, text)
	if err != nil {
		return err
	}
	if _, err := im.scenario.add(path, c); err != nil {
		return err
	}
	l := &im.scenario.Lines[len(im.scenario.Lines)-1]
	l.MeasuredFile, l.ToneGroup = fmt.Sprintf("line-%d.csv", len(im.scenario.Lines)), 1
	figures := capturedFigures{known(c.NetMbps), known(c.AttainableMbps), known(c.MarginDB), known(c.PowerDBm)}
	if figures != (capturedFigures{}) {
		l.Modem = &figures
	}
	im.captures, im.Warnings = append(im.captures, c), append(im.Warnings, alone.Warnings...)
	return nil
}

// Write writes scenario.toml and a table per line. It calls create once for each.
// Of the captures they hold only the numbers that are used, and so no private details.
func (im *Import) Write(create func(name string, write func(io.Writer) error) error) error {
	err := create("scenario.toml", func(w io.Writer) error {
		_, err := io.WriteString(w, im.scenario.text())
		return err
	})
	for n, c := range im.captures {
		if err == nil {
			err = create(im.scenario.Lines[n].MeasuredFile, func(w io.Writer) error { return writeCapture(w, c) })
		}
	}
	return err
}

func writeCapture(w io.Writer, c *capture.Capture) error {
	header, tones := "tone", 0
	var columns [][]float64
	for n, values := range [][]float64{c.Hlog, c.QLN, c.SNR, c.Bits} {
		if values != nil {
			header += []string{",hlog_db", ",qln_dbm_hz", ",snr_db", ",bits"}[n]
			columns, tones = append(columns, values), max(tones, len(values))
		}
	}
	if columns == nil {
		return errors.New("the capture has no tables")
	}
	return table.Write(w, header, tones, func(row *table.Rows, tone int) {
		row.Int(tone)
		for _, values := range columns {
			row.Float(at(values, tone))
		}
		row.End()
	})
}
