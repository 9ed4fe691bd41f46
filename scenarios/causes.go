package scenarios

import (
	"fmt"

	"dslsim/channel"
	"dslsim/internal/files/config"
)

// A Cause is a source of noise that λ brings in. It is absent at λ = 0, and its power is proportional to λ.
type Cause struct {
	// Name can stand in a sentence: "the carrier at 1089 kHz".
	Name string
	// Level is its strength at λ = 1, in Unit: "dBm" for a carrier and "dBm/Hz" for an interferer.
	// A source with no single level has 0 "dB", which counts from the strength that the scenario gives it.
	Level float64
	Unit  string
	// Lines are those that receive it.
	Lines []int
}

// LevelAt returns the strength at λ, in Unit. It is -Inf at λ = 0, and NaN below.
func (c Cause) LevelAt(lambda float64) float64 { return c.Level + channel.ToDB(lambda) }

// The units of a Cause.
const (
	unitPower    = "dBm"
	unitDensity  = "dBm/Hz"
	unitRelative = "dB"
)

func carrierCause(c channel.Carrier) Cause {
	return Cause{Name: fmt.Sprintf("the carrier at %g kHz", c.Hz/1e3), Level: c.PowerDBm, Unit: unitPower}
}

func interfererCause(n channel.BandNoise) Cause {
	return Cause{Name: fmt.Sprintf("the interferer in %g-%g kHz", n.Band.Low/1e3, n.Band.High/1e3), Level: n.Level, Unit: unitDensity}
}

// explicitCauses reads [[model.cause]], which names what delta_noise is made of.
func (r *reader) explicitCauses(key config.Value) {
	for _, t := range key.Tables() {
		r.Causes = append(r.Causes, Cause{
			Name:  t.Need("name", `"the carrier at 1089 kHz"`).Text(""),
			Level: t.Need("level", "-50").Number(0, -huge, huge),
			Unit:  t.Need("unit", `"dBm"`).Choice(unitPower, []string{unitPower, unitDensity, unitRelative}),
			Lines: r.names.listOrAll(t.Get("lines")),
		})
		t.Done()
	}
}

// exportedCause is a [[model.cause]].
type exportedCause struct {
	Name  string   `toml:"name"`
	Level float64  `toml:"level"`
	Unit  string   `toml:"unit"`
	Lines []string `toml:"lines"`
}
