package scenarios

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dslsim/internal/files/config"
)

// A gauge is a thickness of wire, and the cable model that is taken for it.
type gauge struct {
	spelling    *regexp.Regexp
	name, cable string
}

var gauges = []gauge{
	{regexp.MustCompile(`(?i)^0?[.,]40*[\s\p{Zs}]*(mm)?$`), "0.4 mm", "awg26"},
	{regexp.MustCompile(`(?i)^0?[.,]50*[\s\p{Zs}]*(mm)?$`), "0.5 mm", "awg24"},
	{regexp.MustCompile(`(?i)^(26[- ]?(awg|ga|gauge)?|awg[- ]26)$`), "26 AWG", "awg26"},
	{regexp.MustCompile(`(?i)^(24[- ]?(awg|ga|gauge)?|awg[- ]24)$`), "24 AWG", "awg24"},
}

// cable reads a cable's name, or its wire, as "0.4 mm" or "26 AWG". It says once which model is taken for a wire.
func (r *reader) cable(key config.Value, fallback string) string {
	for _, g := range gauges {
		if !g.spelling.MatchString(strings.Trim(key.Source(), `" `)) {
			continue
		}
		if text := fmt.Sprintf("A cable of %s is taken as the model %s.", g.name, g.cable); !slices.Contains(r.Assumptions, text) {
			r.assume("%s", text)
		}
		return g.cable
	}
	return cableName(key, fallback)
}
