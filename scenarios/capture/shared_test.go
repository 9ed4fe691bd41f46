package capture_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/internal/testkit"
	"dslsim/scenarios/capture"
)

func shared(t testing.TB, name string) string {
	return testkit.Must(input.ReadFile(testkit.Shared(t, name), input.MaxData))
}

func TestComtrend(t *testing.T) {
	text := shared(t, "data/modem/broadcom-vdsl2-17a-comtrend.txt")
	c := read(t, text, capture.Options{})
	tones, _ := measured(c.Hlog)
	_, bits := measured(c.Bits)
	got := fmt.Sprint(c.Profile, c.Bands, c.Figures, tones, bits)
	if got != "vdsl2-17a[{64 859} {1216 1963}] {27 49.24 18 14.3} 1534 8930" {
		t.Error(got)
	}
	if len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0], "f:12514: the Hlog table is from another session") || len(c.Notes) != 2 {
		t.Errorf("%q, %q", c.Warnings, c.Notes)
	}
	expect(t, outcome(t, text, capture.Options{Direction: channel.Upstream}), "error: upstream bits, but no Hlog")
}

func TestRealFiles(t *testing.T) {
	if testing.Short() {
		t.Skip("reads many whole captures")
	}
	for pattern, want := range map[string]string{
		"fritzbox-1*": "silent", "fritzbox-multiport.json": "warning: 2 ports", "broadcom-stats/*": "error: `--SNR`", "trendchip/*": "error: TrendChip",
	} {
		paths := testkit.Must(filepath.Glob(filepath.Join(testkit.Shared(t, "data/modem"), pattern)))
		if paths == nil {
			t.Errorf("no file matches %s", pattern)
		}
		for _, path := range paths {
			expect(t, outcome(t, testkit.Must(input.ReadFile(path, input.MaxData)), capture.Options{}), want)
		}
	}
	c := read(t, shared(t, "data/modem/fritzbox-1533111526.json"), capture.Options{})
	got := fmt.Sprintln(c.Profile, c.ProfileStated, c.Figures, c.SNR[72], c.Bits[79])
	if got != "vdsl2-17a true {23.088 22.276 10 NaN} 34.5 6\n" {
		t.Error(got)
	}
}

func TestReportedCases(t *testing.T) {
	if testing.Short() {
		t.Skip("reads many whole captures")
	}
	for _, c := range []struct {
		file, profile string
		d             channel.Direction
		group         int
		want          string
	}{
		{"zero-codes/zero.csv", "vdsl2-17a", channel.Downstream, 8, "error: only zeros"},
		{"zero-codes/good.csv", "vdsl2-17a", channel.Downstream, 8, "silent"},
		{"zero-codes/good.csv", "vdsl2-17a", channel.Downstream, 4, "warning: half the grid"},
		{"zero-codes/good.csv", "vdsl2-17a", channel.Downstream, 16, "warning: groups of 8"},
		{"zero-codes/null.csv", "vdsl2-17a", channel.Downstream, 0, "silent"},
		{"gfast-codes/quiet.csv", "gfast-106a", channel.Downstream, 4, "silent"},
		{"gfast-codes/codes.csv", "gfast-106a", channel.Downstream, 4, "silent"},
		{"group-size/up.csv", "vdsl2-35b", channel.Upstream, 8, "warning: half the grid"},
		{"group-size/up.csv", "vdsl2-35b", channel.Upstream, 16, "silent"},
		{"cut-off/no-plan.txt", "vdsl2-17a", channel.Downstream, 0, "error: QLN table stops at tone 1499"},
		{"cut-off/short-bits.txt", "vdsl2-17a", channel.Downstream, 0, "warning: bit table stops"},
		{"cut-off/scrollback.txt", "vdsl2-17a", channel.Downstream, 0, "warning: 2097 rows"},
		{"annex-m/capture.txt", "adsl2+", channel.Downstream, 0, "silent"},
		{"snr-only/day.txt", "adsl2+", channel.Downstream, 0, "silent"},
		{"us0/capture.txt", "vdsl2-17a", channel.Upstream, 0, "silent"},
	} {
		t.Run(c.file, func(t *testing.T) {
			expect(t, outcome(t, shared(t, "cases/captures/"+c.file), options(c.profile, c.d, c.group)), c.want)
		})
	}
	for file, want := range map[string]string{"below-96": "vdsl2-17a 1541", "35b-as-17a": "vdsl2-35b 6500", "annex-m": "adsl2+ 452"} {
		c := read(t, shared(t, "cases/captures/"+file+"/capture.txt"), capture.Options{})
		tones, _ := measured(c.Hlog)
		if fmt.Sprintf("%s %d", c.Profile, tones) != want {
			t.Errorf("%s: %s with Hlog on %d tones", file, c.Profile, tones)
		}
	}
}

func TestLayoutsAgreeWithTheirControl(t *testing.T) {
	if testing.Short() {
		t.Skip("reads many whole captures")
	}
	control := read(t, shared(t, "cases/captures/layouts/control.csv"), options("vdsl2-17a", channel.Downstream, 8))
	for _, file := range []string{"fritz-support.txt", "lantiq.txt", "linediag1.txt", "openwrt.json", "tr181.json"} {
		c := read(t, shared(t, "cases/captures/layouts/"+file), capture.Options{})
		if fmt.Sprintf("%.3f %.3f", c.Hlog, c.QLN) != fmt.Sprintf("%.3f %.3f", control.Hlog, control.QLN) || c.Warnings != nil || c.Profile != "vdsl2-17a" {
			t.Errorf("%s differs: %s, %q", file, c.Profile, c.Warnings)
		}
	}
}

func BenchmarkRealTranscript(b *testing.B) {
	text := shared(b, "data/modem/broadcom-vdsl2-17a-comtrend.txt")
	for b.Loop() {
		testkit.Must(capture.Read("f", text, capture.Options{}))
	}
}
