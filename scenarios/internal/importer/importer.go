// Package importer makes the scenario file that stands for modems' captures, and writes it with its tables.
package importer

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
	"dslsim/internal/framing"
	"dslsim/scenarios/capture"
	"dslsim/scenarios/internal/bytone"
)

// captureNoiseDB is how far the noise rises in a scenario made from captures.
const captureNoiseDB = 30

// MaxNameLength is the most bytes in the name of a line.
const MaxNameLength = 200

// A Scenario is the scenario file that stands for some captures.
type Scenario struct {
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
	MeasuredFile  string           `toml:"measured_file,omitempty"`
	DisturbedFile string           `toml:"disturbed_file,omitempty"`
	ToneGroup     int              `toml:"tone_group,omitzero"`
	AttenuationDB *attenuation     `toml:"attenuation_db"`
	PowerDBm      *float64         `toml:"power_dbm"`
	Calibrate     bool             `toml:"calibrate,omitempty"`
	Modem         *capturedFigures `toml:"modem"`

	capture *capture.Capture
}

// An attenuation is that of the whole line, or of each band if there are any.
type attenuation struct {
	whole float64
	bands []float64
}

func (a attenuation) MarshalTOML() ([]byte, error) {
	if a.bands == nil {
		return fmt.Append(nil, a.whole), nil
	}
	return []byte(strings.ReplaceAll(fmt.Sprint(a.bands), " ", ", ")), nil
}

// IsStatus reports whether a capture is of a status text, and so has figures alone.
func IsStatus(c *capture.Capture) bool { return c.Hlog == nil && c.QLN == nil && c.SNR == nil }

type capturedFigures struct {
	RateMbps       *float64     `toml:"rate_mbps"`
	AttainableMbps *float64     `toml:"attainable_mbps"`
	MarginDB       *float64     `toml:"margin_db"`
	PowerDBm       *float64     `toml:"power_dbm"`
	Protection     framing.Kind `toml:"protection,omitempty"`
	INP            *float64     `toml:"inp"`
	DelayMs        *float64     `toml:"delay_ms"`
	INPRein        *float64     `toml:"inp_rein"`
}

func figuresOf(c *capture.Capture) capturedFigures {
	p := c.Protection
	used := func(key string, x float64) *float64 {
		if !p.Kind.Uses(key) {
			return nil
		}
		return known(x)
	}
	return capturedFigures{known(c.NetMbps), known(c.AttainableMbps), known(c.MarginDB), known(c.PowerDBm),
		p.Kind, used(framing.INPKey, p.INP), used(framing.DelayKey, p.DelayMs), used(framing.ReinKey, p.INPRein)}
}

func known(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}

// CanCalibrate reports whether a capture holds the figures to fit to, and the noise to fit from.
func CanCalibrate(c *capture.Capture) bool {
	return c.NetMbps > 0 && !math.IsNaN(c.MarginDB) && (c.SNR != nil || c.Hlog != nil && c.QLN != nil)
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
	stem = strings.TrimSpace(strings.ToValidUTF8(stem[:min(len(stem), MaxNameLength-room)], ""))
	if stem == "" {
		stem = "line"
	}
	name := stem
	for n := 2; slices.ContainsFunc(taken, func(l capturedLine) bool { return l.Name == name }); n++ {
		name = fmt.Sprintf("%s-%d", stem, n)
	}
	return name
}

// Add makes a line of a capture, with the profile, bands and figures that it has. It returns a warning if the profile is a guess.
func (s *Scenario) Add(path string, c *capture.Capture) (warnings []string, err error) {
	p, _ := channel.ProfileByName(c.Profile, c.Direction)
	l := capturedLine{Name: nameFromFile(path, s.Lines), Calibrate: CanCalibrate(c), capture: c}
	if s.Lines == nil {
		s.Name, s.System.Profile, s.System.Direction, s.Perturbation.NoiseDB = l.Name, p.Name, c.Direction.String(), captureNoiseDB
	}
	if system, _ := channel.ProfileByName(s.System.Profile, c.Direction); system.SpacingHz != p.SpacingHz {
		return nil, input.Errorf("%s: this %s line cannot share a binder with %s, whose tones have another spacing; import them apart", path, p.Name, system.Name)
	}
	if p.Name != s.System.Profile {
		l.Profile = p.Name
	}
	if IsStatus(c) {
		figures := figuresOf(c)
		l.Calibrate, l.Modem = true, &figures
		if c.BandAttenuationDB != nil || !math.IsNaN(c.AttenuationDB) {
			l.AttenuationDB = &attenuation{c.AttenuationDB, c.BandAttenuationDB}
		}
	}
	switch {
	case c.ProfileStated:
	case IsStatus(c):
		warnings = append(warnings, fmt.Sprintf("%s: the status does not state its profile, so by its rates and bands it is taken as %s; if that is wrong, set system.profile", path, p.Name))
	default:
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

// Bands returns the frequencies of ranges of tones.
func Bands(ranges []capture.ToneRange, spacingHz float64) []channel.Band {
	var bands []channel.Band
	for _, b := range ranges {
		bands = append(bands, channel.Band{Low: float64(b.First) * spacingHz, High: float64(b.Last) * spacingHz})
	}
	return bands
}

// capturedBands returns a capture's own bands. One that has none gets nil for the
// profile's, unless it is an upstream capture that shows a US0 which the profile lacks.
func capturedBands(c *capture.Capture, p channel.Profile) []channel.Band {
	if c.Bands != nil {
		return Bands(c.Bands, p.SpacingHz)
	}
	// The last tone of type A and of the others, and by how many tones a group may pass either.
	const lastOfTypeA, lastOfUS0, overhang = 32, 64, 8
	shows := func(first, end int) bool {
		for k := first; k < end; k++ {
			if bytone.Has(c.Hlog, k) || bytone.Has(c.SNR, k) {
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

// Text returns the scenario as TOML.
func (s *Scenario) Text() string {
	var text strings.Builder
	encoder := toml.NewEncoder(&text)
	encoder.Indent = ""
	encoder.Encode(s) // of strings and numbers, into memory: it cannot fail
	return text.String()
}

// Write writes scenario.toml and a table per line that has values by tone. The tables have no place for the modems' figures, so the scenario gets them.
func (s *Scenario) Write(create func(name string, write func(io.Writer) error) error) error {
	for n := range s.Lines {
		l, c := &s.Lines[n], s.Lines[n].capture
		if IsStatus(c) {
			continue
		}
		l.MeasuredFile, l.ToneGroup = fmt.Sprintf("line-%d.csv", n+1), 1
		if figures := figuresOf(c); figures != (capturedFigures{}) {
			l.Modem = &figures
		}
	}
	err := create("scenario.toml", func(w io.Writer) error {
		_, err := io.WriteString(w, s.Text())
		return err
	})
	for _, l := range s.Lines {
		if err == nil && l.MeasuredFile != "" {
			err = create(l.MeasuredFile, func(w io.Writer) error { return writeCapture(w, l.capture) })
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
			row.Float(bytone.At(values, tone))
		}
		row.End()
	})
}
