package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/framing"
)

const (
	maxLength   = 100_000 // metres
	maxSections = 100
	fastestMbps = 2e4
	// A loop outside these lengths is probably given in another unit.
	shortestLoop, longestLoop = 10, 10_000
)

// lineDefaults is what a [[line]] takes from the rest of the scenario.
type lineDefaults struct {
	cable            string
	noiseDB, powerDB float64
	tabulated        bool // gains come from a file, so a line needs no length
	powerGiven       bool // the system has a budget of its own, in place of each profile's
	marginGiven      bool
	backoff          *config.Value // the key, if it asks for upstream back-off
	spectrum         spectrumKeys
	modem            modemKeys
	protection       protectionKeys
}

func (r *reader) geometry(system *config.Table, lines []lineTable, perturbation *config.Table, vectoring config.Value) {
	profile, spectrum := r.profile(system)
	opening := len(r.Assumptions)
	b := &channel.Binder{Profile: profile}
	gains := system.Get("gains_file")
	defaults := lineDefaults{cable: r.cable(system.Get("cable"), r.preset.cable), tabulated: gains.Given(), powerGiven: system.Get("power_dbm").Given()}
	defaults.marginGiven = system.Get("margin_db").Given()
	if key := system.Get("backoff"); !(key.IsText() && key.Text("") == "none" || key.IsList() && len(key.List()) == 0) {
		defaults.backoff = given(key)
	}
	defaults.spectrum, defaults.modem = spectrum, readModemKeys(system, modemKeys{efficiency: r.preset.efficiency, maxMarginDB: math.Inf(1)}, profile)
	defaults.protection = readProtection(system.Get)
	defaults.noiseDB, defaults.powerDB = steps(perturbation, 0, 0)
	for n, t := range lines {
		t.number = n + 1
		r.line(t, b, defaults)
	}
	r.assumeSystem(opening, b, spectrum)
	r.crosstalk(system, b, defaults.cable)
	r.backoff(system.Get("backoff"), b)
	r.vectoring(vectoring, b)
	r.assumeModems(b, system)
	window := system.Get("receiver_window").Number(channel.DefaultWindow, 0, 1)
	r.disturbances(system, b, window, false)
	r.assumeSteps(b, defaults)
	r.disturbances(perturbation, b, window, true)
	r.readImpulses(r.impulses)
	system.Done()
	perturbation.Done()
	if gains.Given() && len(b.Lines) > 0 {
		b.Gains = r.gains(gains, b)
		r.warnOfPlanBesideGains(system, b)
	}
	if r.log.Count() == 0 && r.failure == nil {
		r.warnOfIdleKeys(system, perturbation)
		r.warnOfExcessPower(system)
		r.warnOfMissingUS0(system)
		r.assumePreset(system, profile.NoiseDBmHz)
		r.scaleFitted(b)
		r.build(b, system)
	}
}

// build makes the model of a binder that was read without fault.
func (r *reader) build(b *channel.Binder, system *config.Table) {
	if tones, err := b.Tones(); err == nil && !r.admit(len(b.Lines), len(tones)) {
		return
	}
	m, trained, err := r.Build(cmp.Or(r.options.Context, context.Background()), b)
	var failure *trainingError
	switch {
	case errors.As(err, &failure):
		r.failure = err
		return
	case err != nil:
		system.Errorf("%v", err)
		return
	}
	if !trained.Settled {
		system.Get("max_margin_db").Warnf("training does not settle: %q misses its rule by %.2g dB. The results are exact for the masks and budgets at which it stopped, but real modems might keep retraining",
			m.Users[trained.User], trained.MissDB)
	}
	if b.PowerSum && b.Neighbours.Count == 0 {
		warnOfUnequalDisturbers(system.Get("fext_sum"), m)
	}
	r.Model, r.Binder = m, b
}

// steps reads the changes in noise and power at λ = 1. A step of -inf takes all away.
func steps(t *config.Table, noiseDB, powerDB float64) (float64, float64) {
	const levelLike = -90 // no step is this deep, but noise levels are
	key := t.Get("noise_db")
	noiseDB = key.Number(noiseDB, math.Inf(-1), 200)
	if key.Given() && noiseDB <= levelLike && !math.IsInf(noiseDB, -1) {
		key.Warnf("%g looks like a level in dBm/Hz, but this key is the change at λ = 1; the level is system.noise_dbm_hz", noiseDB)
	}
	return noiseDB, t.Get("power_db").Number(powerDB, math.Inf(-1), 200)
}

