// Package advise tries the changes that an operator can make to a binder, and finds which lines each restores.
// A change is a list of settings. It is read as `dslsim run --set` reads it, and then solved and checked.
package advise

import (
	"cmp"
	"context"
	"slices"

	"dslsim/scenarios"
)

// The levers.
const (
	Vectoring  = "vectoring"
	MaxMargin  = "max_margin"
	Backoff    = "backoff"
	Tap        = "tap"
	Profile    = "profile"
	US0        = "us0"
	Protection = "protection"
	Power      = "power"
	SoldRate   = "sold_rate"
)

// An Advice is one change, and what it does at the remedy's λ.
type Advice struct {
	Lever string
	// Set makes the change. It reaches Lines, and Value is what they all get, if that is one word or number.
	Set   []scenarios.Setting
	Lines []int
	Value string
	// Restores and Breaks are the lines that it takes above and below their targets.
	// Slows are the others that lose over a fifth of their rate, and Protects those that come to survive every impulse.
	Restores, Breaks, Slows, Protects []int
	// Mbps, TargetMbps and Holds are per line. Loss is the share of its rate that a line loses.
	Mbps, TargetMbps, Loss []float64
	Holds                  []bool
	// Unpriced says that a protection's cost is missing from the rates, since an efficiency is given.
	Unpriced bool
}

// A Case is a scenario, and how its lines stand at the λ that they are to survive.
type Case struct {
	Scenario *scenarios.Scenario
	Lambda   float64
	Lines    []Line
	// Jumps says that its path jumps, so that a changed binder is traced whatever its size.
	Jumps bool
}

// A Line is how one line stands. Its rates are net.
type Line struct {
	Mbps, TargetMbps, SafeMbps float64
	// SNRMarginDB is at λ = 0.
	SNRMarginDB float64
	// Slack is the share by which the rate may miss the target. OwnTarget says that the target is no default.
	Slack     float64
	OwnTarget bool
	// InNeed says that advice is sought for the line.
	InNeed bool
}

// Holds reports whether the line has its target.
func (l Line) Holds() bool { return l.meets(l.Mbps, l.TargetMbps) }

func (l Line) meets(mbps, target float64) bool { return mbps >= target*(1-l.Slack) }

// where lists the lines that pass a test.
func (c *Case) where(test func(line int) bool) (lines []int) {
	for i := range c.Lines {
		if test(i) {
			lines = append(lines, i)
		}
	}
	return lines
}

// ailing reports whether a line misses a target of its own, so that a cure is sought.
func (c *Case) ailing(i int) bool { return c.Lines[i].InNeed && c.Lines[i].OwnTarget }

// Findings are the best change of each lever that helps, the best first.
type Findings struct {
	Advice []Advice
	// Untried lists the levers that apply, but were left out to save work. Unsolved lists those with a change that could not be solved.
	Untried, Unsolved []string
}

// Find tries the levers that apply to a case.
func Find(ctx context.Context, c *Case) (Findings, error) {
	found := Findings{Advice: []Advice{}}
	chosen, untried := c.affordable(c.changes())
	found.Untried = untried
	for _, changes := range chosen {
		best, unsolved, err := c.bestOf(ctx, changes)
		if err != nil {
			return found, err
		}
		if best != nil {
			found.Advice = append(found.Advice, *best)
		} else if unsolved {
			found.Unsolved = append(found.Unsolved, changes[0].lever)
		}
	}
	slices.SortStableFunc(found.Advice, c.compare)
	return found, nil
}

// The work of a change is counted in couplings: tones × lines².
const (
	// work bounds the sum over all changes.
	work = 32e6
	// trainingWork is how many times more a change costs if lines must train.
	trainingWork = 8
	// restlessWork is the same for a new max_margin_db where the path jumps. Under such crosstalk, training takes all the rounds that it may.
	restlessWork = 200
)

// affordable keeps as many changes as the work allows: each lever's first, then each one's second, and so on.
func (c *Case) affordable(levers [][]change) (chosen [][]change, untried []string) {
	kept, left, most := make([][]change, len(levers)), work, 0
	for _, changes := range levers {
		most = max(most, len(changes))
	}
	for round := range most {
		for n, changes := range levers {
			if round >= len(changes) {
				continue
			}
			if cost := c.cost(changes[round]); cost <= left {
				kept[n], left = append(kept[n], changes[round]), left-cost
			}
		}
	}
	for n, changes := range levers {
		if kept[n] != nil {
			chosen = append(chosen, kept[n])
		} else if changes != nil {
			untried = append(untried, changes[0].lever)
		}
	}
	return chosen, untried
}

func (c *Case) cost(x change) float64 {
	couplings := float64(len(c.Scenario.Model.Crosstalk)) * max(1, x.widens)
	switch {
	case c.keepsModel(x):
		return 0
	case x.lever == MaxMargin && c.Jumps:
		return restlessWork * couplings
	case x.lever == MaxMargin || c.trains():
		return trainingWork * couplings
	}
	return couplings
}

// muchLoss is the share of its rate beyond which a line counts as slowed.
const muchLoss = 0.2

// judge returns what a change does, given the rates and targets that it leads to. It is nil if the change helps no line in need, or sells a rate that does not hold.
func (c *Case) judge(x change, t trial) *Advice {
	a := &Advice{Lever: x.lever, Set: t.set, Lines: x.lines, Value: x.value, Mbps: t.mbps, Protects: t.protects}
	a.Unpriced = slices.ContainsFunc(a.Protects, func(i int) bool { return c.Scenario.Framings[i].BearerShare == 0 })
	for i, l := range c.Lines {
		target, sold := x.targets[i]
		if !sold {
			target = l.TargetMbps
		}
		holds, loss := l.meets(t.mbps[i], target), 0.0
		if t.mbps[i] < l.Mbps {
			loss = 1 - t.mbps[i]/l.Mbps
		}
		a.TargetMbps, a.Holds, a.Loss = append(a.TargetMbps, target), append(a.Holds, holds), append(a.Loss, loss)
		switch {
		case sold && !holds:
			return nil
		case holds && !l.Holds() && (l.OwnTarget || sold):
			a.Restores = append(a.Restores, i)
		case !holds && l.Holds():
			a.Breaks = append(a.Breaks, i)
		case loss > muchLoss:
			a.Slows = append(a.Slows, i)
		}
	}
	if a.Protects == nil && !slices.ContainsFunc(a.Restores, func(i int) bool { return c.Lines[i].InNeed }) {
		return nil
	}
	return a
}

// compare puts the better advice first: it helps more lines, net of those that it breaks; it is a cure, not a lower target; it does less harm.
func (c *Case) compare(a, b Advice) int {
	keys := func(a Advice) []float64 {
		helped := len(c.where(func(i int) bool {
			return c.Lines[i].OwnTarget && slices.Contains(a.Restores, i) || slices.Contains(a.Protects, i)
		}))
		sold, lost, given := 0.0, 0.0, 0.0
		if a.Lever == SoldRate {
			sold = 1
		}
		for i, loss := range a.Loss {
			lost, given = lost+loss, given+a.TargetMbps[i]
		}
		const percent = 100 // smaller losses leave the levers in their own order
		return []float64{float64(len(a.Breaks) - helped), sold, float64(len(a.Breaks)), -given, float64(int(percent * lost))}
	}
	return slices.CompareFunc(keys(a), keys(b), cmp.Compare)
}
