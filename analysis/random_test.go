package analysis_test

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"dslsim/channel"
)

// dice draws the parts of a random scenario.
type dice struct{ *rand.Rand }

func pick[T any](d dice, values ...T) T { return values[d.IntN(len(values))] }

// maybe returns a key with one of the values, one time in so many, and else nothing.
func (d dice) maybe(times int, key string, values ...string) string {
	if d.IntN(times) > 0 {
		return ""
	}
	return key + " = " + pick(d, values...) + "\n"
}

// A systemKind is a profile, with a typical reach and downstream rate, and the profiles that can share its binder.
type systemKind struct {
	profile     string
	reach, mbps float64
	neighbours  []string
}

var systemKinds = []systemKind{
	{"adsl", 5000, 4, []string{"adsl2+"}},
	{"adsl2+", 4000, 8, []string{"adsl", "vdsl2-8b"}},
	{"vdsl2-8b", 2500, 20, []string{"adsl2+", "vdsl2-12a"}},
	{"vdsl2-12a", 1800, 25, []string{"adsl2+", "vdsl2-17a"}},
	{"vdsl2-17a", 1500, 35, []string{"adsl2+", "vdsl2-8b", "vdsl2-35b"}},
	{"vdsl2-30a", 900, 50, []string{"vdsl2-30a"}},
	{"vdsl2-35b", 900, 60, []string{"adsl2+", "vdsl2-17a"}},
	{"gfast-106a", 300, 200, []string{"gfast-212a"}},
	{"gfast-212a", 200, 300, []string{"gfast-106a"}},
}

// randomScenario returns a binder of 2 to 10 lines, with masks, targets, training and mixed profiles in most.
func randomScenario(seed int) string {
	d, kind := dice{rand.New(rand.NewPCG(uint64(seed), 12))}, systemKinds[seed%len(systemKinds)]
	upstream := d.IntN(3) == 0
	var text strings.Builder
	fmt.Fprintf(&text, "[system]\nprofile = %q\ncable = %q\n", kind.profile, pick(d, channel.CableNames()...))
	text.WriteString(d.maybe(6, "mask", `"none"`) + d.maybe(6, "notches_khz", `"amateur"`) + d.maybe(2, "efficiency", "0.8", "0.92") +
		d.maybe(2, "fext_sum", `"fsan"`, `"fsan"`, `"n^0.6"`) + d.maybe(4, "max_margin_db", "6", "9", "15") + d.maybe(8, "loading", `"flat"`) +
		d.maybe(10, "bit_cap", "0", "8"))
	if strings.HasPrefix(kind.profile, "vdsl2") {
		text.WriteString(d.maybe(3, "band_plan", `"998ADE17"`, `"998E17"`, `"997"`, `"north-american"`))
		if kind.profile != "vdsl2-30a" {
			text.WriteString(d.maybe(2, "us0", `"a"`, `"b"`, `"m"`, `"none"`))
		}
	}
	if upstream {
		text.WriteString("direction = \"upstream\"\n" + d.maybe(4, "backoff", `"etsi-a"`, `"etsi-f"`))
		if !strings.HasPrefix(kind.profile, "gfast") {
			kind.mbps /= 6
		}
	}
	d.writeLines(&text, kind, upstream)
	if d.IntN(4) == 0 {
		fmt.Fprintf(&text, "[[vectoring]]\ndepth_db = %d\n", pick(d, 25, 40))
	}
	fmt.Fprintf(&text, "[perturbation]\nnoise_db = %d\n%s", pick(d, 3, 10, 20, 20, 30, 30, 45, 60, -10), d.maybe(4, "power_db", "1", "3", "-3", "-20"))
	if d.IntN(5) == 0 {
		own, _ := channel.ProfileByName(kind.profile, channel.Downstream)
		fmt.Fprintf(&text, "[[perturbation.carrier]]\nfrequency_khz = %.0f\npower_dbm = %d\n", own.TopHz()/1e3*(0.1+0.8*d.Float64()), pick(d, -70, -50, -30))
	}
	if d.IntN(8) == 0 {
		fmt.Fprintf(&text, "[[system.alien]]\nprofile = %q\ncount = 3\n", pick(d, kind.neighbours...))
	}
	return text.String() + "[sweep]\n" + d.maybe(8, "lambda", "[-inf, 1]", "[0, inf]", "[0, 3]")
}

func (d dice) writeLines(text *strings.Builder, kind systemKind, upstream bool) {
	longest := kind.reach * pick(d, 0.3, 1, 1, 1, 2)
	equal, remote, mixed, sold := d.IntN(6) == 0, d.IntN(5) == 0, d.IntN(3) == 0, d.IntN(5) > 0
	for i := range 2 + d.IntN(9) {
		length := longest * (0.1 + 0.9*d.Float64())
		if equal {
			length = longest * pick(d, 0.5, 0.5, 0.5, 1)
		}
		fmt.Fprintf(text, "[[line]]\nlength_m = %.0f\n", max(10, length))
		if sold && d.IntN(6) > 0 {
			fmt.Fprintf(text, "target_mbps = %.3g\n", kind.mbps*(0.2+1.3*d.Float64()))
		}
		if remote && i%2 == 1 {
			fmt.Fprintf(text, "start_m = %.0f\n", longest/3)
			if !upstream {
				text.WriteString(d.maybe(2, "dpbo", fmt.Sprintf("{ length_m = %.0f }", longest/3), "{ esel_db = 30, a = 0.1, b = 0.9, c = 0 }"))
			}
		}
		if mixed {
			text.WriteString(d.maybe(2, "profile", `"`+pick(d, kind.neighbours...)+`"`) + d.maybe(5, "loading", `"flat"`, `"waterfill"`) +
				d.maybe(5, "max_margin_db", "12", "inf") + d.maybe(5, "efficiency", "0.76") + d.maybe(8, "mask", `"none"`, `"profile"`))
		}
	}
}
