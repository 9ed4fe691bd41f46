package capture_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/internal/testkit"
	"dslsim/scenarios/capture"
)

// fixture returns a file of testdata, with pairs of old and new text replaced.
// All those files describe one synthetic line, with values on tones 40 to 47.
func fixture(name string, edits ...string) string {
	text := string(testkit.Must(os.ReadFile(filepath.Join("testdata", name))))
	for edit := range slices.Chunk(edits, 2) {
		if !strings.Contains(text, edit[0]) {
			panic(name + " lacks " + edit[0])
		}
		text = strings.Replace(text, edit[0], edit[1], 1)
	}
	return text
}

func options(profile string, d channel.Direction, group int) capture.Options {
	opt := capture.Options{Direction: d, ToneGroup: group}
	p, ok := channel.ProfileByName(profile, d)
	if ok {
		opt.Profile = &p
	}
	return opt
}

func lists(c *capture.Capture) [][]float64 { return [][]float64{c.Hlog, c.QLN, c.SNR, c.Bits} }

func measured(values []float64) (n int, sum float64) {
	for _, x := range values {
		if !math.IsNaN(x) {
			n, sum = n+1, sum+x
		}
	}
	return n, sum
}

// read reads a text that must be accepted, and checks that it comes back from a table unchanged.
func read(t *testing.T, text string, opt capture.Options) *capture.Capture {
	t.Helper()
	c, err := capture.Read("f", text, opt)
	if err != nil {
		t.Fatal(err)
	}
	checkRoundTrip(t, c)
	return c
}

func checkRoundTrip(t *testing.T, c *capture.Capture) {
	t.Helper()
	var b strings.Builder
	b.WriteString("tone")
	first, end := math.MaxInt, 0
	for q, values := range lists(c) {
		if values != nil {
			b.WriteString([]string{",hlog_db", ",qln_dbm_hz", ",snr_db", ",bits"}[q])
			first, end = min(first, slices.IndexFunc(values, func(x float64) bool { return !math.IsNaN(x) })), max(end, len(values))
		}
	}
	for tone := first; tone < end; tone++ {
		fmt.Fprint(&b, "\n", tone)
		for _, values := range lists(c) {
			if values != nil {
				b.WriteString(",")
			}
			if tone < len(values) && !math.IsNaN(values[tone]) {
				fmt.Fprint(&b, values[tone])
			}
		}
	}
	opt := options(c.Profile, c.Direction, 1)
	again, err := capture.Read("f", b.String()+"\n", opt)
	if err != nil || opt.Profile == nil {
		t.Fatalf("as a table of profile %q: %v", c.Profile, err)
	}
	for q, values := range lists(again) {
		if !slices.EqualFunc(values, lists(c)[q], func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }) {
			t.Errorf("list %d changes in a table", q)
		}
	}
	for _, warning := range again.Warnings {
		if !slices.Contains(c.Warnings, warning) && len(c.Warnings) < 40 {
			t.Errorf("the table has a new warning: %s", warning)
		}
	}
}

// outcome returns "error: " and the error, or the warnings, or "silent".
func outcome(t *testing.T, text string, opt capture.Options) string {
	t.Helper()
	c, err := capture.Read("f", text, opt)
	if err != nil {
		var kind *input.Error
		if !errors.As(err, &kind) {
			t.Errorf("the error is a %T", err)
		}
		return "error: " + err.Error()
	}
	checkRoundTrip(t, c)
	if c.Warnings == nil {
		return "silent"
	}
	return "warning: " + strings.Join(c.Warnings, "\n")
}

// expect checks an outcome's kind, which is the first word wanted, and that it holds the rest.
func expect(t *testing.T, got, want string) {
	t.Helper()
	kind, part, _ := strings.Cut(want, " ")
	if !strings.HasPrefix(got, kind) || !strings.Contains(got, part) {
		t.Errorf("got %s\nwant %s", got, want)
	}
}

