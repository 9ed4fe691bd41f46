package advise

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"dslsim/channel"
	"dslsim/scenarios"
)

// changes lists each lever's changes, the most promising first.
func (c *Case) changes() [][]change {
	levers := [][]change{c.soldRates()}
	if c.Scenario.Binder == nil {
		return levers
	}
	levers = append(levers, c.protections())
	if c.where(c.ailing) != nil {
		levers = append(levers, c.vectoring(), c.taps(), c.power(), c.us0(), c.backoff(), c.profiles(), c.maxMargins())
	}
	return levers
}

func (c *Case) line(i int) *channel.Line       { return &c.Scenario.Binder.Lines[i] }
func (c *Case) profile(i int) *channel.Profile { return c.Scenario.Binder.ProfileOf(i) }

// modelled reports whether a line is not measured. A capture says nothing of another loop, spectrum or power.
func (c *Case) modelled(i int) bool { return c.line(i).Measured == nil && !c.line(i).Calibrated }

// standard returns a profile as it is defined, without the scenario's changes.
func standard(p *channel.Profile) channel.Profile {
	defined, _ := channel.ProfileByName(p.Name, p.Direction)
	return defined
}

// vectoringDB is the depth of a new vectoring group.
const vectoringDB = 40

// vectoring puts every line that can be vectored into a new group, or into the first if there is one.
func (c *Case) vectoring() []change {
	b := c.Scenario.Binder
	lines := c.where(func(i int) bool {
		grouped := slices.ContainsFunc(b.Vectoring, func(g channel.VectoringGroup) bool { return slices.Contains(g.Lines, i) })
		return !grouped && c.profile(i).Family() != "adsl" && !c.line(i).Measured.HoldsCrosstalk()
	})
	var set []scenarios.Setting
	members, depth := lines, number(vectoringDB)
	if b.Vectoring == nil {
		set = append(set, scenarios.Setting{Key: "vectoring.1.depth_db", Value: depth})
	} else {
		members, depth = slices.Sorted(slices.Values(slices.Concat(b.Vectoring[0].Lines, lines))), number(b.Vectoring[0].DepthDB)
	}
	if lines == nil || len(members) < 2 {
		return nil
	}
	if b.Vectoring != nil || len(members) < len(c.Lines) {
		set = append(set, scenarios.Setting{Key: "vectoring.1.lines", Value: list(members, func(i int) string { return strconv.Quote(c.line(i).Name) })})
	}
	return []change{{lever: Vectoring, value: depth, lines: lines, forms: [][]scenarios.Setting{set}}}
}

// leastSpareDB is the least by which a maximum margin is set above the margin that a line must keep.
const leastSpareDB = 3

// maxMargins cuts back the lines that are not in need. A line needs as much to spare as its noise rises, or less where crosstalk hides that rise.
// A line in need that is cut back itself may have its maximum lifted.
func (c *Case) maxMargins() (changes []change) {
	s := c.Scenario
	neighbour := func(i int) bool { return !c.ailing(i) && !c.line(i).Calibrated }
	changes = c.shared(MaxMargin, "max_margin_db", "none", c.where(func(i int) bool { return c.ailing(i) && c.trained(i) }),
		func(s *scenarios.Scenario, i int) bool { return math.IsInf(s.MaxMarginDB[i], 1) })
	keep, riseDB := 0.0, 0.0
	peaks := s.Model.Peaks()
	for _, i := range c.where(neighbour) {
		keep = max(keep, c.profile(i).MarginDB)
		if db := peaks[i].DB(c.Lambda); db > riseDB {
			riseDB = db
		}
	}
	var tried []float64
	for _, spare := range []float64{riseDB / 2, riseDB + 1, riseDB / 4, 3 * riseDB / 4, leastSpareDB, 4 * leastSpareDB} {
		most := math.Ceil(keep + max(leastSpareDB, spare))
		if slices.Contains(tried, most) {
			continue
		}
		tried = append(tried, most)
		// A line without a target is cut back on the tones that are at the bit cap.
		lines := c.where(func(i int) bool {
			return neighbour(i) && s.MaxMarginDB[i] > most && (!c.Lines[i].OwnTarget || c.Lines[i].SNRMarginDB > most)
		})
		changes = append(changes, c.shared(MaxMargin, "max_margin_db", number(most), lines,
			func(s *scenarios.Scenario, i int) bool { return s.MaxMarginDB[i] == most })...)
	}
	return changes
}

