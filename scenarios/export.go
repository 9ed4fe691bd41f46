package scenarios

import (
	"io"
	"math"
	"slices"

	"github.com/BurntSushi/toml"

	"dslsim/channel"
	"dslsim/internal/files/table"
)

// exported is the explicit form of a scenario file.
type exported struct {
	Name  string `toml:"name"`
	Model struct {
		Users         []string  `toml:"users"`
		Budget        []float64 `toml:"budget"`
		DeltaBudget   []float64 `toml:"delta_budget"`
		TonesFile     string    `toml:"tones_file"`
		CrosstalkFile string    `toml:"crosstalk_file"`
		Targets       []float64 `toml:"target_mbps,omitempty"`
		NoiseRise     []float64 `toml:"noise_rise"`
		Direction     string    `toml:"direction"`
		SpacingHz     float64   `toml:"spacing_hz"`
		SymbolRate    float64   `toml:"symbol_rate"`
		GapDB         float64   `toml:"gap_db"`
		BitCap        float64   `toml:"bit_cap"`
		MarginDB      []float64 `toml:"margin_db,omitempty"`
		Efficiency    []float64 `toml:"efficiency,omitempty"`
		UserGapDB     []float64 `toml:"user_gap_db,omitempty"`
		Flat          []bool    `toml:"flat,omitempty"`
		Trained       []bool    `toml:"trained,omitempty"`
		Calibrated    []bool    `toml:"calibrated,omitempty"`
		exportedFraming

		Causes []exportedCause `toml:"cause,omitempty"`
	} `toml:"model"`
	Sweep struct {
		Lambda      []float64 `toml:"lambda"`
		At          []float64 `toml:"at,omitempty"`
		TargetShare float64   `toml:"target_share"`
	} `toml:"sweep"`
	Impulses []exportedImpulse `toml:"impulse,omitempty"`
	Remedy   *exportedChoice   `toml:"remedy"`
	Compare  *exportedChoice   `toml:"compare"`
}

type exportedChoice struct {
	Lambda *float64 `toml:"lambda"`
	Lines  []string `toml:"lines,omitempty"`
	Group  []string `toml:"group,omitempty"`
}

// Export writes the scenario in explicit form and full precision, as
// scenario.toml, tones.csv and crosstalk.csv. It calls create once for each.
func (s *Scenario) Export(create func(name string, write func(io.Writer) error) error) error {
	m, users := s.Model, len(s.Model.Users)
	names := table.Cells(m.Users)
	err := create("scenario.toml", func(w io.Writer) error {
		encoder := toml.NewEncoder(w)
		encoder.Indent = ""
		return encoder.Encode(s.explicitForm())
	})
	if err != nil {
		return err
	}
	header := "tone,user,noise,delta_noise,mask"
	if m.Gain != nil {
		header += ",direct_gain"
	}
	if m.UntrainedMask != nil {
		header += ",untrained_mask"
	}
	err = create("tones.csv", func(w io.Writer) error {
		return table.Write(w, header, len(m.Noise), func(r *table.Rows, v int) {
			r.Int(m.Tones[v/users]).Raw(names[v%users]).Float(m.Noise[v], m.DeltaNoise[v], emptyIfUnbounded(m.Mask[v]))
			if m.Gain != nil {
				r.Float(m.Gain[v])
			}
			if m.UntrainedMask != nil {
				r.Float(emptyIfUnbounded(m.UntrainedMask[v]))
			}
			r.End()
		})
	})
	if err != nil {
		return err
	}
	return create("crosstalk.csv", func(w io.Writer) error {
		return table.Write(w, "tone,victim,disturber,coefficient", len(m.Noise), func(r *table.Rows, v int) {
			for j, a := range m.Crosstalk[v*users : (v+1)*users] {
				if a != 0 && j != v%users {
					r.Int(m.Tones[v/users]).Raw(names[v%users]).Raw(names[j]).Float(a).End()
				}
			}
		})
	})
}

func emptyIfUnbounded(mask float64) float64 {
	if math.IsInf(mask, 1) {
		return math.NaN()
	}
	return mask
}

// gapDB returns a gap in dB, without the rounding errors of its conversion.
func gapDB(gap float64) float64 { return math.Round(1e10*channel.ToDB(gap)) / 1e10 }

// unlessAll returns a value for each modem, or nil if all have the default.
func unlessAll[T comparable](modems []channel.Modem, fallback T, value func(channel.Modem) T) []T {
	var values []T
	for _, modem := range modems {
		values = append(values, value(modem))
	}
	if !slices.ContainsFunc(values, func(x T) bool { return x != fallback }) {
		return nil
	}
	return values
}

func (s *Scenario) explicitForm() exported {
	m := s.Model
	e := exported{Name: s.Name}
	x := &e.Model
	x.Users, x.Budget, x.DeltaBudget, x.NoiseRise = m.Users, m.Budget, m.DeltaBudget, m.NoiseRise
	x.TonesFile, x.CrosstalkFile = "tones.csv", "crosstalk.csv"
	x.SpacingHz, x.SymbolRate, x.BitCap = m.SpacingHz, m.SymbolRate, m.BitCap
	x.Direction, x.GapDB = s.Direction.String(), gapDB(m.Gap)
	x.MarginDB = unlessAll(m.Modems, 0, func(modem channel.Modem) float64 { return modem.MarginDB })
	x.Efficiency = unlessAll(m.Modems, 1, func(modem channel.Modem) float64 { return modem.Efficiency })
	x.UserGapDB = unlessAll(m.Modems, x.GapDB, func(modem channel.Modem) float64 { return gapDB(modem.Gap) })
	x.Flat = unlessAll(m.Modems, false, func(modem channel.Modem) bool { return modem.Flat })
	x.Calibrated = unlessAll(m.Modems, false, func(modem channel.Modem) bool { return modem.Calibrated })
	x.Trained = unlessAll(m.Modems, false, func(modem channel.Modem) bool { return modem.Trained })
	s.exportFraming(&e)
	if s.HasTargets() {
		x.Targets = slices.Clone(s.Targets)
		for i, target := range x.Targets {
			if math.IsNaN(target) {
				x.Targets[i] = 0
			}
		}
	}
	e.Sweep.Lambda, e.Sweep.At, e.Sweep.TargetShare = []float64{s.From, s.To}, s.At, s.TargetShare
	named := func(users []int) (names []string) {
		for _, i := range users {
			names = append(names, m.Users[i])
		}
		return names
	}
	for _, c := range s.Causes {
		x.Causes = append(x.Causes, exportedCause{c.Name, c.Level, c.Unit, named(c.Lines)})
	}
	if s.Remedy.Asked {
		if e.Remedy = (&exportedChoice{Lines: named(s.Remedy.Users)}); !math.IsNaN(s.Remedy.Lambda) {
			e.Remedy.Lambda = &s.Remedy.Lambda
		}
	}
	if s.Compare.Lambda != 0 || s.Compare.Group != nil {
		e.Compare = &exportedChoice{Lambda: &s.Compare.Lambda, Group: named(s.Compare.Group)}
	}
	return e
}

// HasTargets reports whether any line has a target of its own.
func (s *Scenario) HasTargets() bool {
	return slices.ContainsFunc(s.Targets, func(target float64) bool { return !math.IsNaN(target) })
}
