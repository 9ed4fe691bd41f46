package runreport

import (
	"fmt"
	"strconv"

	"dslsim/reports/internal/units"
)

// restsOnLength reports whether a line's rate comes from the cable model alone.
func (r *Report) restsOnLength(line int) bool {
	return r.Binder != nil && r.Binder.Gains == nil && r.Binder.Lines[line].Measured == nil
}

// rate writes a rate of a line for the verdict. One that rests on a length is rounded, unless that would hide its side of the target.
func (r *Report) rate(line int, mbps float64) string {
	if !r.restsOnLength(line) {
		return units.RatesOf(r.Path.Model).Text(line, mbps)
	}
	text, g := units.Rough(mbps), r.Margins[line]
	if shown, _ := strconv.ParseFloat(text, 64); !g.Default && mbps < g.TargetMbps && shown >= g.TargetMbps {
		return fmt.Sprintf("just under %.4g Mbit/s", g.TargetMbps)
	} else if !g.Default && mbps >= g.TargetMbps && shown < g.TargetMbps {
		text = fmt.Sprintf("%.4g", g.TargetMbps)
	}
	return "about " + text + " Mbit/s"
}

// typicalColumns has the typical rate, to stand beside the scenario's own.
func (r *Report) typicalColumns() []column {
	if r.TypicalMbps == nil {
		return nil
	}
	return []column{{"typical", func(i int) string {
		if !r.restsOnLength(i) {
			return "-"
		}
		return units.Rough(r.TypicalMbps[i])
	}}}
}
