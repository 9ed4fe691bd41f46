package runreport

import (
	"fmt"
	"slices"
	"strings"

	"dslsim/analysis"
	"dslsim/channel"
	"dslsim/parametric/robust"
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/units"
	"dslsim/reports/internal/words"
)

// powerFindings says whose power dominates, and how much more the lines that fail would need. It is no advice, since that may pass the limit.
func (r *Report) powerFindings() (s words.Sentences) {
	r.sayDominances(&s)
	r.sayRemedies(&s)
	return s
}

func (r *Report) sayDominances(s *words.Sentences) {
	m := r.Path.Model
	var victims, atCap, aboveTarget []int
	least := 100
	for _, d := range r.Dominances {
		victims, atCap, aboveTarget = append(victims, d.Victim), append(atCap, d.AtCap...), append(aboveTarget, d.AboveTarget...)
		least = min(least, int(100*d.Share))
	}
	var causes words.Sentences
	if atCap != nil {
		causes.Say("%s (at the bit cap)", words.Names(m.Users, slices.Compact(slices.Sorted(slices.Values(atCap)))))
	}
	if aboveTarget != nil {
		causes.Say("%s (far above target)", words.Names(m.Users, slices.Compact(slices.Sorted(slices.Values(aboveTarget)))))
	}
	if causes != nil {
		s.Say("Crosstalk from %s dominates the noise of %s: lines with power to spare cause at least %d%% of it. Deployed modems cut such power back; set max_margin_db to model that.",
			strings.Join(causes, " and "), words.Names(m.Users, victims), least)
	}
}

// inNeed lists the lines that are below target under the remedies' noise, the weakest first.
// A line at its modem's own margin is left out, since any noise at all puts it there.
func (r *Report) inNeed() []int {
	if r.Remedies == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(r.ranking), func(i int) bool {
		return r.Remedies[i].Together.Outcome == robust.Met || r.Standing(i) == analysis.Synced || r.Standing(i) == analysis.Silent
	})
}

// remedyCase says under which conditions the remedies were sought, and where those differ from the path's.
func (r *Report) remedyCase() (opening string, onPath bool) {
	if r.RemedyLambda == 0 || !r.gauge.NoiseMoves {
		return "At the start", true
	}
	opening, onPath = "When "+r.gauge.NoiseWhen(r.RemedyLambda), true
	if r.RemedyLambda > max(0, r.Path.To) || r.RemedyLambda < min(0, r.Path.From) {
		opening, onPath = opening+", which is beyond the range traced", false
	}
	if r.gauge.PowerMoves() {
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

func (r *Report) sayRemedies(s *words.Sentences) {
	m, needy := r.Path.Model, r.inNeed()
	if len(needy) == 0 {
		return
	}
	opening, onPath := r.remedyCase()
	verb := "would be"
	if onPath {
		verb = words.Plural(len(needy), "is", "are")
	}
	s.Say("%s, %s %s below target.", opening, words.Names(m.Users, needy), verb)
	those := func(lines []int) string {
		if len(lines) == len(needy) {
			return words.Plural(len(lines), "it", "them")
		}
		return words.Names(m.Users, lines)
	}

	together, needed := map[robust.Outcome][]int{}, 0.0
	var alone words.Sentences
	for _, i := range needy {
		x := r.Remedies[i]
		together[x.Together.Outcome] = append(together[x.Together.Outcome], i)
		if x.Together.Outcome == robust.Restored {
			needed = max(needed, x.Together.ExtraDB)
		}
		if x.Alone.Outcome == robust.Restored && len(m.Users) > 1 {
			alone.Say("%s (%s)", r.quoted(i), fixText(x.Alone))
		}
	}
	if alone != nil {
		s.Say("More power on a single line would restore that line: %s.", words.Few(alone))
	}
	power := "power on all lines"
	if len(m.Users) == 1 {
		power = "power"
	}
	if restored := together[robust.Restored]; restored != nil {
		s.Say("More %s (%s) would restore %s.", power, fixText(robust.Fix{Outcome: robust.Restored, ExtraDB: needed}), those(restored))
	}
	if alone != nil || together[robust.Restored] != nil {
		r.sayPastLimit(s, needy, needed)
		r.sayHowToRaise(s, needy)
	}
	for _, o := range obstacles {
		if together[o.outcome] != nil {
			s.Say("More %s would not restore %s: %s.", power, those(together[o.outcome]), o.why)
		}
	}
	if unknown := together[robust.Untraceable]; unknown != nil {
		s.Say("Whether more %s would restore %s is unknown, since that path could not be traced.", power, those(unknown))
	}
}

// sayPastLimit names the lines that the extra power, alone or on all lines together, takes past their profiles' limits.
func (r *Report) sayPastLimit(s *words.Sentences, needy []int, togetherDB float64) {
	const roundingDB = 1e-9
	if r.Binder == nil {
		s.Say("An explicit model states no limit on power, so that may be more than is allowed.")
		return
	}
	m := r.Path.Model
	var past []int
	for i := range m.Users {
		extraDB, p := togetherDB, r.Binder.ProfileOf(i)
		if alone := r.Remedies[i].Alone; alone.Outcome == robust.Restored && slices.Contains(needy, i) {
			extraDB = max(extraDB, alone.ExtraDB)
		}
		if limit, known := channel.ProfileByName(p.Name, p.Direction); known && extraDB > 0 && channel.ToDB(m.Budget[i])+extraDB > limit.PowerDBm+roundingDB {
			past = append(past, i)
		}
	}
	if past != nil {
		s.Say("That passes the profile's limit on power for %s, so it measures the shortfall and is no advice.", r.some(past))
	}
}

// sayHowToRaise says where editing power_dbm does not give the extra power of a remedy.
func (r *Report) sayHowToRaise(s *words.Sentences, needy []int) {
	m := r.Path.Model
	if trained := slices.DeleteFunc(slices.Clone(needy), func(i int) bool { return !m.Modem(i).Trained }); len(trained) > 0 {
		s.Say("That counts from the trained power, so power_dbm does not give it: raise max_margin_db on %s.", words.Names(m.Users, trained))
	}
	if r.Binder != nil && r.Binder.FSAN && len(m.Users) > 2 {
		s.Say("A remedy keeps the FSAN scaling of the present powers. Editing power_dbm scales the crosstalk afresh, so it can need a little more or less.")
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
	}
	return fmt.Sprintf("%+.2f dB", max(units.TinyDB, units.Up(f.ExtraDB, 2)))
}

// remedyGrid has a row per line in need.
func (r *Report) remedyGrid() page.Table {
	shown := units.RatesOf(r.Path.Model)
	g := page.Table{Header: []string{"line", shown.Unit() + " then", "target", "more power on it alone", "more power on all lines"}}
	for _, i := range r.inNeed() {
		x := r.Remedies[i]
		g.Rows = append(g.Rows, []string{r.Path.Model.Users[i], fmt.Sprintf("%.2f", shown.OfMbps(i, x.Mbps)),
			fmt.Sprintf("%.2f", shown.OfMbps(i, r.Margins[i].TargetMbps)), fixText(x.Alone), fixText(x.Together)})
	}
	return g
}
