package capture_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/scenarios/capture"
)

// repeat formats the numbers from first up to end, and joins them.
func repeat(first, end int, format func(k int) string) string {
	var b strings.Builder
	for k := first; k < end; k++ {
		b.WriteString(format(k))
	}
	return b.String()
}

func rows(first, end int, value string) string {
	return repeat(first, end, func(k int) string { return fmt.Sprintf("%d %s\n", k, value) })
}

func TestFaults(t *testing.T) {
	const plan = "Status: Showtime\nDS: (40,63)\n"
	const hlog, qln = "Tone number Hlog\n", "Tone number QLN\n"
	const rates = "Status: Showtime\nBearer: 0, Upstream rate = 1 Kbps, Downstream rate = "
	whole := plan + hlog + rows(0, 64, "-20")
	for name, c := range map[string][2]string{
		"cut off":             {whole + qln + rows(0, 50, "-120"), "error: f:68: the QLN table stops at tone 49, and tones up to 63"},
		"cut off, no plan":    {hlog + rows(0, 64, "-20") + qln + rows(0, 32, "-120"), "error: stops at tone 31"},
		"cut off, alone":      {hlog + rows(0, 50, "-20"), "warning: ends at tone 49"},
		"short SNR needed":    {whole + "Tone number SNR\n" + rows(0, 50, "30"), "error: SNR table stops"},
		"short SNR unneeded":  {whole + qln + rows(0, 64, "-120") + "Tone number SNR\n" + rows(0, 50, "30"), "warning: SNR table stops"},
		"headless":            {rows(20, 64, "-120") + whole, "warning: f:1: 44 rows stand under no heading"},
		"headless alone":      {rows(20, 64, "-120") + plan, "error: 44 rows stand under no heading"},
		"headless after cut":  {plan + hlog + rows(0, 50, "-20") + "> \n" + rows(0, 64, "-70"), "error: stops at tone 49"},
		"late start":          {plan + hlog + rows(50, 64, "-20"), "warning: starts at tone 50"},
		"followed by another": {whole + "Tone number ALN\n" + rows(0, 128, "-120"), "silent"},
		"missing rows":        {fixture("broadcom.txt", "  41  -20.5000\n", ""), "error: tones 41 to 41 are missing"},
		"damaged value":       {fixture("broadcom.txt", "-20.5000", "-2o.5"), `error: f:56: "-2o.5" is not a value`},
		"other output":        {fixture("broadcom.txt", "  41  -20.5", "eth0 up\n7 12\n  41  - 20.5"), "silent"},
		"pasted spaces":       {strings.ReplaceAll(fixture("broadcom.txt"), " ", "\u00a0"), "silent"},
		"empty":               {" \n", "error: the file is empty"},
		"group size of 1.0":   {fixture("tr181.json", `"HLOGGds": 1`, `"HLOGGds": 1.0`), "silent"},
		"twice":               {whole + hlog + rows(0, 64, "-21"), "warning: a second hlog table"},
		"retrain":             {rates + "9000 Kbps\n" + whole + rates + "5000 Kbps\n" + qln + rows(0, 64, "-120"), "warning: another session"},
		"rate adaptation":     {rates + "9000 Kbps\n" + whole + rates + "8900 Kbps\n" + qln + rows(0, 64, "-120"), "silent"},
		"line down":           {fixture("broadcom.txt", "Showtime", "Idle"), "warning: not in showtime"},
		"no plan":             {hlog + rows(0, 64, "-20"), "warning: no band plan"},
		"no annex":            {"Mode: G.DMT\n" + hlog + rows(0, 64, "-20"), "warning: its annex"},
		"zeros":               {"DS: (0,63)\n" + hlog + rows(0, 64, "0.0000"), "error: only zeros"},
		"bits alone":          {plan + "Tone number Bit Allocation\n" + rows(0, 64, "5"), "error: bits alone"},
		"unused power":        {fixture("broadcom.txt", "- 1.5", "-128.0"), "warning: power in dBm as -128"},
		"block cut off":       {strings.Split(fixture("linediag1.txt"), "   40 : -130")[0], "error: QLN table stops at tone 39"},

		"JSON cut off":        {fixture("fritzbox.json")[:400], "error: f:1: the JSON that starts here is cut off"},
		"JSON damaged":        {fixture("openwrt.txt", `"qln":`, `"qln"`), "error: f:2: the JSON is damaged"},
		"no group size":       {fixture("openwrt.txt", `"hlog": {"downstream": {"groupsize": 1, `, `"hlog": {"downstream": {`), "warning: so 1 tones are assumed"},
		"Lantiq cut off":      {fixture("lantiq.txt")[:500], "error: Hlog list is cut off"},
		"Lantiq row lost":     {fixture("lantiq.txt", "(0041,0265) ", ""), "error: after 41 of its 64"},
		"Lantiq no nReturn":   {strings.ReplaceAll(fixture("lantiq.txt"), "nReturn=0 ", ""), "silent"},
		"Lantiq zeros":        {fixture("lantiq.txt", "(0041,0265)", "(0041,0000)"), "warning: Hlog code 0"},
		"Lantiq bad code":     {fixture("lantiq.txt", "(0041,0265)", "(0041,2000)"), "error: from 0 to 1023"},
		"TR-181 cut off":      {strings.Split(fixture("tr181.json"), ",214,")[0], "error: QLN list is cut off"},
		"DrayTek row lost":    {fixture("draytek.txt", "bin=   8:", "bin=  16:"), "error: go on with bin 8"},
		"DrayTek no command":  {fixture("draytek.txt", "# adsl status qln\n", ""), "warning: 8 rows are not used"},
		"support data":        {fixture("fritzbox-support.txt", "-205", "PRIVATE"), "error: f:7: entry 42 of the Hlog list is not a number"},
		"support bands":       {fixture("fritzbox-support.txt", "40,47", "PRIVATE"), "error: f:6: the bands"},
		"support cut off":     {strings.Split(fixture("fritzbox-support.txt"), ",-1280")[0], "error: stops at tone 41"},
		"support, two ports":  {fixture("fritzbox-support.txt") + fixture("fritzbox-support.txt"), "warning: 2 ports"},
		"raw file, bad JSON":  {fixture("fritzbox-raw.txt", `"TONES_PER_SNR_VALUE": "1"`, `"TONES_PER_SNR_VALUE": "PRIVATE"`), "error: another kind"},
		"tenths":              {"tone,hlog\n40,-90\n41,-150\n", "warning: tenths"},
		"only tenths":         {"tone,hlog\n41,-150\n", "error: tenths"},
		"no minus":            {"tone,hlog\n40,20\n", "error: f:2: hlog_db"},
		"bits of a group":     {"tone,snr,bits\n40,30,64\n", "error: not the sum"},
		"loud":                {"tone qln\n" + rows(0, 64, "-50"), "warning: median QLN"},
		"half dB":             {"tone snr\n" + rows(0, 64, "90"), "warning: median SNR"},
		"stuck":               {"tone hlog\n" + rows(0, 300, "-20"), "warning: on all 300 tones"},
		"rising":              {"tone hlog\n" + rows(0, 40, "-60") + rows(40, 80, "-20"), "warning: rises by 40 dB"},
		"overloaded":          {"tone snr bits\n" + rows(0, 64, "20 12"), "warning: more bits than their SNR"},
		"groups of no size":   {"group,hlog\n5,-20\n", "error: tone_group"},
		"frequency of a tone": {"tone,khz,hlog\n100,862.5,-20\n", "error: lies at 431.25 kHz"},
	} {
		t.Run(name, func(t *testing.T) {
			got := outcome(t, c[0], capture.Options{})
			expect(t, got, c[1])
			if strings.Contains(got, "PRIVATE") {
				t.Errorf("private text in %s", got)
			}
		})
	}
}

func TestMarkersDependOnStandardAndVendor(t *testing.T) {
	const table, codes = "tone,qln\n1,-120\n2,-150\n3,-150.5\n4,-160\n5,null\n", "tone,qln_code\n1,200\n2,231\n3,250\n4,254\n5,255\n"
	const transcript = "DS: (1,5)\nTone number QLN\n1 -120\n2 -150\n3 -150.5\n4 -160\n5 0\n"
	for _, c := range [][3]string{
		{"vdsl2-17a", table, "[-120 -150]"},
		{"gfast-106a", table, "[-120 -150 -150.5 -160]"},
		{"vdsl2-17a", codes, "[-123 -138.5 -148 -150]"},
		{"gfast-106a", codes, "[-135 -150.5 -160]"},
		{"", "Mode: VDSL2\n" + transcript, "[-120 -150]"},
		{"", "Mode: G.fast\n" + transcript, "[-120 -150 -150.5]"},
		{"", `{"qln":{"downstream":{"groupsize":1,"data":[null,200,255]}}}`, "[-123]"},
		{"", "StandardUsed = G.9701\nQLNGds = 1\nQLNpsds = 255,200,254\n", "[-135]"},
		{"vdsl2-17a", "khz,qln\n4.3125,-150\n12.9375,-151\n", "[-150 -150.5 -151]"},
	} {
		got := fmt.Sprintf("%.5g", read(t, c[1], options(c[0], channel.Downstream, 0)).QLN[1:])
		if got != c[2] {
			t.Errorf("%s, %q: %s", c[0], c[1], got)
		}
	}
	c := read(t, "tone,snr_code\n1,64\n2,255\n3,0\n4,145\n", capture.Options{})
	if fmt.Sprint(c.SNR) != "[NaN 0 NaN NaN 40.5]" {
		t.Errorf("SNR codes: %v", c.SNR)
	}
}

func TestDirections(t *testing.T) {
	up := capture.Options{Direction: channel.Upstream}
	c := read(t, fixture("linediag1.txt"), up)
	if fmt.Sprint(c.Bands, c.Figures, c.Hlog[6], len(c.Hlog)) != "[{6 39}] {0.8 0.9 NaN -5.8} -7 40" || c.QLN != nil {
		t.Errorf("%v", *c)
	}
	expect(t, outcome(t, `"HLOGpsds": "260,261", "HLOGpsus": "260,261"`, up), "error: a copy of the downstream")
	expect(t, outcome(t, "Mode: G.fast\nUS: (0,1)\nTone number SNR\n0 30\n1 30\n", up), "warning: may be the downstream's")
	for mode, split := range map[string]int{"ADSL2+ Annex A": 32, "ADSL2+ AnnexL": 32, "ADSL2+ Annex B": 60, "ADSL2+ AnnexM EU-56": 56, "ADSL2+ AnnexJ ADLU-64": 64} {
		text := "Mode: " + mode + "\nTone number SNR\n" + rows(0, 58, "30") + rows(58, 60, "0") + rows(60, 512, "30")
		down, up := read(t, text, capture.Options{}), read(t, text, up)
		if down.Bands[0] != (capture.ToneRange{First: split, Last: 511}) || up.Bands[0].Last != split-1 || strings.Contains(down.Advice, "pbParams") {
			t.Errorf("%s: %v and %v", mode, down.Bands, up.Bands)
		}
	}
}

func TestToneGridMustBeTheScenarios(t *testing.T) {
	const table = "DS: (0,1)\nTone number SNR\n0 30\n1 30\n"
	for _, c := range [][3]string{
		{"Mode: ADSL2+\n", "vdsl2-17a", "silent"},
		{"Mode: VDSL2\nVDSL2 Profile: Profile 30a\n", "vdsl2-17a", "error: but the scenario's are 4312.5 Hz apart"},
		{"Mode: G.fast\n", "adsl", "error: 51750 Hz apart"},
		{"", "vdsl2-30a", "warning: taken to be 8625 Hz apart"},
	} {
		expect(t, outcome(t, c[0]+table, options(c[1], channel.Downstream, 0)), c[2])
	}
}

func TestFirmwareFaultsAreMended(t *testing.T) {
	list := func(code func(k int) int) string {
		return "nReturn=0 nDirection=1 nGroupSize=1 nNumData=512 nFormat=(nToneIndex(dec),nHlog(dec)) nData=\"" +
			repeat(0, 512, func(k int) string { return fmt.Sprintf("(%04d,%04d) ", k, code(k)) }) + "\"\n"
	}
	const bands = "nReturn=0 nDirection=1 nFormat=(nBandIndex, (a, b), (c, d)) nData=\"(0,(33,4095),(33,4000))\"\n"
	c := read(t, list(func(k int) int { return 100 + k })+bands, capture.Options{})
	if c.Hlog[800] != -14 || len(c.Hlog) != 4001 || len(c.Warnings) != 1 {
		t.Errorf("a group size of 1 for 8: %v, %q", c.Hlog[800], c.Warnings)
	}
	expect(t, outcome(t, list(func(k int) int { return 100 + k }), options("vdsl2-17a", channel.Downstream, 0)), "warning: misstates its group size")
	c = read(t, list(func(k int) int { return 100 + k - k/256*128 }), capture.Options{})
	if c.Hlog[400] != -24 || len(c.Hlog) != 512 || c.Profile != "adsl2+" {
		t.Errorf("repeated entries: %v, %s", c.Hlog[400], c.Profile)
	}
	c = read(t, `"QLNGds": 8, "QLNpsds": "`+strings.Repeat("200,", 511)+`2001023,1023"`, capture.Options{})
	if len(c.QLN) != 4096 || slices.Max(c.QLN) != -123 || slices.Min(c.QLN) != -123 {
		t.Errorf("a list that runs on has %d tones", len(c.QLN))
	}
	c = read(t, "VDSL2 Profile: 35b\nBAT Bins per Group: 16\nUS Bands: 55,75,124,173\nQLN US Array: "+strings.Repeat("-963,", 60)+strings.Repeat("-1200,", 452), capture.Options{Direction: channel.Upstream})
	if c.QLN[959] != -96.3 || c.QLN[960] != -120 || !math.IsNaN(c.QLN[1216]) {
		t.Errorf("upstream in 35b: %v", c.QLN[959:961])
	}
}
