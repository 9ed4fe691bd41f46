package analysis

import (
	"fmt"
	"math"

	"dslsim/analysis/internal/advise"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// A SpeedCheck says whether a real line is as fast as lines of its attenuation usually are. Its rates are net, in Mbit/s.
type SpeedCheck struct {
	Line int
	// TypicalMbps is the rate of such a line under the typical preset, at UsualMarginDB. Real ones usually attain from LowMbps to HighMbps.
	// They are NaN upstream, for G.fast, and if neither attenuation nor length is known. ByLength says that only the length is.
	TypicalMbps, LowMbps, HighMbps float64
	ByLength                       bool
	// AttainableMbps is the modem's own figure, or the model's if Predicted.
	AttainableMbps float64
	Predicted      bool
	// Capped says that the modem runs well below that rate, with margin to spare.
	Capped bool
}

const (
	// Real lines usually lie within these shares of the typical rate, either way, and are far below it under farBelowShare.
	vdsl2Spread, adslSpread, farBelowShare = 0.25, 0.4, 0.6
	// A modem is held back if it has cappedMarginDB or more, and could attain cappedRatio times its rate.
	cappedMarginDB, cappedRatio = UsualMarginDB + 2, 1.1
)

// Verdict is "far below", "below", "usual" or "above"; or "unknown" if there is no typical rate.
func (c SpeedCheck) Verdict() string {
	switch {
	case math.IsNaN(c.TypicalMbps):
		return "unknown"
	case c.AttainableMbps < farBelowShare*c.TypicalMbps:
		return "far below"
	case c.AttainableMbps < c.LowMbps:
		return "below"
	case c.AttainableMbps > c.HighMbps:
		return "above"
	}
	return "usual"
}

// checkSpeeds sets a typical line beside each line whose attainable rate is stated, or follows from a measured or fitted noise.
func (j *job) checkSpeeds() error {
	for _, measured := range j.scenario.Measured {
		f, line := measured.Capture.Figures, j.scenario.Binder.Lines[measured.Line]
		c := SpeedCheck{Line: measured.Line, TypicalMbps: math.NaN(), AttainableMbps: f.AttainableMbps, Predicted: !(f.AttainableMbps > 0)}
		if c.Predicted && (line.Measured == nil || line.Measured.QLN == nil) {
			continue
		}
		if c.Predicted {
			c.AttainableMbps = j.checkModem(measured).AttainableMbps
		}
		c.Capped = f.MarginDB >= cappedMarginDB && c.AttainableMbps >= cappedRatio*f.NetMbps
		if err := j.findTypical(&c, measured); err != nil {
			return fmt.Errorf("a typical line beside %q: %w", line.Name, err)
		}
		spread := vdsl2Spread
		if j.scenario.Binder.ProfileOf(c.Line).Family() == "adsl" {
			spread = adslSpread
		}
		if c.LowMbps, c.HighMbps = (1-spread)*c.TypicalMbps, (1+spread)*c.TypicalMbps; measured.Summary || !math.IsNaN(c.TypicalMbps) {
			j.Speeds = append(j.Speeds, c)
		}
	}
	return nil
}

func (j *job) findTypical(c *SpeedCheck, measured scenarios.MeasuredLine) error {
	t, byLength, err := j.scenario.TypicalLine(j.ctx, c.Line)
	if t == nil {
		return err
	}
	sol, err := dsl.Settle(j.ctx, t.Model, 0, nil)
	if err != nil {
		return err
	}
	c.TypicalMbps, c.ByLength = advise.NetRates(t.Model, sol)[0], byLength
	if c.Predicted && !measured.Calibrated && j.Path.Model.Modem(c.Line).Efficiency == 1 {
		c.AttainableMbps *= t.Model.Modem(0).Efficiency // or a line rate would stand beside net ones
	}
	return nil
}
