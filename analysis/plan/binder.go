package plan

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dslsim/analysis/internal/advise"
	"dslsim/analysis/internal/hold"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// MostLines is the most rows of one binder in a plan. The work grows with the cube of their number, and no real binder has as many pairs.
const MostLines = 200

// survey works out one binder. If that fails, the result says why.
func survey(ctx context.Context, n *scenarios.Network, binder int) Binder {
	b, addresses := Binder{Name: n.Binders[binder]}, n.Addresses(binder)
	each, err := read(ctx, n, binder, addresses)
	b.Warnings = scenarios.Warnings(each)
	for _, s := range each {
		var rates []Rates
		if rates, err = ratesOf(ctx, s); err != nil {
			err = fmt.Errorf("%v: %w", s.Direction, err)
			break
		}
		for _, a := range addresses {
			b.Lines = append(b.Lines, linesAt(a, s, rates)...)
		}
	}
	if err != nil {
		b.Lines, b.Faults = nil, faultsOf(err, n.Path, addresses[0].Row)
		for _, direction := range n.Directions() {
			for _, a := range addresses {
				b.Lines = append(b.Lines, Line{a, direction, Failed, unknown()})
			}
		}
	}
	return b
}

func read(ctx context.Context, n *scenarios.Network, binder int, addresses []scenarios.Address) ([]*scenarios.Scenario, error) {
	if len(addresses) > MostLines {
		return nil, fmt.Errorf("its %d rows are too many for one binder, which may have %d; only the pairs of one bundle, usually 10 to 100, disturb each other, so add a column binder that names each bundle",
			len(addresses), MostLines)
	}
	return n.Read(ctx, binder)
}

// linesAt returns the lines of a row: one, unless it has a count.
func linesAt(a scenarios.Address, s *scenarios.Scenario, rates []Rates) (lines []Line) {
	first := slices.Index(s.Rows, a.Row)
	if first < 0 {
		return []Line{{a, s.Direction.String(), Down, unknown()}}
	}
	for i := first; i < len(s.Rows) && s.Rows[i] == a.Row; i++ {
		lines = append(lines, Line{a, s.Direction.String(), OK, rates[i]})
	}
	for n := range lines {
		if a.Name == "" || len(lines) > 1 {
			lines[n].Name = s.Model.Users[first+n]
		}
	}
	return lines
}

// ratesOf traces a binder as far as the noise that it is to survive.
func ratesOf(ctx context.Context, s *scenarios.Scenario) ([]Rates, error) {
	m, lambda := s.Model, remedyLambda(s)
	path, err := dsl.Trace(ctx, m, 0, max(0, lambda), nil)
	if err != nil {
		return nil, err
	}
	var end *dsl.Solution
	if lambda >= 0 {
		if end, err = path.At(path.To); err != nil {
			return nil, err
		}
	}
	nominal, err := path.At(0)
	if err != nil {
		return nil, err
	}
	safe, err := hold.SafeRates(ctx, path, nominal, end, lambda)
	if err != nil {
		return nil, err
	}
	worst, err := worstRates(ctx, s, nominal)
	if err != nil {
		return nil, fmt.Errorf("under worst-case crosstalk: %w", err)
	}
	var rates []Rates
	for i, mbps := range advise.NetRates(m, nominal) {
		if math.IsNaN(safe[i]) {
			return nil, fmt.Errorf("the safe rate of %q cannot be found; `dslsim run` says why", m.Users[i])
		}
		target := s.Targets[i]
		margin := m.SNRMarginDB(i, nominal.Power, nominal.Floor, m.BitsFor(i, target))
		rates = append(rates, Rates{Sold: target > 0, Target: Number(target), Mbps: Number(mbps), SNRMarginDB: Number(margin), Safe: Number(safe[i]), Worst: Number(worst[i])})
	}
	for _, l := range s.Measured {
		r := &rates[l.Line]
		r.Sold, r.Calibrated, r.SpareMargin = r.Sold && !l.ModemsTarget, l.Calibrated, l.ModemsTarget && m.Modem(l.Line).MarginDB > s.Binder.Profile.MarginDB
	}
	return rates, nil
}

func remedyLambda(s *scenarios.Scenario) float64 {
	low, high := s.Model.Domain()
	return hold.RemedyLambda(s, max(s.From, low), min(s.To, high))
}

// worstRates returns the nominal rates with no offset from the worst-case crosstalk.
func worstRates(ctx context.Context, s *scenarios.Scenario, nominal *dsl.Solution) ([]float64, error) {
	worst, err := s.With(ctx, scenarios.Setting{Key: "system.fext_offset_db", Value: "0"})
	if err != nil {
		return nil, err
	}
	sol, err := dsl.Settle(ctx, worst.Model, 0, nominal.Power)
	if err != nil {
		return nil, err
	}
	return advise.NetRates(worst.Model, sol), nil
}

// faultsOf splits an error into its faults. One that names no row of the table goes to the binder's first.
func faultsOf(err error, path string, firstRow int) (faults []Fault) {
	for text := range strings.SplitSeq(err.Error(), "\n") {
		fault := Fault{firstRow, text}
		if rest, ours := strings.CutPrefix(text, path+":"); ours {
			number, cause, _ := strings.Cut(rest, ":")
			if row, err := strconv.Atoi(number); err == nil {
				fault = Fault{row, strings.TrimSpace(cause)}
			}
		}
		if !strings.HasPrefix(text, "note: ") {
			faults = append(faults, fault)
		}
	}
	return faults
}
