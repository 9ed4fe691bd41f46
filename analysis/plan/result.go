// Package plan finds what can be sold at every address of a network, binder by binder.
//
// [Run] works on all cores, and keeps finished binders in a journal, so that it resumes after a kill.
// A plan may be cut into shards, which [Merge] joins.
package plan

import (
	"math"
	"strconv"

	"dslsim/analysis/internal/hold"
	"dslsim/scenarios"
)

// Format is the format of the journals and shards that this package makes.
const Format = 1

// A Head is everything that a plan's results depend on, and what its report says of them all.
type Head struct {
	Format       int    `json:"format"`
	Version      string `json:"version"`
	Architecture string `json:"architecture"` // some round differently from others
	InputHash    string `json:"input_hash"`
	// Shard counts from 1. Both are 0 for a whole plan.
	Shard  int `json:"shard"`
	Shards int `json:"shards"`
	// Size is the number of binders, over all shards.
	Size int `json:"binders"`

	Name string `json:"name"`
	// Source holds the arguments with which `dslsim run` reads the same table.
	Source     []string `json:"source"`
	Directions []string `json:"directions"`
	// Columns are the table's unused ones.
	Columns []string `json:"columns"`
	// Lambda is where the noise is that safe rates are for, and Changes says what it changes.
	Lambda      float64            `json:"lambda"`
	Changes     *scenarios.Changes `json:"changes"`
	Caveat      string             `json:"caveat"`
	Assumptions []string           `json:"assumptions"`
	Warnings    []string           `json:"warnings"`
}

// A Result is a plan, or one shard of it.
type Result struct {
	Head
	Binders []Binder
	journal string // the file that the binders gathered in, or ""
}

// A Binder is what was found about the rows that share a binder.
type Binder struct {
	Name string `json:"name"`
	// Lines are in the table's order, for one direction and then for any other.
	Lines []Line `json:"lines"`
	// Faults says why the binder has no results; nil if it has them.
	Faults   []Fault  `json:"faults,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// A Fault is something wrong in a row, or in the binder that begins there.
type Fault struct {
	Row   int    `json:"row"`
	Cause string `json:"cause"`
}

// A Status says whether a line has results.
type Status string

// The statuses. A line is Down if a DSLAM's export has no figures for it. One bad row fails its whole binder, since each line's rate depends on the others.
const (
	OK     Status = "ok"
	Down   Status = "down"
	Failed Status = "failed"
)

// A Line is one direction of one address.
type Line struct {
	scenarios.Address
	Direction string `json:"direction"`
	Status    Status `json:"status"`
	Rates
}

// Rates are those of a run of the line's binder. Target and SNRMarginDB are NaN if the line has no target.
type Rates struct {
	// Sold says that the target is a promise, and not only the rate that the line's modem runs at.
	Sold bool `json:"sold"`
	// Calibrated says that the line is fitted to its modem's figures, and SpareMargin that its rates keep that modem's margin, which is above the scenario's.
	Calibrated  bool `json:"calibrated,omitempty"`
	SpareMargin bool `json:"spare_margin,omitempty"`

	Target      Number `json:"target_mbps"`
	Mbps        Number `json:"mbps"`
	SNRMarginDB Number `json:"snr_margin_db"`
	// Safe is the least rate on the way to the plan's λ, and Worst the nominal one under worst-case crosstalk.
	Safe  Number `json:"safe_mbps"`
	Worst Number `json:"worst_mbps"`
}

func unknown() Rates {
	nan := Number(math.NaN())
	return Rates{Target: nan, Mbps: nan, SNRMarginDB: nan, Safe: nan, Worst: nan}
}

// MissesNow reports whether the line carries less than was sold, which may be just its modem's rate.
func (r Rates) MissesNow() bool { return r.Sold && r.Mbps < r.Target*(1-hold.SyncedTol) }

// MissesUnderNoise reports whether its safe rate is less than was sold. So it is for every line that misses now.
func (r Rates) MissesUnderNoise() bool { return r.Sold && r.Safe < r.Target }

// A Number is stored as text, so that it comes back exactly even if it is not finite.
type Number float64

// MarshalText implements [encoding.TextMarshaler].
func (x Number) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(x), 'g', -1, 64), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (x *Number) UnmarshalText(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	*x = Number(value)
	return err
}
