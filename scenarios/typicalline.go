package scenarios

import (
	"context"
	"fmt"
	"slices"

	"dslsim/channel"
	"dslsim/scenarios/internal/calibration"
)

// A yardstick is what is known of a real line's loop, so that a typical line can be set beside it.
type yardstick struct {
	profile, plan string
	attenuation   []calibration.Attenuation
	metres        float64 // if there is no attenuation
}

// yardstick returns nil where real lines give no usual rate: upstream, for G.fast, and if the loop is not known.
func (l *draft) yardstick() *yardstick {
	if l.measured == nil || l.profile.Direction != channel.Downstream || l.profile.Family() == "gfast" {
		return nil
	}
	y, p := &yardstick{profile: l.profile.Name, plan: l.plan, attenuation: l.attenuation}, l.downstream()
	switch a := calibration.HlogAttenuation(p, l.measured.Capture.Hlog); {
	case a.Hz != nil:
		// A capture of a few tones says little of the line as a whole.
		first := calibration.BandFrequencies(p)[0]
		if covered, _ := slices.BinarySearch(a.Hz, first[len(first)-1]); 2*covered < len(first) || l.profile.SpacingHz != p.SpacingHz {
			return nil
		}
		y.attenuation = []calibration.Attenuation{a}
	case y.attenuation != nil:
	case l.measured.Summary && l.Loop != nil && (readLine{draft: l}).gives(lengthKeys):
		y.metres = l.Loop.Length()
	default:
		return nil
	}
	return y
}

// TypicalLine returns a scenario of one line under the typical preset, with the profile and the attenuation of a measured line,
// or else with its length. It returns nil upstream, for G.fast, and if neither is known.
func (s *Scenario) TypicalLine(ctx context.Context, line int) (typical *Scenario, byLength bool, err error) {
	if line >= len(s.yardsticks) || s.yardsticks[line] == nil {
		return nil, false, nil
	}
	y := *s.yardsticks[line]
	p, _ := channel.ProfileByName(y.profile, channel.Downstream)
	if y.attenuation != nil {
		cable, _ := channel.CableByName(typicalOf(p.Family()).cable)
		y.metres = calibration.FitLength(cable, y.attenuation...)
	}
	text := fmt.Sprintf("[[line]]\nlength_m = %f\n[system]\nprofile = %q\npreset = %q\n", y.metres, y.profile, Typical)
	if y.plan != "" {
		text += fmt.Sprintf("band_plan = %q\n", y.plan)
	}
	typical, err = Options{Context: ctx}.Parse("a typical line", text)
	return typical, y.attenuation == nil, err
}