func (r *reader) line(source lineTable, b *channel.Binder, d lineDefaults) {
	t := source.Table
	defer t.Done()
	r.keepOwnDirection(t, b.Profile.Family())
	nameKey, countKey := t.Get("name"), t.Get("count")
	name, count := strings.TrimSpace(nameKey.Text(strconv.Itoa(len(b.Lines)+1))), countKey.Int(1, 1, channel.MaxUsers)
	l := &draft{t: t, Line: channel.Line{Name: name, Start: lengthKey(t, "start").metres(0)}}
	l.Profile, l.plan = r.ownProfile(t, name, b.Profile, d)
	l.profile = *cmp.Or(l.Profile, &b.Profile)
	l.PowerDBm = power(t.Get("power_dbm"), l.profile.PowerDBm)
	l.NoiseStepDB, l.PowerStepDB = steps(t, d.noiseDB, d.powerDB)
	if l.NoiseStepDB != d.noiseDB || l.PowerStepDB != d.powerDB {
		r.assume("For %q, at λ = 1 the background noise %s and the budget %s.", name, describeStep(l.NoiseStepDB), describeStep(l.PowerStepDB))
	}
	for _, name := range []string{targetKey, targetUpKey} {
		key := t.Get(name)
		mbps := key.Number(math.NaN(), 0, 1e9)
		if mbps > fastestMbps {
			key.Warnf("%g Mbit/s is beyond any DSL; is it in kbit/s?", mbps)
		}
		if name == r.TargetKey {
			l.target = mbps
		}
	}
	l.cable = r.cable(t.Get("cable"), d.cable)
	l.Loop, l.modem = r.loop(t, l.cable), readModemKeys(t, d.modem, l.profile)
	l.protection = readProtection(t.Get).over(d.protection)
	r.readAttenuation(l)
	r.texts = []string{}
	r.measurement(l, d)
	read := readLine{draft: l, binder: b, upTargets: r.TargetKey == targetUpKey, tabulated: d.tabulated, bandsInherited: d.spectrum.bands.given()}
	read.groupsStated, r.texts = read.gives("tone_group") && stateTheirGroups(r.texts, l.profile), nil
	l.Efficiency, l.Flat, l.Shaping = l.modem.efficiency, l.modem.flat, l.modem.shaping.value.of(l.cable)
	protected := protectedLine{protectionKeys: l.protection, given: l.modem.efficiencyGiven}
	if l.measured != nil {
		protected.modems = l.measured.Capture.Protection
		protected.fitted = l.Calibrated && (l.measured.Capture.Bits != nil || !protected.given)
	}
	if len(b.Lines)+count > channel.MaxUsers {
		countKey.Errorf("the binder passes the limit of %d lines", channel.MaxUsers)
		return
	}
	group, yardstick := cmp.Or(source.group, name), l.yardstick()
	if !nameKey.Given() {
		group = fmt.Sprintf("[[line]] %d", source.number)
	}
	for n := range count {
		switch l.Name = name; {
		case !nameKey.Given():
			l.Name = strconv.Itoa(len(b.Lines) + 1)
			name = l.Name
		case count > 1:
			l.Name = fmt.Sprintf("%s-%d", name, n+1)
		}
		r.names.add(nameKey, l.Name, cmp.Or(source.group, name))
		if l.measured != nil {
			l.measured.Line, l.measured.ModemsTarget = len(b.Lines), l.modemsTarget
			r.Measured = append(r.Measured, *l.measured)
		}
		b.Lines, r.Targets = append(b.Lines, l.Line), append(r.Targets, l.target)
		r.addFraming(l.profile.Name, protected)
		read.index, read.protection = len(r.lines), r.Framings[len(r.lines)].Kind
		read.otherProtection = d.protection.Kind != framing.Unstated && d.protection.Kind != read.protection
		r.Groups, r.lines = append(r.Groups, group), append(r.lines, read)
		r.attenuations = append(r.attenuations, l.attenuations)
		r.Rows = append(r.Rows, source.row)
		r.MaxMarginDB, r.yardsticks = append(r.MaxMarginDB, l.modem.maxMarginDB), append(r.yardsticks, yardstick)
	}
}

// loop reads a line's length or sections. It returns nil if it has neither.
func (r *reader) loop(t *config.Table, cable string) channel.Loop {
	section := func(l length, cable string, tap bool) channel.Section {
		c, _ := channel.CableByName(cable)
		return channel.Section{Cable: c, Length: l.metres(1000), Tap: tap}
	}
	length, sections := lengthKey(t, "length"), t.Get("sections")
	var l channel.Loop
	if length.Given() {
		l = append(l, section(length, cable, false))
		if sections.Given() {
			sections.Errorf("give length_m or sections, not both")
		}
	} else {
		length.Value = sections
	}
	for _, s := range sections.Tables() {
		through, tap, own := lengthKey(s, "length"), lengthKey(s, "tap"), r.cable(s.Get("cable"), cable)
		switch {
		case through.Given() == tap.Given():
			s.Errorf("needs either length_m or tap_m")
		case tap.Given():
			l = append(l, section(tap, own, true))
		default:
			l = append(l, section(through, own, false))
		}
		s.Done()
	}
	switch total := l.Length(); {
	case !length.Given():
	case len(l) > maxSections:
		sections.Errorf("%d sections pass the limit of %d", len(l), maxSections)
	case total == 0:
		length.Errorf("the line has no length; give one above 0, in metres")
	case total < shortestLoop:
		length.Warnf("%g m is very short; if it is in km, write %g, or use length_km", total, 1e3*total)
	case total > longestLoop:
		length.Warnf("%g m is beyond the reach of DSL; is it in metres? For feet use length_ft", total)
	}
	return l
}
