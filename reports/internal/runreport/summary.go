package runreport

import (
	"io"
	"math"

	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
)

// summaryFormat is the version of summary.json. Fields may be added without changing it.
const summaryFormat = 1

type summary struct {
	Format       int            `json:"format"`
	Model        string         `json:"model"`
	Unique       string         `json:"unique"`
	Lambda       [2]page.Number `json:"lambda"`
	Transitions  int            `json:"transitions"`
	Residual     page.Number    `json:"residual"`
	Name         string         `json:"name"`
	Version      string         `json:"version"`
	InputHash    string         `json:"input_hash"`
	Users        int            `json:"users"`
	Tones        int            `json:"tones"`
	Complete     bool           `json:"complete"`
	StoppedAt    page.Number    `json:"stopped_at"`
	Jumps        int            `json:"jumps"`
	ModelReason  string         `json:"model_reason"`
	UniqueReason string         `json:"unique_reason"`
	Invariancy   []page.Number  `json:"invariancy_interval"`
	Findings     []string       `json:"findings"`
	Assumptions  []string       `json:"assumptions"`
	Notes        []string       `json:"notes"`
	NetRates     bool           `json:"net_rates"`
	Advice       []adviceItem   `json:"advice"`
	Speed        []speedItem    `json:"speed,omitempty"`
}

func (r *Report) writeSummary(w io.Writer) error {
	p := r.Path
	s := summary{
		Format: summaryFormat, Model: "game", Unique: r.Uniqueness.Verdict, Lambda: [2]page.Number{page.Number(p.From), page.Number(p.To)},
		Transitions: len(p.Transitions), Residual: page.Number(r.residual()), Name: r.Name, Version: r.Version, InputHash: r.InputHash,
		Users: len(p.Model.Users), Tones: len(p.Model.Tones), Complete: r.Stop == nil, StoppedAt: page.Number(math.NaN()), Jumps: len(p.Jumps),
		ModelReason: p.Structure.Reason, UniqueReason: r.Uniqueness.Reason,
		Findings: r.findings(), Assumptions: append([]string{}, r.Assumptions...), Notes: append([]string{}, r.Notes...),
		NetRates: units.RatesOf(p.Model).Net(), Advice: r.adviceItems(), Speed: r.speedItems(),
	}
	if p.Structure.QP {
		s.Model = "qp"
	}
	if s.Unique == "" {
		s.Unique = "unknown"
	}
	if r.Stop != nil {
		s.StoppedAt = page.Number(r.Stop.Lambda)
	}
	if from, to := r.invariancy(); from <= to {
		s.Invariancy = []page.Number{page.Number(from), page.Number(to)}
	}
	return page.WriteJSON(w, s)
}

// invariancy returns the interval around λ = 0 in which no tone changes state, or NaN if 0 is not in the range.
func (r *Report) invariancy() (from, to float64) {
	if r.Path.From > 0 || r.Path.To < 0 {
		return math.NaN(), math.NaN()
	}
	return r.Path.Interval(0)
}
