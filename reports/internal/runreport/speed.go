package runreport

import (
	"fmt"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// speedVerdict says in one paragraph whether the real lines are as fast as they should be for their attenuation.
func (r *Report) speedVerdict() words.Sentences {
	var s words.Sentences
	switch {
	case r.Speeds == nil:
	case len(r.Margins) == 1:
		r.saySpeed(&s, r.Speeds[0])
	default:
		r.saySpeeds(&s)
	}
	return words.Any(strings.Join(s, " "))
}

// firstBandHz is above the first downstream band of every plan.
const firstBandHz = 4e6

func usualRange(c analysis.SpeedCheck) string {
	return units.Rough(c.LowMbps) + " to " + units.Rough(c.HighMbps)
}

func (r *Report) saySpeed(s *words.Sentences, c analysis.SpeedCheck) {
	basis, attains := "attenuation", fmt.Sprintf("its modem says %.3g", c.AttainableMbps)
	if c.ByLength {
		basis = "length"
	}
	if c.Predicted {
		attains = fmt.Sprintf("this one would attain about %.3g", c.AttainableMbps)
	}
	judgement := map[string]string{"usual": "as fast as it should be", "above": "faster than usual", "below": "slower than usual", "far below": "far below the usual rate"}[c.Verdict()]
	switch p := r.Binder.ProfileOf(c.Line); {
	case judgement != "":
		s.Say("For its %s the line is %s: such lines usually attain %s Mbit/s, and %s.", basis, judgement, usualRange(c), attains)
	case p.Direction == channel.Upstream:
		s.Say("There are no field data to say what rate is usual upstream.")
	case p.Family() == "gfast":
		s.Say("There are no field data to say what rate is usual for G.fast.")
	default:
		s.Say("To learn whether the line is as fast as it should be, give its attenuation.")
	}
	modem := r.modemOf(c.Line)
	slow := strings.HasSuffix(c.Verdict(), "below")
	switch {
	case slow && !c.Predicted && modem != nil && modem.Calibrated && modem.Figures.MarginDB > analysis.UsualMarginDB && modem.AttainableMbps >= c.LowMbps:
		s.Say("Its high margin may explain that.")
	case c.Verdict() == "far below":
		s.Say("Look for a fault in the wiring or a source of noise, and check that the profile is %s.", r.Binder.ProfileOf(c.Line).Name)
	}
	if slow && modem != nil && len(modem.Attenuations) == 1 && modem.Attenuations[0].HighHz > firstBandHz {
		s.Say("But some modems show the attenuation of the first band alone, for which less is usual; if this one does, give it as [%g].", modem.Attenuations[0].GivenDB)
	}
	if c.Capped && modem != nil {
		s.Say("It is a rate cap or a raised target margin, and not the line, that holds it at %g Mbit/s.", modem.Figures.NetMbps)
	}
}

func (r *Report) saySpeeds(s *words.Sentences) {
	byVerdict, users := map[string][]int{}, r.Path.Model.Users
	var capped []int
	for _, c := range r.Speeds {
		if byVerdict[c.Verdict()] = append(byVerdict[c.Verdict()], c.Line); c.Capped {
			capped = append(capped, c.Line)
		}
	}
	var parts words.Sentences
	say := func(lines []int, what string) {
		if lines != nil {
			parts.Say("%s %s %s", words.Names(users, lines), words.Plural(len(lines), "is", "are"), what)
		}
	}
	say(byVerdict["far below"], "far below the usual rate")
	say(byVerdict["below"], "slower than usual")
	say(slices.Sorted(slices.Values(slices.Concat(byVerdict["usual"], byVerdict["above"]))), "as fast as usual, or faster")
	if parts != nil {
		s.Say("Against real lines of the same attenuation, %s.", strings.Join(parts, "; "))
	}
	if capped != nil {
		s.Say("A rate cap or a raised target margin, and not the line, holds back %s.", words.Names(users, capped))
	}
}

// speedSection has a row for each of several lines that have a usual range.
func (r *Report) speedSection() page.Section {
	const fewLines = 12
	g := page.Table{Header: []string{"line", "attainable", "from", "usual range", "verdict"}}
	for _, c := range r.Speeds {
		if from := "the modem"; len(r.Margins) > 1 && c.Verdict() != "unknown" {
			if c.Predicted {
				from = "dslsim"
			}
			g.Rows = append(g.Rows, []string{r.Path.Model.Users[c.Line], fmt.Sprintf("%.3g", c.AttainableMbps), from, usualRange(c), c.Verdict()})
		}
	}
	return page.Section{Heading: "Attainable rates beside the usual ones, in Mbit/s", Folded: len(g.Rows) > fewLines, Table: g}
}

// A speedItem is a line's entry under "speed" in summary.json.
type speedItem struct {
	User       string      `json:"user"`
	Verdict    string      `json:"verdict"`
	Attainable page.Number `json:"attainable_mbps"`
	Predicted  bool        `json:"predicted"`
	Typical    page.Number `json:"typical_mbps"`
	Low        page.Number `json:"usual_low_mbps"`
	High       page.Number `json:"usual_high_mbps"`
	Capped     bool        `json:"capped"`
}

func (r *Report) speedItems() (items []speedItem) {
	for _, c := range r.Speeds {
		items = append(items, speedItem{r.Path.Model.Users[c.Line], c.Verdict(), page.Number(c.AttainableMbps), c.Predicted,
			page.Number(c.TypicalMbps), page.Number(c.LowMbps), page.Number(c.HighMbps), c.Capped})
	}
	return items
}
