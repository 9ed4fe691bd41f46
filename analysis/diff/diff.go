// Package diff runs two scenarios, before and after a change, and matches their lines.
package diff

import (
	"context"
	"errors"
	"math"
	"slices"

	"golang.org/x/text/unicode/norm"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/scenarios"
	"dslsim/scenarios/capture"
)

// A Result says what differs between two sides. Every pair in it is before, and then after.
type Result struct {
	// Runs and Directions have a pair for each direction that is compared.
	Runs       [][2]*analysis.Result
	Directions [][2]channel.Direction
	// Lines has an entry per line and direction, with the largest change in rate first. A line that comes or goes changes by all of its rate.
	Lines  []Line
	Inputs []Input
}

// A Line is one line in one direction.
type Line struct {
	Name string
	// Sides has nil where the line is absent.
	Sides [2]*Side
	// Tables holds what both sides' captures give by tone.
	Tables []Table
}

// A Side is a line in one run.
type Side struct {
	*analysis.Result
	Index     int
	Direction channel.Direction
	// Capture is what the line's modem reports, or nil.
	Capture *capture.Capture
}

// An Input is a key that differs. Lines names those on which it does so alike; nil if it is not a line's.
type Input struct {
	scenarios.InputChange
	Lines []string
}

// Run analyses each side as [analysis.Run] does, without remedies or samples. The sides have a scenario for each direction, in the same order.
// Lines are matched by name, and a bare capture with the other side's capture or only line.
func Run(ctx context.Context, before, after []*scenarios.Scenario, opt analysis.Options) (*Result, error) {
	if len(before) != len(after) || len(before) == 0 {
		return nil, errors.New("the two sides need the same number of directions")
	}
	r, show := &Result{}, opt.Progress
	opt.DataOnly, opt.NoRemedies = true, true
	for n := range before {
		pair := [2]*scenarios.Scenario{before[n], after[n]}
		var runs [2]*analysis.Result
		for side, s := range pair {
			if show != nil {
				opt.Progress = func(stage string, share float64) { show(stage, (float64(2*n+side)+share)/float64(2*len(before))) }
			}
			var err error
			if runs[side], err = analysis.Run(ctx, s, opt); err != nil {
				return nil, err
			}
		}
		r.Runs, r.Directions = append(r.Runs, runs), append(r.Directions, [2]channel.Direction{before[n].Direction, after[n].Direction})
		r.match(pair, runs)
	}
	var ranked []Line
	for _, n := range analysis.Rank(len(r.Lines), func(n int) []float64 { return r.Lines[n].changes() }) {
		ranked = append(ranked, r.Lines[n])
	}
	r.Lines = ranked
	return r, nil
}

// match adds the lines and the inputs of one direction.
func (r *Result) match(pair [2]*scenarios.Scenario, runs [2]*analysis.Result) {
	before, after := pair[0], pair[1]
	side := func(n, line int) *Side {
		s := &Side{Result: runs[n], Index: line, Direction: pair[n].Direction}
		if at := slices.IndexFunc(pair[n].Measured, func(m scenarios.MeasuredLine) bool { return m.Line == line }); at >= 0 {
			s.Capture = pair[n].Measured[at].Capture
		}
		return s
	}
	for _, c := range before.ChangedKeys(after) {
		r.addInput(c, "")
	}
	oneLine := before.FromCapture && after.FromCapture || (before.FromCapture || after.FromCapture) && len(before.Model.Users)+len(after.Model.Users) == 2
	matched := make([]bool, len(after.Model.Users))
	for i, name := range before.Model.Users {
		l := Line{Name: name, Sides: [2]*Side{side(0, i)}}
		j := slices.IndexFunc(after.Model.Users, func(other string) bool { return oneLine || norm.NFC.String(other) == norm.NFC.String(name) })
		if j >= 0 && !matched[j] {
			l.Sides[1], matched[j] = side(1, j), true
			l.Tables = tablesOf(l.Sides)
			for _, c := range before.ChangedLineKeys(i, after, j) {
				r.addInput(c, name)
			}
		}
		r.Lines = append(r.Lines, l)
	}
	for j, name := range after.Model.Users {
		if !matched[j] {
			r.Lines = append(r.Lines, Line{Name: name, Sides: [2]*Side{1: side(1, j)}})
		}
	}
}

func (r *Result) addInput(c scenarios.InputChange, line string) {
	at := slices.IndexFunc(r.Inputs, func(in Input) bool { return in.InputChange == c && (in.Lines == nil) == (line == "") })
	if at < 0 {
		at, r.Inputs = len(r.Inputs), append(r.Inputs, Input{InputChange: c})
	}
	if in := &r.Inputs[at]; line != "" && !slices.Contains(in.Lines, line) {
		in.Lines = append(in.Lines, line)
	}
}

// Status is "both", "added" or "removed".
func (l Line) Status() string {
	switch {
	case l.Sides[0] == nil:
		return "added"
	case l.Sides[1] == nil:
		return "removed"
	}
	return "both"
}

// changes returns the keys by which lines are ranked: how far the rate, the SNR margin and the safe rate move, negated.
func (l Line) changes() []float64 {
	const resolution = 1e-9 // below which a change is rounding
	var of [2][3]float64
	for n, s := range l.Sides {
		if s != nil {
			of[n] = [3]float64{s.Margins[s.Index].NominalMbps, s.Margins[s.Index].SNRMarginDB, s.SafeMbps[s.Index]}
		}
	}
	var keys []float64
	for n := range of[0] {
		keys = append(keys, -math.Round(math.Abs(of[1][n]-of[0][n])/resolution))
	}
	return keys
}
