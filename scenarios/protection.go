package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/framing"
)

// protectionKeys are a protection as one table gives it, or several. A number that is not given is NaN.
type protectionKeys struct {
	framing.Protection
	// keys holds each key where it is given, by its name.
	keys map[string]config.Value
}

const unstated = "unstated"

func kindName(k framing.Kind) string { return cmp.Or(string(k), unstated) }

// readProtection reads the four keys, which get gives by name.
func readProtection(get func(name string) config.Value) protectionKeys {
	k := protectionKeys{keys: map[string]config.Value{}}
	read := func(name string) config.Value {
		key := get(name)
		if key.Given() {
			k.keys[name] = key
		}
		return key
	}
	kinds := []string{string(framing.Fast), string(framing.Interleaved), string(framing.Retransmission), unstated}
	others := spellings("interleaving", kinds[1], "interleave", kinds[1], "fastpath", kinds[0], "ginp", kinds[2], "rtx", kinds[2])
	if kind := read(framing.KindKey).Choice(unstated, kinds, others...); kind != unstated {
		k.Kind = framing.Kind(kind)
	}
	number := func(name string) float64 { return read(name).Number(math.NaN(), 0, huge) }
	k.INP, k.DelayMs, k.INPRein = number(framing.INPKey), number(framing.DelayKey), number(framing.ReinKey)
	return k
}

// over fills what is not given from other keys, unless those are for another kind of protection.
func (k protectionKeys) over(under protectionKeys) protectionKeys {
	if k.keys[framing.KindKey].Given() && under.Kind != framing.Unstated && under.Kind != k.Kind {
		return k
	}
	merged := protectionKeys{k.Protection, map[string]config.Value{}}
	take := func(name string) bool {
		own := k.keys[name].Given()
		if merged.keys[name] = under.keys[name]; own {
			merged.keys[name] = k.keys[name]
		}
		return !own
	}
	if take(framing.KindKey) {
		merged.Kind = under.Kind
	}
	if take(framing.INPKey) {
		merged.INP = under.INP
	}
	if take(framing.DelayKey) {
		merged.DelayMs = under.DelayMs
	}
	if take(framing.ReinKey) {
		merged.INPRein = under.INPRein
	}
	return merged
}

// stated reports whether the scenario's own keys, and not only a capture, state a protection.
func (k protectionKeys) stated() bool {
	return k.Kind != framing.Unstated && slices.ContainsFunc(protectionNames, func(name string) bool { return k.keys[name].Given() && k.Kind.Uses(name) })
}

var protectionNames = []string{framing.KindKey, framing.INPKey, framing.DelayKey, framing.ReinKey}

// blame returns the key of that name, or else another that is given.
func (k protectionKeys) blame(name string) config.Value {
	for _, name := range []string{name, framing.INPKey, framing.KindKey, framing.DelayKey} {
		if k.keys[name].Given() {
			return k.keys[name]
		}
	}
	return k.keys[framing.ReinKey]
}

// A protectedLine is what the reader knows of a line's framing beside the Scenario's Framings.
type protectedLine struct {
	protectionKeys
	// modems is the protection that its capture reports.
	modems framing.Protection
	// given says that it has an efficiency of the user's, and fitted one that is fitted to its modem.
	given, fitted bool
}

// addFraming completes a line's protection, and checks it against the standard.
func (r *reader) addFraming(profile string, l protectedLine) {
	system := framing.SystemOf(profile)
	if l.modems = system.Clamp(l.modems); l.modems.Kind != framing.Unstated {
		l.protectionKeys = l.over(protectionKeys{Protection: l.modems})
	}
	p := system.Complete(l.Protection)
	if name, why := system.Fault(p); name != "" {
		r.once(l.blame(name), config.Value.Errorf, why)
	}
	r.Framings, r.protected = append(r.Framings, framing.Line{System: system, Protection: p}), append(r.protected, l)
	r.framed = append(r.framed, l.stated() && !l.given && !l.fitted)
}

// once logs a message about a key that many lines may share, the first time.
func (r *reader) once(key config.Value, log func(config.Value, string, ...any), message string) {
	if !slices.Contains(r.said, message) {
		r.said = append(r.said, message)
		log(key, "%s", message)
	}
}

// statesFraming reports whether the scenario has any impulse or protection.
func (s *Scenario) statesFraming() bool {
	return s.Impulses != nil || slices.ContainsFunc(s.Framings, func(l framing.Line) bool { return l.Kind != framing.Unstated })
}

func (s *Scenario) usesKey(name string) bool {
	return slices.ContainsFunc(s.Framings, func(l framing.Line) bool { return l.Kind.Uses(name) })
}

// scaleFitted scales each fitted efficiency by the ratio of the line's framing to its modem's, where that is known.
func (r *reader) scaleFitted(b *channel.Binder) {
	for i, l := range r.protected {
		if f := &r.Framings[i]; l.fitted && l.modems.Kind != framing.Unstated {
			f.BearerShare = b.Lines[i].Efficiency / f.Share(l.modems)
			if f.Protection != l.modems && f.Kind != framing.Unstated {
				b.Lines[i].Efficiency = f.Efficiency(f.Protection)
			}
		}
	}
}

