package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/scenarios/internal/calibration"
)

const (
	mostAttenuationDB = 150
	// A band disagrees with the fitted length if it is off by more than both of these.
	disagreeDB, disagreeShare = 3, 0.15
)

// downstream returns the profile whose bands an attenuation is taken over. It is the same in both directions.
func (l *draft) downstream() channel.Profile {
	p, _ := channel.ProfileByName(l.profile.Name, channel.Downstream)
	if planned, err := p.WithBandPlan(l.plan); l.plan != "" && err == nil {
		return planned
	}
	return p
}

// readAttenuation gives a line that has attenuation_db the length of its cable that loses as much.
func (r *reader) readAttenuation(l *draft) {
	key, before := l.t.Get("attenuation_db"), r.log.Count()
	if !key.Given() {
		return
	}
	if l.Loop != nil {
		key.Errorf("stands in place of a length, and this line has one; keep one of the two")
		return
	}
	p := l.downstream()
	bands, where := calibration.BandFrequencies(p), "per band from the lowest"
	if !key.IsList() {
		bands, where = [][]float64{slices.Concat(bands...)}, "over all bands"
	} else if n := len(key.List()); n == 0 {
		key.Errorf("is empty; give the downstream attenuation in dB, or a list of it per band, such as [18.4, 47.6]")
	} else if n > len(bands) {
		key.Warnf("has %d values, and %s has downstream bands for only %d, so the rest are not used; leave out any upstream bands", n, p.Name, len(bands))
	}
	var given []calibration.Attenuation
	for n, item := range key.Items() {
		db := item.Number(1, -huge, huge)
		if db <= 0 || db > mostAttenuationDB {
			item.Errorf("is %g; give the loss in dB, above 0 and at most %d. If the modem shows 0, it does not know; leave the figure out", db, mostAttenuationDB)
		}
		if n < len(bands) {
			given = append(given, calibration.Attenuation{Hz: bands[n], DB: db})
		}
	}
	if r.log.Count() > before {
		return
	}
	cable, _ := channel.CableByName(l.cable)
	metres := calibration.FitLength(cable, given...)
	l.Loop, l.attenuation = channel.Loop{{Cable: cable, Length: metres}}, given
	var stated, fitted []string
	disagree := false
	for _, a := range given {
		db := a.Of(cable, metres)
		l.attenuations = append(l.attenuations, Attenuation{a.Hz[0], a.Hz[len(a.Hz)-1], a.DB, db})
		stated, fitted = append(stated, fmt.Sprint(a.DB)), append(fitted, fmt.Sprintf("%.1f", db))
		disagree = disagree || math.Abs(db-a.DB) > max(disagreeDB, disagreeShare*a.DB)
	}
	if disagree {
		key.Warnf("the bands disagree about the length: the best fit, %.0f m of %s, has %s dB. The line may have a bridged tap or a bad joint, or the figures may not be the downstream bands' in order",
			metres, l.cable, strings.Join(fitted, ", "))
	} else if metres > longestLoop {
		key.Warnf("comes to %.0f m of %s, which is beyond the reach of DSL; is it in dB?", metres, l.cable)
	}
	r.assume("Line %q counts as %.0f m of %s, from its downstream attenuation under %s: %s dB %s.", l.Name, metres, l.cable, p.Name, strings.Join(stated, ", "), where)
}

// An Attenuation is a figure of a line's attenuation_db, beside that of the length which was fitted to it.
type Attenuation struct {
	LowHz, HighHz     float64 // its first tone and its last
	GivenDB, FittedDB float64
}

// Attenuations returns the figures that a line's length comes from, or nil.
func (s *Scenario) Attenuations(line int) []Attenuation {
	if line >= len(s.attenuations) {
		return nil
	}
	return s.attenuations[line]
}