// backoff tries the upstream sets, or shapes the downstream of the lines that start further out.
func (c *Case) backoff() (changes []change) {
	b := c.Scenario.Binder
	if b.Profile.Direction == channel.Upstream {
		lines := c.where(func(i int) bool { return c.profile(i).Family() == "vdsl2" && !c.line(i).SkipsBackoff })
		if lines == nil || len(c.Lines) == 1 {
			return nil
		}
		for _, set := range []string{"etsi-f", "etsi-c", "etsi-d", "etsi-e", "etsi-a"} {
			changes = append(changes, change{lever: Backoff, value: set, lines: lines, forms: [][]scenarios.Setting{{{Key: "system.backoff", Value: set}}}})
		}
		return changes
	}
	exchange := math.Inf(1)
	for _, l := range b.Lines {
		exchange = min(exchange, l.Start)
	}
	lines := c.where(func(i int) bool { return c.line(i).Start > exchange && c.line(i).Shaping == nil && c.modelled(i) })
	if lines == nil {
		return nil
	}
	set := c.perLine("dpbo", lines, func(i int) string { return fmt.Sprintf("{length_m=%s}", number(c.line(i).Start-exchange)) })
	return []change{{lever: Backoff, lines: lines, forms: [][]scenarios.Setting{set},
		took: func(s *scenarios.Scenario, i int) bool { return s.Binder.Lines[i].Shaping != nil }}}
}

// taps takes the bridged taps off the lines in need.
func (c *Case) taps() []change {
	isTap := func(s channel.Section) bool { return s.Tap }
	lines := c.where(func(i int) bool {
		return c.ailing(i) && c.modelled(i) && c.Scenario.Binder.Gains == nil && slices.ContainsFunc(c.line(i).Loop, isTap)
	})
	if lines == nil {
		return nil
	}
	bare := func(i int) channel.Loop { return slices.DeleteFunc(slices.Clone(c.line(i).Loop), isTap) }
	x := change{lever: Tap, lines: lines, took: func(s *scenarios.Scenario, i int) bool {
		return slices.EqualFunc(s.Binder.Lines[i].Loop, bare(i), func(a, b channel.Section) bool { return a.Cable == b.Cable && !a.Tap })
	}}
	// The short form takes the first section's cable to be the line's own, which needs no name.
	for _, short := range []bool{true, false} {
		x.forms = append(x.forms, c.perLine("sections", lines, func(i int) string {
			loop := bare(i)
			return list(loop, func(s channel.Section) string {
				if short && s.Cable == loop[0].Cable {
					return fmt.Sprintf("{length_m=%s}", number(s.Length))
				}
				return fmt.Sprintf("{length_m=%s,cable=%q}", number(s.Length), cableName(s.Cable))
			})
		}))
	}
	return []change{x}
}

func cableName(cable channel.Cable) string {
	for _, name := range channel.CableNames() {
		if known, _ := channel.CableByName(name); known == cable {
			return name
		}
	}
	return ""
}

// otherProfiles says from which profiles a line may move to each. The spacing stays, and it gains bands or, with 8b, power.
var otherProfiles = []struct {
	name string
	from []string
}{
	{"adsl2+", []string{"adsl"}},
	{"vdsl2-17a", []string{"vdsl2-8b", "vdsl2-12a"}},
	{"vdsl2-8b", []string{"vdsl2-12a", "vdsl2-17a", "vdsl2-35b"}},
	{"vdsl2-35b", []string{"vdsl2-8b", "vdsl2-12a", "vdsl2-17a"}},
	{"gfast-212a", []string{"gfast-106a"}},
}

