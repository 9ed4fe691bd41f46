package advise

import (
	"slices"
	"strconv"
	"strings"

	"dslsim/scenarios"
)

// A change is one way to use a lever.
type change struct {
	lever, value string
	lines        []int
	// forms are ways to write it, the shortest first. The first that can be read and that took on all its lines is used.
	forms [][]scenarios.Setting
	took  func(s *scenarios.Scenario, line int) bool
	// targets holds the new target of each line that gets one.
	targets map[int]float64
	// widens is how many times as many tones the model may have afterwards; 0 for as many.
	widens float64
}

// shared returns the change that gives some lines one value of a key that [system] has too. It is nil without lines.
func (c *Case) shared(lever, key, value string, lines []int, took func(*scenarios.Scenario, int) bool) []change {
	if lines == nil {
		return nil
	}
	x := change{lever: lever, value: value, lines: lines, took: took}
	if len(lines) == len(c.Lines) {
		x.forms = append(x.forms, []scenarios.Setting{{Key: "system." + key, Value: value}})
	}
	x.forms = append(x.forms, c.perLine(key, lines, func(int) string { return value }))
	return []change{x}
}

// perLine returns the settings that give some lines a value each. All lines, or those of a count, share one if they can.
func (c *Case) perLine(key string, lines []int, value func(line int) string) (set []scenarios.Setting) {
	s := c.Scenario
	alike := func(group []int) bool {
		return len(group) > 1 && !slices.ContainsFunc(group, func(i int) bool { return !slices.Contains(lines, i) || value(i) != value(group[0]) })
	}
	add := func(name string, line int) {
		set = append(set, scenarios.Setting{Key: "line." + name + "." + key, Value: value(line)})
	}
	if alike(c.where(func(int) bool { return true })) {
		add("*", 0)
		return set
	}
	for _, i := range lines {
		name, group := s.Model.Users[i], s.Groups[i]
		members := c.where(func(j int) bool { return s.Groups[j] == group })
		switch {
		case alike(members) && strings.HasPrefix(name, group+"-") && fitsKey(group) && !slices.Contains(s.Model.Users, group):
			if i == members[0] {
				add(group, i)
			}
		case fitsKey(name) && (group == name && len(members) == 1 || !slices.Contains(s.Groups, name)):
			add(name, i)
		default:
			add(strconv.Itoa(i+1), i)
		}
	}
	return set
}

// fitsKey reports whether a name can stand for its line in the key of a setting.
func fitsKey(name string) bool {
	return !strings.Contains(name, "=") && !strings.HasPrefix(name+".", "*.")
}

// list writes a TOML list.
func list[T any](items []T, text func(T) string) string {
	var texts []string
	for _, item := range items {
		texts = append(texts, text(item))
	}
	return "[" + strings.Join(texts, ",") + "]"
}

// number writes a number without the rounding errors of a change of unit.
func number(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }
