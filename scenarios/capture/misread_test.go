package capture_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/scenarios/capture"
)

var upstream = capture.Options{Direction: channel.Upstream}

// grouped joins 512 groups of 8 tones, which have a value inside the bands and a marker elsewhere.
func grouped(format, value, marker string, bands ...capture.ToneRange) string {
	return repeat(0, 512, func(group int) string {
		cell := marker
		for _, b := range bands {
			if b.First <= 8*group && 8*group <= b.Last {
				cell = value
			}
		}
		return strings.NewReplacer("GROUP", fmt.Sprint(group), "VALUE", cell).Replace(format)
	})
}

func TestLantiqSparseLists(t *testing.T) {
	list := func(kind string, declared int, entries string) string {
		return fmt.Sprintf("nReturn=0 nDirection=1 nNumData=%d nFormat=(nToneIndex(dec),%s(hex)) nData=\"%s\"\n", declared, kind, entries)
	}
	// The bands reach far beyond the tones in use, which must not stretch the list.
	const bands = "nReturn=0 nDirection=1 nFormat=(nBandIndex, (a, b), (c, d)) nData=\"(0,(33,4095),(33,4000))\"\n"
	const ratios = "(0040,90) (0041,8E) (0044,80)"
	c := read(t, list("nSnr", 3, ratios)+list("nBit", 2, "(0040,0A) (0044,07)")+list("nGain", 1, "(0040,0200)")+bands, capture.Options{})
	if got := fmt.Sprint(c.SNR[39:], c.Bits[39:], c.Warnings); got != "[NaN 40 39 NaN NaN 32] [0 10 0 0 0 7] []" {
		t.Error(got)
	}
	for text, want := range map[string]string{
		list("nSnr", 4, ratios):                                "error: after 3 of its 4",
		list("nSnr", 2, "(0041,90) (0040,90)"):                 "error: damaged",
		list("nSnr", 512, ratios):                              "warning: names 3 of its 512 tones",
		list("nSnr", 3, ratios) + list("nSnr", 1, "(0040,80)"): "warning: a second SNR list",
	} {
		expect(t, outcome(t, text, capture.Options{}), want)
	}
}

func TestLantiqNetRate(t *testing.T) {
	for field, want := range map[string]float64{"8500000": 8.5, "0": 8} {
		if c := read(t, fixture("lantiq.txt", "PreviousDataRate=0", "ActualNetDataRate="+field), capture.Options{}); c.NetMbps != want {
			t.Errorf("%s gives %g Mbit/s", field, c.NetMbps)
		}
	}
}

func TestLantiqDiagnosticRunsGiveWayToShowtime(t *testing.T) {
	showtime := fixture("lantiq.txt")
	diagnostic := strings.ReplaceAll(fixture("lantiq.txt", "SNR=65", "SNR=200", "ATTNDR=9", "ATTNDR=5", "ACTATP=-15", "ACTATP=90", "(0040,0260)", "(0040,0300)"), "nDeltDataType=1", "nDeltDataType=0")
	for _, text := range []string{diagnostic + showtime, showtime + diagnostic} {
		c := read(t, text, capture.Options{})
		if got := fmt.Sprint(c.Figures, c.Hlog[40], c.Warnings); got != "{8 9 6.5 -1.5} -20 []" {
			t.Error(got)
		}
	}
	if c := read(t, diagnostic, capture.Options{}); !math.IsNaN(c.MarginDB) || c.Hlog[40] != -24 {
		t.Errorf("alone: %v, %v", c.Figures, c.Hlog[40])
	}
}

func TestSwappedPowers(t *testing.T) {
	lantiq := func(down, up int) string {
		text := fixture("lantiq.txt", "ACTATP=-15", fmt.Sprint("ACTATP=", down))
		return text + strings.ReplaceAll(fixture("lantiq.txt", "ACTATP=-15", fmt.Sprint("ACTATP=", up), "(40,47)", "(0,0)"), "nDirection=1", "nDirection=0")
	}
	const openWrt = `{"snr":{"downstream":{"groupsize":1,"data":[null,30]},"upstream":{"groupsize":1,"data":[null,30]}},"downstream":{"actatp":-2},"upstream":{"actatp":14}}`
	for _, c := range []struct {
		text, profile string
		direction     channel.Direction
		dbm           float64
		warns         bool
	}{
		{lantiq(-20, 140), "vdsl2-17a", channel.Downstream, 14, true},
		{lantiq(-20, 140), "vdsl2-17a", channel.Upstream, -2, true},
		{lantiq(140, -20), "vdsl2-17a", channel.Downstream, 14, false},
		{lantiq(-20, 120), "adsl2+", channel.Downstream, -2, false},
		{openWrt, "vdsl2-17a", channel.Downstream, 14, true},
		{openWrt, "vdsl2-17a", channel.Upstream, -2, true},
	} {
		got := read(t, c.text, options(c.profile, c.direction, 0))
		if got.PowerDBm != c.dbm || strings.Contains(fmt.Sprint(got.Warnings), "swaps") != c.warns {
			t.Errorf("%s, %v: %g dBm, %q", c.profile, c.direction, got.PowerDBm, got.Warnings)
		}
	}
}

func TestTonesListedAsUpstreamAreUpstream(t *testing.T) {
	bands := []capture.ToneRange{{First: 32, Last: 63}, {First: 880, Last: 919}}
	commas := func(value, marker string) string {
		return strings.TrimSuffix(grouped("VALUE,", value, marker, bands...), ",")
	}
	for name, text := range map[string]string{
		"OpenWrt":   `{"snr":{"upstream":{"groupsize":8,"data":[` + commas("30", "null") + "]}}}",
		"Lantiq":    "nReturn=0 nDirection=0 nGroupSize=8 nFormat=(nToneIndex(dec),nSnr(dec)) nData=\"" + grouped("(GROUP,VALUE) ", "124", "255", bands...) + `"`,
		"TR-181":    "SNRGus = 8\nSNRpsus = " + commas("124", "255"),
		"DrayTek":   "adsl status snr\nGroupSize: 8 8\nUS:\n" + grouped("bin=GROUP: VALUE,\n", "30", "0", bands...),
		"FRITZ!Box": "BAT Bins per Group: 8\nSNR Array US: " + commas("60", "0"),
		"Broadcom":  "xdslctl info --linediag1\nLine 0 US SNR (dB) (grouped by 8 tones):\n" + grouped("GROUP : VALUE\n", "30", "0", bands...),
	} {
		c := read(t, text, upstream)
		if n, sum := measured(c.SNR); n != 72 || sum != 72*30 || fmt.Sprint(c.Bands) != "[{6 63} {870 1205}]" {
			t.Errorf("%s: %d tones in %v", name, n, c.Bands)
		}
	}
	// A list of the whole spectrum says nothing of the bands.
	whole := `{"qln":{"downstream":{"groupsize":8,"data":[` + strings.Repeat("-120,", 511) + "-120]}}}"
	if c := read(t, whole, capture.Options{}); c.Bands != nil {
		t.Errorf("the whole spectrum has the bands %v", c.Bands)
	}
}

func TestSupportDataWithSNRAndBits(t *testing.T) {
	const end = "#### END SECTION DSLManager_port_1_1\n"
	array := func(key, value string) string {
		return key + ": " + strings.Repeat("0,", 40) + strings.Repeat(value+",", 8) + strings.Repeat("0,", 16) + "\n"
	}
	const figures = "Downstream Rate: 8000 kBits/s\nUpstream Rate: 900 kBits/s\nDS Margin (dB): 6.5\nUS Margin (dB): 9\n"
	bits := array("Bits Array DS", "9")
	for _, value := range []string{"80", "40", "400", "144"} {
		lists := bits + array("SNR Array DS", value)
		for _, edit := range []string{figures + lists + end, figures + end + "##### BEGIN SECTION DSL Spectrum\n" + lists + "##### END SECTION DSL Spectrum\n"} {
			c := read(t, fixture("fritzbox-support.txt", end, edit), capture.Options{})
			if got := fmt.Sprint(c.SNR[39:41], c.Bits[47:], c.Hlog[40], c.Figures, c.Warnings); got != "[NaN 40] [9] -20 {8 NaN 6.5 NaN} []" {
				t.Errorf("%s: %s", value, got)
			}
		}
	}
	c := read(t, figures+"BAT Bins per Group: 1\n"+array("SNR Array US", "80"), upstream)
	if got := fmt.Sprint(c.SNR[40], c.Figures); got != "40 {0.9 NaN 9 NaN}" {
		t.Error(got)
	}
	for added, want := range map[string]string{
		array("SNR Array DS", "80"):        "warning: half dB are assumed",
		bits + array("SNR Array DS", "5"):  "warning: SNR list is not used",
		array("SNR Array DS", "PRIVATE"):   "warning: entry 41 is not a number",
		array("Bits Array DS", "72"):       "warning: bit list is not used",
		"SNR Array DS: 80,80\n":            "warning: stops at tone 1",
		"Downstream Rate: 8 PRIVATE\n":     "warning: the rate is not used",
		"DS Margin (dB): PRIVATE\n" + bits: "warning: the margin is not used",
	} {
		got := outcome(t, fixture("fritzbox-support.txt", end, added+end), capture.Options{})
		expect(t, got, want)
		if strings.Contains(got, "PRIVATE") {
			t.Errorf("private text in %s", got)
		}
	}
}

func TestAGroupCoversExactlyItsTones(t *testing.T) {
	for _, text := range []string{
		`{"snr":{"downstream":{"groupsize":4,"data":[` + strings.Repeat("null,", 10) + "30,20,null]}}}",
		"group,snr\n10,30\n11,20\n",
		"tone,snr\n40,30\n44,20\n",
	} {
		if got := fmt.Sprint(read(t, text, capture.Options{ToneGroup: 4}).SNR[39:]); got != "[NaN 30 30 30 30 20 20 20 20]" {
			t.Errorf("%s: %s", text, got)
		}
	}
	// 512 groups of 4 reach tone 2047, and no further.
	for last, group := range map[int]int{2047: 4, 2048: 8} {
		text := fmt.Sprintf("nReturn=0 nDirection=1 nFormat=(nBandIndex) nData=\"(0,(0,0),(1,%d))\"\nnReturn=0 nDirection=1 nFormat=nQln(dec) nData=\"200 %s\"", last, strings.Repeat("210 ", 511))
		if c := read(t, text, capture.Options{}); c.QLN[group-1] != -123 || c.QLN[group] != -128 {
			t.Errorf("up to tone %d: %v", last, c.QLN[:9])
		}
	}
	// A band of groups ends on its last group's last tone.
	support := "BAT Bins per Group: 8\nDS Bands: 8,107\nQLN DS Array: " + strings.Repeat("-1200,", 512)
	spectrum := `{"port":[{"TONES_PER_SNR_VALUE":8,"TONES_PER_BAT_VALUE":8,"BIT_BANDCONFIG":[{"FIRST":8,"LAST":107}],"ACT_SNR_VALUES":[` + strings.Repeat("60,", 511) + "60]}]}"
	if got := fmt.Sprint(read(t, support, capture.Options{}).Bands, read(t, spectrum, upstream).Bands); got != "[{64 863}] [{64 863}]" {
		t.Error(got)
	}
}