// profiles moves the lines in need to another profile. They must then keep to its power and its reach, whatever the scenario's keys say.
func (c *Case) profiles() (changes []change) {
	const overreach = 1.02 // lets a band end at the round figure above a profile's last tone
	b := c.Scenario.Binder
	for _, other := range otherProfiles {
		limit, _ := channel.ProfileByName(other.name, b.Profile.Direction)
		lines := c.where(func(i int) bool {
			now := standard(c.profile(i))
			gains := limit.TopHz() > now.TopHz() || limit.PowerDBm > now.PowerDBm
			return c.ailing(i) && c.modelled(i) && b.Gains == nil && gains && slices.Contains(other.from, now.Name)
		})
		for _, x := range c.shared(Profile, "profile", other.name, lines, func(s *scenarios.Scenario, i int) bool {
			p := s.Binder.ProfileOf(i)
			return p.Name == other.name && s.Binder.Lines[i].PowerDBm <= limit.PowerDBm && p.Bands[len(p.Bands)-1].High <= overreach*limit.TopHz()
		}) {
			x.widens = float64(len(limit.Tones())) / float64(len(c.Scenario.Model.Tones))
			changes = append(changes, x)
		}
	}
	return changes
}

// us0 gives the lowest upstream band to the lines in need that lack it.
func (c *Case) us0() []change {
	const topHz = 276e3
	has := func(p *channel.Profile) bool {
		return slices.ContainsFunc(p.Bands, func(b channel.Band) bool { return b.Low < topHz })
	}
	lines := c.where(func(i int) bool {
		p := c.profile(i)
		_, err := p.WithUS0("a")
		return c.ailing(i) && c.modelled(i) && p.Direction == channel.Upstream && err == nil && !has(p)
	})
	return c.shared(US0, "us0", "a", lines, func(s *scenarios.Scenario, i int) bool { return has(s.Binder.ProfileOf(i)) })
}

// power raises the lines in need to their profiles' limits.
func (c *Case) power() []change {
	limit := func(i int) float64 { return standard(c.profile(i)).PowerDBm }
	lines := c.where(func(i int) bool { return c.ailing(i) && c.modelled(i) && c.line(i).PowerDBm < limit(i) })
	took := func(s *scenarios.Scenario, i int) bool { return s.Binder.Lines[i].PowerDBm == limit(i) }
	if lines == nil {
		return nil
	}
	if !slices.ContainsFunc(lines, func(i int) bool { return limit(i) != limit(lines[0]) }) {
		return c.shared(Power, "power_dbm", number(limit(lines[0])), lines, took)
	}
	set := c.perLine("power_dbm", lines, func(i int) string { return number(limit(i)) })
	return []change{{lever: Power, lines: lines, forms: [][]scenarios.Setting{set}, took: took}}
}

// soldRates lowers the targets of the lines in need to their safe rates.
// A line that trains to a lower target sends less. So it may need a lower one still, or be beyond this lever.
func (c *Case) soldRates() (changes []change) {
	// The shares of their safe rates that lines which train are offered; at 0 they are left out.
	for _, trainedShare := range []float64{1, 0, 0.8, 0.5, 0.25} {
		x := change{lever: SoldRate, targets: map[int]float64{}}
		for i, l := range c.Lines {
			mbps := l.SafeMbps
			if c.trained(i) {
				mbps *= trainedShare
			}
			if l.InNeed && mbps > 0 {
				x.lines, x.targets[i] = append(x.lines, i), sellable(mbps)
			}
		}
		if x.lines == nil || slices.ContainsFunc(changes, func(y change) bool { return maps.Equal(x.targets, y.targets) }) {
			continue
		}
		x.took = func(s *scenarios.Scenario, i int) bool { return s.Targets[i] == x.targets[i] }
		x.forms = [][]scenarios.Setting{c.targetSettings(x)}
		changes = append(changes, x)
	}
	return changes
}

func (c *Case) targetSettings(x change) []scenarios.Setting {
	if c.Scenario.Binder != nil {
		return c.perLine(c.Scenario.TargetKey, x.lines, func(i int) string { return number(x.targets[i]) })
	}
	all := slices.Clone(c.Scenario.Targets)
	for i, target := range all {
		if sold, ok := x.targets[i]; ok || math.IsNaN(target) {
			all[i] = sold // 0 stands for none
		}
	}
	return []scenarios.Setting{{Key: "model.target_mbps", Value: list(all, func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) })}}
}

// sellable rounds a rate down to three digits, exactly as they will be read.
func sellable(mbps float64) float64 {
	unit := math.Pow10(int(math.Floor(math.Log10(mbps))) - 2)
	rounded, _ := strconv.ParseFloat(number(math.Floor(mbps/unit)*unit), 64)
	return rounded
}
