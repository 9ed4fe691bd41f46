package runreport

import (
	"fmt"
	"strconv"

	"dslsim/reports/internal/units"
)

// rate writes a rate of a line for the verdict. One that rests on a length is rounded, unless that would hide its side of the target.
func (r *Report) rate(line int, mbps float64) string {
	if !units.RestsOnLength(r.Binder, line) {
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
		if !units.RestsOnLength(r.Binder, i) {
			return "-"
		}
		return units.Rough(r.TypicalMbps[i])
	}}}
}
