package channel

import (
	"fmt"
	"slices"
	"strings"
)

// A bandPlan divides the VDSL2 spectrum above US0 between the directions.
type bandPlan struct {
	name     string
	down, up []Band
	needs35b bool
}

// bandPlans are the named plans. docs/reference/model.md says which of their edges are unconfirmed.
var bandPlans = []bandPlan{
	{"998ADE17", kHzBands(138, 3750, 5200, 8500, 12000, 17660), kHzBands(3750, 5200, 8500, 12000), false},
	{"998E17", kHzBands(138, 3750, 5200, 8500, 14000, 17660), kHzBands(3750, 5200, 8500, 14000), false},
	{"998ADE30", kHzBands(138, 3750, 5200, 8500, 12000, 24890), kHzBands(3750, 5200, 8500, 12000, 24890, 30000), false},
	{"998ADE35", kHzBands(138, 3750, 5200, 8500, 12000, 35324), kHzBands(3750, 5200, 8500, 12000), true},
	{"998E35", kHzBands(138, 3750, 5200, 8500, 14000, 35324), kHzBands(3750, 5200, 8500, 14000), true},
	{"997", kHzBands(138, 3000, 5100, 7050), kHzBands(3000, 5100, 7050, 12000), false},
	{"north-american", kHzBands(138, 3750, 5200, 8500, 12000, 23000), kHzBands(3750, 5200, 8500, 12000, 23000, 30000), false},
}

// The limit mask of the 35b plans steps down at 30 MHz.
const step35bHz, step35bLimit = 30e6, -73

// us0TopHz is the highest frequency that US0 of any type reaches.
const us0TopHz = 276e3

// BandPlanNames lists the named band plans of VDSL2.
func BandPlanNames() []string {
	var names []string
	for _, plan := range bandPlans {
		names = append(names, plan.name)
	}
	return names
}

// Family returns "adsl", "vdsl2" or "gfast" for a built-in profile.
func (p Profile) Family() string {
	if strings.HasPrefix(p.Name, "adsl") {
		return "adsl"
	}
	family, _, _ := strings.Cut(p.Name, "-")
	return family
}

// TopHz returns the highest frequency that a built-in profile uses by default, in either direction.
func (p Profile) TopHz() float64 {
	top := 0.0
	for _, d := range []Direction{Downstream, Upstream} {
		own, _ := ProfileByName(p.Name, d)
		for _, b := range own.Bands {
			top = max(top, b.High)
		}
	}
	return top
}

// Clip returns the parts of the bands that lie within another.
func (b Band) Clip(bands []Band) []Band {
	var parts []Band
	for _, band := range bands {
		part := Band{max(b.Low, band.Low), min(b.High, band.High)}
		if part.Low < part.High || part == band {
			parts = append(parts, part)
		}
	}
	return parts
}

// WithBandPlan returns a built-in VDSL2 profile with the bands of a named plan, as far as the profile
// reaches. US0 stays as it is. The 35b plans also lower the downstream mask above 30 MHz.
func (p Profile) WithBandPlan(name string) (Profile, error) {
	at := slices.IndexFunc(bandPlans, func(plan bandPlan) bool { return plan.name == name })
	switch {
	case at < 0:
		return p, fmt.Errorf("there is no band plan %q", name)
	case p.Family() != "vdsl2":
		return p, fmt.Errorf("the named band plans are for VDSL2, not for %s", p.Name)
	case bandPlans[at].needs35b && p.Name != "vdsl2-35b":
		return p, fmt.Errorf("%s reaches 35 MHz, which needs the profile vdsl2-35b, not %s", name, p.Name)
	}
	plan, reach := bandPlans[at], Band{0, p.TopHz()}
	if p.Direction == Upstream {
		p.Bands = append(Band{0, us0TopHz}.Clip(p.Bands), reach.Clip(plan.up)...)
		return p, nil
	}
	p.Bands = reach.Clip(plan.down)
	if plan.needs35b {
		p.Mask.Points = append(slices.Clone(p.Mask.Points), Breakpoint{step35bHz, p.Mask.Level(step35bHz)}, Breakpoint{step35bHz, step35bLimit - peakToNominal})
	}
	return p, nil
}

// WithUS0 returns the profile with the lowest upstream band of type "a", "b" or "m", or with "none".
// Downstream begins no lower than where that band ends. For ADSL the types are its annexes.
func (p Profile) WithUS0(kind string) (Profile, error) {
	var us0 []Band
	switch kind {
	case "a":
		us0 = kHzBands(25, 138)
	case "b":
		us0 = kHzBands(120, 276)
	case "m":
		us0 = kHzBands(25, 276)
	case "none":
	default:
		return p, fmt.Errorf("there is no US0 of type %q", kind)
	}
	switch {
	case us0 != nil && (p.Family() == "gfast" || p.Name == "vdsl2-30a"):
		return p, fmt.Errorf("%s has no US0", p.Name)
	case us0 == nil && p.Family() == "adsl":
		return p, fmt.Errorf("without US0, %s would have no upstream band", p.Name)
	case p.Direction == Upstream:
		p.Bands = append(us0, Band{us0TopHz, maxMagnitude}.Clip(p.Bands)...)
	case us0 != nil:
		p.Bands = Band{us0[0].High, maxMagnitude}.Clip(p.Bands)
	}
	return p, nil
}
