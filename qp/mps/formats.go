package mps

import (
	"regexp"
	"strings"
)

// otherFormats are the formats that are mistaken for MPS, by how their first line of substance begins.
var otherFormats = []struct {
	start        *regexp.Regexp
	name, remedy string
}{
	{regexp.MustCompile(`(?i)^(/\*|//|(min|max)[a-z]* *:)`), "the LP format of lp_solve, or a model in a language like it", "`lp_solve -parse FILE -wfmps FILE.mps`"},
	{regexp.MustCompile(`(?i)^(\\|(min|max)(imi[sz]e|imum)?(\s|$)|subject to)`), "CPLEX LP format", "`glpsol --lp FILE --check --wfreemps FILE.mps` (then add a line OBJSENSE MAX if it maximises)"},
	{regexp.MustCompile(`^(var|param|set)\s`), "a MathProg or AMPL model", "`glpsol --math FILE --check --wfreemps FILE.mps` (then add a line OBJSENSE MAX if it maximises)"},
	{regexp.MustCompile(`^[gb]\d+ \d+ \d+`), "AMPL's .nl format", "AMPL's command `write mFILE;`"},
	{regexp.MustCompile(`^<(\?xml|osil)`), "XML, such as OSiL", "the program that wrote it"},
}

// otherFormat says which other format a text is in and how to convert it, or returns "".
func otherFormat(text string) string {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '*' || line[0] == '#' {
			continue
		}
		for _, f := range otherFormats {
			if f.start.MatchString(line) {
				return "this is " + f.name + ", which is not read; convert it to MPS with " + f.remedy
			}
		}
		break
	}
	return ""
}