// frame gives modems the efficiencies of their framings, for the loads of a model.
func (s *Scenario) frame(modems []channel.Modem, m *channel.Model) {
	for i, load := range estimateLoads(m) {
		if i < len(s.framed) && s.framed[i] {
			modems[i].Efficiency = load.bearerShare() * s.Framings[i].Share(s.Framings[i].Protection)
		}
	}
}

// finishFraming records the loads of the finished model, warns of interleavers that cannot hold them, and says what is assumed.
func (r *reader) finishFraming() {
	m := r.Model
	if r.Impulses == nil && !slices.ContainsFunc(r.protected, protectedLine.stated) {
		r.assumeProtection()
		return
	}
	var overfull []string
	for i, load := range estimateLoads(m) {
		f, l := &r.Framings[i], r.protected[i]
		f.Bits = min(huge, load.bits) * load.bearerShare()
		switch {
		case r.framed[i]:
			f.BearerShare = m.Modem(i).Efficiency / f.Share(f.Protection)
		case !l.given && !l.fitted:
			f.BearerShare = load.bearerShare()
		}
		if r.framed[i] && r.Binder != nil {
			r.Binder.Lines[i].Efficiency = m.Modem(i).Efficiency
		}
		name, how := f.Excess(f.Protection)
		if alike := fmt.Sprint(name, f.Protection); name != "" && l.stated() && f.Protection != l.modems && !slices.Contains(overfull, alike) {
			overfull = append(overfull, alike)
			l.blame(name).Warnf("at the full rate of %q, %v needs %s. The rate shown ignores that limit, so a real modem would train lower", m.Users[i], f.Protection, how)
		}
	}
	r.assumeProtection()
}

// assumeProtection has a sentence for each group of lines that are protected alike.
func (r *reader) assumeProtection() {
	var order []string
	groups := map[string][]string{}
	for i, f := range r.Framings {
		l, effect := r.protected[i], ""
		switch {
		case f.Kind == framing.Unstated && f.Impulses == nil:
			continue
		case f.Kind == framing.Unstated:
			effect = ", so nothing is guaranteed under impulses"
		case f.Protection == l.modems && !r.framed[i]:
			effect = ", going by the modem's figures"
		case r.framed[i]:
			effect = ". The efficiency comes from that framing, with the sync or guard symbols and an estimate of the trellis code's bits"
		case !l.fitted:
			effect = ". The efficiency that is given wins over the framing's"
		case l.modems.Kind == framing.Unstated:
			effect = ". The capture does not state the modem's own, so the fitted efficiency stays"
		default:
			effect = fmt.Sprintf(". The modem has %v, so the fitted efficiency is scaled by %.3f", l.modems, f.Share(f.Protection)/f.Share(l.modems))
		}
		text := f.Protection.String() + effect
		if groups[text] == nil {
			order = append(order, text)
		}
		groups[text] = append(groups[text], r.Model.Users[i])
	}
	for _, text := range order {
		who := fmt.Sprintf("%q", groups[text][0])
		if more := len(groups[text]) - 1; more > 0 {
			who += fmt.Sprintf(" and %d more", more)
		}
		r.assume("The protection of %s is %s.", who, text)
	}
}

// explicitFraming reads the protection of an explicit model's users. Each key has one value for all, or a list by user.
func (r *reader) explicitFraming(t *config.Table, spacingHz float64) {
	users, usual := len(r.names.users), "vdsl2-17a"
	for _, name := range []string{"vdsl2-30a", "gfast-106a"} {
		if p, _ := channel.ProfileByName(name, r.Direction); p.SpacingHz == spacingHz {
			usual = name
		}
	}
	for _, name := range append([]string{"profile", "bearer_share"}, protectionNames...) {
		if key := t.Get(name); key.IsList() && len(key.List()) != users && users > 0 {
			key.Errorf("has %d values, but budget has %d; give one for all users, or one per user", len(key.List()), users)
		}
	}
	for i := 0; i < users && r.log.Count() == 0; i++ {
		get := func(name string) config.Value {
			if key := t.Get(name); key.IsList() {
				return key.List()[i]
			}
			return t.Get(name)
		}
		r.addFraming(profileName(get("profile"), usual), protectedLine{protectionKeys: readProtection(get), given: t.Get("efficiency").Given()})
		if share := get("bearer_share").Number(0, 0, huge); r.protected[i].given {
			r.Framings[i].BearerShare = share
		}
	}
	if r.log.Count() > 0 {
		return
	}
	r.readImpulses(r.impulses)
	for _, name := range protectionNames {
		if !r.usesKey(name) {
			warnIdle(t.Get(name), "no user has a protection that uses it")
		}
	}
	if !r.statesFraming() {
		warnIdle(t.Get("profile"), "it gives the framing, and there is no protection and no impulse")
	}
	if r.Impulses == nil || !t.Get("efficiency").Given() {
		warnIdle(t.Get("bearer_share"), "it prices other protection against an [[impulse]], where efficiency is given")
	}
}
