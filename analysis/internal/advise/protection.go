package advise

import (
	"math"
	"slices"

	"dslsim/internal/framing"
	"dslsim/scenarios"
)

// survives reports whether a line's protection gets it through all the impulses that reach it.
func survives(l framing.Line) bool {
	return l.Impulses == nil || l.System.Survives(l.Protection, l.Impulses...)
}

// protections protects the lines that do not survive their impulses, and finds a cheaper protection for those in need. It tries both together, and each alone.
func (c *Case) protections() (changes []change) {
	framings := c.Scenario.Framings
	wanted := make([]framing.Protection, len(framings))
	var exposed, cheaper []int
	for i, l := range framings {
		// Without impulses to go by, the line keeps its INP.
		p := l.System.Complete(framing.Protection{Kind: framing.Retransmission, INP: l.INP, INPRein: math.NaN(), DelayMs: math.NaN()})
		if l.Impulses != nil {
			p = l.Best(l.Impulses...)
		}
		switch wanted[i] = p; {
		case p.Kind == framing.Unstated:
		case !survives(l):
			exposed = append(exposed, i)
		case c.ailing(i) && l.Kind != framing.Unstated && l.Share(p) > l.Share(l.Protection):
			cheaper = append(cheaper, i)
		}
	}
	groups := [][]int{slices.Sorted(slices.Values(slices.Concat(exposed, cheaper)))}
	if exposed != nil && cheaper != nil {
		groups = append(groups, exposed, cheaper)
	}
	for _, lines := range groups {
		if len(lines) > 0 {
			changes = append(changes, c.protect(lines, wanted))
		}
	}
	return changes
}

// protect returns the change that gives some lines the protections wanted for them.
func (c *Case) protect(lines []int, wanted []framing.Protection) change {
	x := change{lever: Protection, lines: lines, took: func(s *scenarios.Scenario, i int) bool {
		excess, _ := s.Framings[i].Excess(wanted[i])
		return s.Framings[i].Protection == wanted[i] && excess == ""
	}}
	alike := !slices.ContainsFunc(lines, func(i int) bool { return wanted[i] != wanted[lines[0]] })
	var ofSystem, ofLines []scenarios.Setting
	for n, key := range []string{framing.KindKey, framing.INPKey, framing.DelayKey, framing.ReinKey} {
		value := func(i int) string {
			p := wanted[i]
			return []string{string(p.Kind), number(p.INP), number(p.DelayMs), number(p.INPRein)}[n]
		}
		if users := slices.DeleteFunc(slices.Clone(lines), func(i int) bool { return !wanted[i].Kind.Uses(key) }); len(users) > 0 {
			ofSystem = append(ofSystem, scenarios.Setting{Key: "system." + key, Value: value(users[0])})
			ofLines = append(ofLines, c.perLine(key, users, value)...)
		}
	}
	if alike {
		x.value = wanted[lines[0]].String()
	}
	if alike && len(lines) == len(c.Lines) {
		x.forms = append(x.forms, ofSystem)
	}
	x.forms = append(x.forms, ofLines)
	return x
}

// protected lists the lines that survive their impulses only in a changed scenario.
func (c *Case) protected(s *scenarios.Scenario) []int {
	return c.where(func(i int) bool {
		return i < len(s.Framings) && !survives(c.Scenario.Framings[i]) && survives(s.Framings[i])
	})
}
