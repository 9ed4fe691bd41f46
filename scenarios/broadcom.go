package scenarios

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"dslsim/channel"
	"dslsim/internal/input"
)

var (
	transcriptHeading = regexp.MustCompile(`(?im)^[ \t]*Tone number[ \t]+(Hlog|QLN|SNR|Bit Allocation|Hlin)[ \t]*$`)
	profile30a        = regexp.MustCompile(`(?im)^[ \t]*VDSL2 Profile:.*30a`)
	statedMode        = regexp.MustCompile(`(?im)^[ \t]*Mode:[ \t]*(\S.*)$`)
	planRange         = regexp.MustCompile(`\(\s*(\d{1,6})\s*,\s*(\d{1,6})\s*\)`)
	terminalCodes     = regexp.MustCompile("\x1b\\[[0-9;?]*[A-Za-z]|--More--|\b|(?m:^\\[[0-9][0-9:./ T-]*\\])") // and timestamps
)

// asTranscript returns a text without terminal codes, and whether that is a transcript.
func asTranscript(text string) (clean string, ok bool) {
	clean = terminalCodes.ReplaceAllString(text, "")
	return clean, transcriptHeading.MatchString(clean)
}

// A transcript is the state of reading a Broadcom console session.
type transcript struct {
	path string
	log  *input.Log
	capture
	plan [2][][2]int // per direction, the first and last tone of each band

	table   *[]float64 // being read, or nil
	none    []float64  // its codes for "not measured"
	ceiling float64
	heading int  // its line
	broken  bool // other text has come since its last row
}

// readTranscript reads the Hlog, QLN and bit tables of one direction from
// `xdslctl info` output, whatever else stands between them.
func readTranscript(path, text string, p channel.Profile, log *input.Log) capture {
	t, d := &transcript{path: path, log: log}, p.Direction
	t.checkGrid(text, p)
	number := 0
	for line := range strings.Lines(text) {
		number++
		t.read(strings.TrimSpace(line), number)
	}
	if t.hlog == nil && t.qln == nil {
		log.Errorf(path, 0, "the transcript has no Hlog or QLN table; capture `xdslctl info --Hlog` and `xdslctl info --QLN`")
	}
	if t.plan[d] == nil {
		log.Warnf(path, 0, "the transcript has no band plan (`xdslctl info --pbParams`), so the scenario's bands decide which tones are %v", d)
		return t.capture
	}
	within := func(d channel.Direction, tone int) bool {
		for _, b := range t.plan[d] {
			if b[0] <= tone && tone <= b[1] {
				return true
			}
		}
		return false
	}
	for _, values := range [][]float64{t.hlog, t.qln, t.bits} {
		if last := t.plan[d][len(t.plan[d])-1][1]; values != nil && len(values) <= last {
			log.Errorf(path, 0, "a table stops at tone %d, and tones up to %d are missing; capture it again with a longer scrollback", len(values)-1, last)
		}
		for tone := range values {
			// Modems list US0 as reaching into DS1, where the tones carry downstream data.
			if !within(d, tone) || d == channel.Upstream && within(channel.Downstream, tone) {
				values[tone] = math.NaN()
			}
		}
	}
	return t.capture
}

// checkGrid makes sure that the transcript's tone numbers mean the same frequencies as the profile's.
func (t *transcript) checkGrid(text string, p channel.Profile) {
	mode, is30a, spacingHz := statedMode.FindStringSubmatch(text), profile30a.MatchString(text), 4312.5
	switch {
	case is30a:
		spacingHz = 8625
	case mode != nil && strings.Contains(input.Fold(mode[1]), "gfast"):
		spacingHz = 51750
	}
	switch {
	case spacingHz == p.SpacingHz:
	case mode != nil || is30a:
		t.log.Errorf(t.path, 0, "the modem's tones are %g Hz apart, but the scenario's are %g Hz apart; set system.profile to the modem's", spacingHz, p.SpacingHz)
	default:
		t.log.Warnf(t.path, 0, "the transcript does not state its mode (`xdslctl info --show`), so its tones are taken to be %g Hz apart, like the scenario's", p.SpacingHz)
	}
}

func (t *transcript) read(line string, number int) {
	if fields := strings.Fields(line); len(fields) == 2 && t.table != nil {
		if tone, err := strconv.Atoi(fields[0]); err == nil && tone >= 0 && tone < 1<<16 {
			t.row(tone, fields[1], number)
			return
		}
	}
	t.broken = t.broken || line != "" && t.table != nil && len(*t.table) > 0
	if match := transcriptHeading.FindStringSubmatch(line); match != nil {
		t.start(strings.ToLower(match[1]), number)
	}
	// The final band plan is listed after the initial one, and replaces it.
	for d, prefix := range []string{"DS:", "US:"} {
		if ranges := planRange.FindAllStringSubmatch(line, -1); strings.HasPrefix(line, prefix) && ranges != nil {
			t.plan[d] = nil
			for _, match := range ranges {
				first, _ := strconv.Atoi(match[1])
				last, _ := strconv.Atoi(match[2])
				t.plan[d] = append(t.plan[d], [2]int{first, last})
			}
		}
	}
}

func (t *transcript) start(name string, number int) {
	t.table, t.heading, t.broken = nil, number, false
	switch name {
	case "hlog":
		t.table, t.none, t.ceiling = &t.hlog, noHlog, 6
	case "qln":
		t.table, t.none, t.ceiling = &t.qln, noQLN, 0
	case "bit allocation":
		t.table, t.none, t.ceiling = &t.bits, nil, 16
	default:
		return
	}
	if *t.table != nil {
		t.log.Warnf(t.path, number, "a second %s table replaces the first; to use both as quiet and disturbed, put each in its own file", name)
		*t.table = nil
	}
}

func (t *transcript) row(tone int, text string, number int) {
	next := len(*t.table)
	x, err := strconv.ParseFloat(text, 64)
	switch {
	case t.broken && (tone != next || err != nil): // unrelated output that looks like a row
		return
	case err != nil || !(x <= t.ceiling && x > -1000):
		t.log.Errorf(t.path, number, "%s is not a value of the table that starts on line %d; capture it again", input.Quote(text), t.heading)
	case tone < next:
		t.log.Errorf(t.path, number, "duplicate row: tone %d comes after tone %d; remove it", tone, next-1)
	case tone > next && next > 0:
		t.log.Errorf(t.path, number, "tones %d to %d are missing; capture the table again", next, tone-1)
	}
	*t.table, t.broken = store(*t.table, tone, unless(t.none, x)), false
}
