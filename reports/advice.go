package reports

import (
	"fmt"
	"slices"
	"strings"

	"dslsim/parametric/robust"
)

// advice says what would help: less power from the neighbours, or more on the lines that fail.
func (r *Run) advice() (s sentences) {
	r.sayDominances(&s)
	r.sayRemedies(&s)
	return s
}

func (r *Run) sayDominances(s *sentences) {
	m := r.Path.Model
	var victims, atCap, aboveTarget []int
	least := 100
	for _, d := range r.Dominances {
		victims, atCap, aboveTarget = append(victims, d.Victim), append(atCap, d.AtCap...), append(aboveTarget, d.AboveTarget...)
		least = min(least, int(100*d.Share))
	}
	var causes sentences
	if atCap != nil {
		causes.say("%s (at the bit cap)", nameList(m, slices.Compact(slices.Sorted(slices.Values(atCap)))))
	}
	if aboveTarget != nil {
		causes.say("%s (far above target)", nameList(m, slices.Compact(slices.Sorted(slices.Values(aboveTarget)))))
	}
	if causes != nil {
		s.say("Crosstalk from %s dominates the noise of %s: lines with power to spare cause at least %d%% of it. Deployed modems cut such power back; set max_margin_db to model that.",
			strings.Join(causes, " and "), nameList(m, victims), least)
	}
}

// inNeed lists the lines that are below target under the remedies' noise, the weakest first.
// A line at its modem's own margin is left out, since any noise at all puts it there.
func (r *Run) inNeed() []int {
	if r.Remedies == nil {
		return nil
	}
	return slices.DeleteFunc(r.byWeakness(), func(i int) bool {
		return r.Remedies[i].Together.Outcome == robust.Met || r.atItsOwnMargin(i) || carriesNothing(r.Margins[i])
	})
}

// remedyCase says under which conditions the remedies were sought, and where those differ from the path's.
func (r *Run) remedyCase() (opening string, onPath bool) {
	if r.RemedyLambda == 0 || !slices.ContainsFunc(r.Path.Model.DeltaNoise, nonzero) {
		return "At the start", true
	}
	opening, onPath = "When "+r.limits().noiseWhen(r.RemedyLambda), true
	if r.RemedyLambda > max(0, r.Path.To) || r.RemedyLambda < min(0, r.Path.From) {
		opening, onPath = opening+", which is beyond the range traced", false
	}
	if r.budgetsMove() {
		opening, onPath = opening+", and without the scenario's change in power", false
	}
	return opening, onPath
}

// obstacles says in plain words why more power does not help.
var obstacles = []struct {
	outcome robust.Outcome
	why     string
}{
	{robust.MaskLimited, "the spectrum mask does not allow enough"},
	{robust.CapLimited, "the target needs more bits than the tones can hold"},
	{robust.CrosstalkLimited, "the crosstalk grows with it"},
	{robust.NoiseLimited, fmt.Sprintf("even %d dB more does not overcome the noise", robust.MaxExtraDB)},
}

func (r *Run) sayRemedies(s *sentences) {
	m, needy := r.Path.Model, r.inNeed()
	if len(needy) == 0 {
		return
	}
	opening, onPath := r.remedyCase()
	verb := "would be"
	if onPath {
		verb = plural(len(needy), "is", "are")
	}
	s.say("%s, %s %s below target.", opening, nameList(m, needy), verb)
	those := func(lines []int) string {
		if len(lines) == len(needy) {
			return plural(len(lines), "it", "them")
		}
		return nameList(m, lines)
	}

	together, needed := map[robust.Outcome][]int{}, 0.0
	var alone sentences
	for _, i := range needy {
		x := r.Remedies[i]
		together[x.Together.Outcome] = append(together[x.Together.Outcome], i)
		if x.Together.Outcome == robust.Restored {
			needed = max(needed, x.Together.ExtraDB)
		}
		if x.Alone.Outcome == robust.Restored && len(m.Users) > 1 {
			alone.say("%s (%s)", r.quoted(i), fixText(x.Alone))
		}
	}
	if alone != nil {
		s.say("More power on a single line would restore that line: %s.", shortList(alone))
	}
	power := "power on all lines"
	if len(m.Users) == 1 {
		power = "power"
	}
	if restored := together[robust.Restored]; restored != nil {
		s.say("More %s (%s) would restore %s.", power, fixText(robust.Fix{Outcome: robust.Restored, ExtraDB: needed}), those(restored))
	}
	for _, o := range obstacles {
		if together[o.outcome] != nil {
			s.say("More %s would not restore %s: %s.", power, those(together[o.outcome]), o.why)
		}
	}
	if unknown := together[robust.Untraceable]; unknown != nil {
		s.say("Whether more %s would restore %s is unknown, since that path could not be traced.", power, those(unknown))
	}
}

func fixText(f robust.Fix) string {
	switch {
	case f.Outcome == robust.Met:
		return "none needed"
	case f.Outcome != robust.Restored:
		return strings.Replace(string(f.Outcome), "not-", "not ", 1)
	case f.ExtraDB == 0:
		return "lifting the trained limits is enough"
	case f.ExtraDB < tinyDB:
		return "under 0.01 dB"
	}
	return fmt.Sprintf("%+.2f dB", f.ExtraDB)
}

// remedyGrid has a row per line in need.
func (r *Run) remedyGrid() grid {
	shown := rates{r.Path.Model}
	g := grid{Header: []string{"line", shown.unit() + " then", "target", "more power on it alone", "more power on all lines"}}
	for _, i := range r.inNeed() {
		x := r.Remedies[i]
		g.Rows = append(g.Rows, []string{r.Path.Model.Users[i], fmt.Sprintf("%.2f", shown.ofMbps(i, x.Mbps)),
			fmt.Sprintf("%.2f", shown.ofMbps(i, r.Margins[i].TargetMbps)), fixText(x.Alone), fixText(x.Together)})
	}
	return g
}
