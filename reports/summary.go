package reports

import (
	"encoding/json"
	"io"
	"math"
)

// summaryFormat is the version of summary.json. Fields may be added without changing it.
const summaryFormat = 1

// A number is written to JSON as null if it is not finite.
type number float64

func (x number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x) + 0)
}

func writeJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

type summary struct {
	Format       int       `json:"format"`
	Model        string    `json:"model"`
	Unique       string    `json:"unique"`
	Lambda       [2]number `json:"lambda"`
	Transitions  int       `json:"transitions"`
	Residual     number    `json:"residual"`
	Name         string    `json:"name"`
	Version      string    `json:"version"`
	InputHash    string    `json:"input_hash"`
	Users        int       `json:"users"`
	Tones        int       `json:"tones"`
	Complete     bool      `json:"complete"`
	StoppedAt    number    `json:"stopped_at"`
	Jumps        int       `json:"jumps"`
	ModelReason  string    `json:"model_reason"`
	UniqueReason string    `json:"unique_reason"`
	Invariancy   []number  `json:"invariancy_interval"`
	Findings     []string  `json:"findings"`
	Assumptions  []string  `json:"assumptions"`
	Notes        []string  `json:"notes"`
	NetRates     bool      `json:"net_rates"`
}

func (r *Run) writeSummary(w io.Writer) error {
	p := r.Path
	s := summary{
		Format: summaryFormat, Model: "game", Unique: r.Uniqueness.Verdict, Lambda: [2]number{number(p.From), number(p.To)},
		Transitions: len(p.Transitions), Residual: number(r.residual()), Name: r.Name, Version: r.Version, InputHash: r.InputHash,
		Users: len(p.Model.Users), Tones: len(p.Model.Tones), Complete: r.Stop == nil, StoppedAt: number(math.NaN()), Jumps: len(p.Jumps),
		ModelReason: p.Structure.Reason, UniqueReason: r.Uniqueness.Reason,
		Findings: r.findings(), Assumptions: append([]string{}, r.Assumptions...), Notes: append([]string{}, r.Notes...),
		NetRates: rates{p.Model}.net(),
	}
	if p.Structure.QP {
		s.Model = "qp"
	}
	if s.Unique == "" {
		s.Unique = "unknown"
	}
	if r.Stop != nil {
		s.StoppedAt = number(r.Stop.Lambda)
	}
	if from, to := r.invariancy(); from <= to {
		s.Invariancy = []number{number(from), number(to)}
	}
	return writeJSON(w, s)
}

// invariancy returns the interval around λ = 0 in which no tone changes state, or NaN if 0 is not in the range.
func (r *Run) invariancy() (from, to float64) {
	if r.Path.From > 0 || r.Path.To < 0 {
		return math.NaN(), math.NaN()
	}
	return r.Path.Interval(0)
}