func TestEveryFormatGivesTheSameLine(t *testing.T) {
	const all, none = "{8 9 6.5 -1.5}", "{NaN NaN NaN NaN}"
	const noPower = "{8 9 6.5 NaN}"
	for name, want := range map[string]struct{ lists, figures string }{
		"broadcom.txt": {"HQSB", all}, "linediag1.txt": {"HQS-", all}, "openwrt.txt": {"HQSB", all}, "lantiq.txt": {"HQSB", all},
		"tr181.json": {"HQS-", all}, "draytek.txt": {"HQSB", noPower}, "fritzbox.json": {"--SB", noPower},
		"fritzbox-support.txt": {"HQ--", none}, "fritzbox-raw.txt": {"HQSB", noPower}, "table.csv": {"HQSB", none},
	} {
		t.Run(name, func(t *testing.T) {
			c := read(t, fixture(name), capture.Options{})
			for q, values := range lists(c) {
				if (values == nil) != (want.lists[q] == '-') {
					t.Fatalf("list %d is %v", q, values)
				}
				for tone, x := range values {
					k := float64(tone - 40)
					right := []float64{-20 - k/2, -130 + k, 40 - k/2, 9 - math.Floor(k/4)}[q]
					inside := tone >= 40 && tone <= 47
					if inside && !testkit.Near(x, right, 1e-12) || !inside && x != 0 && !math.IsNaN(x) || len(values) < 48 {
						t.Errorf("list %d has %v on tone %d", q, x, tone)
					}
				}
			}
			stated := name != "lantiq.txt" && name != "table.csv"
			if fmt.Sprint(c.Figures) != want.figures || c.Warnings != nil || c.ProfileStated != stated || stated && c.Profile != "vdsl2-17a" {
				t.Errorf("%v, %s, %q", c.Figures, c.Profile, c.Warnings)
			}
			if capture.Recognise(fixture(name)) == (name == "table.csv") || strings.Contains(fmt.Sprint(*c), "PRIVATE") {
				t.Errorf("%v", *c)
			}
		})
	}
}

func TestFormatsThatAreNotReadAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"tc> wan adsl linedata near\n":                     "TrendChip",
		"# cat /proc/tc3162/vdsl_showsnr\n":                "MediaTek",
		"char-func-real : 00:08:00\n":                      "Nokia",
		".1.3.6.1.2.1.10.251.1.2.5.1.4.1 = Hex-STRING: 03": "SNMP",
		`{"varid":"BinallocaDown"}`:                        "Speedport",
		"rpc.xdslctl.HlogUs3 [string] = NaN":               "Technicolor",
		"  Actual rate: 1 kbit/s\nAttainable rate: 2\n":    "_raw.txt",
		`{"atu_c": {}, "profile": "17a"}`:                  "ubus call dsl statistics",
		"nReturn=0 nDirection=1 SNR=60":                    "g997dhlogg",
		"##### TITLE Version 1\n":                          "support.lua",
		"xdslctl: ADSL driver and PHY status\n":            "--Hlog",
	} {
		expect(t, outcome(t, text, capture.Options{}), "error: "+want)
		if !capture.Recognise(text) {
			t.Errorf("%q is not recognised", text)
		}
	}
	if capture.Recognise("# from adsl status hlog\ntone,hlog\n40,-20\n") {
		t.Error("a table's title decides its format")
	}
}

// FuzzRead checks that no text causes a panic, and that whatever is read can be written as a table and read back.
func FuzzRead(f *testing.F) {
	for n, entry := range testkit.Must(os.ReadDir("testdata")) {
		if !entry.IsDir() {
			f.Add(fixture(entry.Name()), uint8(0))
			f.Add(fixture(entry.Name()), uint8(7*n+1))
		}
	}
	f.Add("Mode: ADSL2+ AnnexM EU-56\nTone number SNR\n0 0\n1 30\n", uint8(1))
	f.Add("group;hlog_code;qln_code;snr_code\n5;260;214;100\n6;0;255;null\n", uint8(46))
	f.Add("khz,hlog,qln\n431.25,-20,-150\n439.875,-21,-151\n", uint8(0))
	profiles := []string{"", "adsl2+", "vdsl2-17a", "vdsl2-30a", "gfast-106a"}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		opt := options(profiles[choice/2%5], channel.Direction(choice%2), int(choice/10%3*4))
		opt.NoiseAlone = choice >= 200
		c, err := capture.Read("f", text, opt)
		var kind *input.Error
		switch {
		case err != nil && (!errors.As(err, &kind) || !strings.HasPrefix(err.Error(), "f:")):
			t.Errorf("the error %q is a %T", err, err)
		case err != nil:
		case c.Hlog == nil && c.QLN == nil && c.SNR == nil:
			t.Error("nothing was read, without an error")
		case max(len(c.Hlog), len(c.QLN), len(c.SNR), len(c.Bits)) <= 1<<14:
			checkRoundTrip(t, c)
		}
	})
}
