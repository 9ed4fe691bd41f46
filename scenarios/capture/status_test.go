package capture_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/internal/testkit"
	"dslsim/scenarios/capture"
)

func status(name string, edits ...string) string { return fixture("status/"+name, edits...) }

// statusOutcome returns the profile, figures, attenuation, protection, bands and warnings of a status text, or its error.
func statusOutcome(text string, d channel.Direction) string {
	c, err := capture.Read("f", text, capture.Options{Direction: d, Status: true})
	if err != nil {
		return "error: " + err.Error()
	}
	p := c.Protection
	return fmt.Sprintf("%s %v %v %v %v/%v/%v %v %q", c.Profile, c.Figures, c.AttenuationDB, c.BandAttenuationDB, p.Kind, p.INP, p.DelayMs, c.Bands, c.Warnings)
}

func expectStatus(t *testing.T, name, text string, d channel.Direction, want string) {
	t.Helper()
	got := statusOutcome(text, d)
	for part := range strings.SplitSeq(want, "…") {
		if !strings.Contains(got, part) || strings.Contains(got, "PRIVATE") {
			t.Errorf("%s, %v:\n got %s\nwant %s", name, d, got, want)
			return
		}
	}
}

func TestStatusFormats(t *testing.T) {
	const down, up = "vdsl2-17a {40 45 7.5 12.5} ", "vdsl2-17a {8 9 6.5 -4.3} "
	for name, want := range map[string][2]string{
		"broadcom.txt":   {down + "21.5 [] interleaved/3/8 [] []", up + "21.5 [] fast/0/0 [] []"},
		"bands.txt":      {down + "NaN [17 44] /0/0 [{32 859} {1216 1959}] []", up + "NaN [17 44] /0/0 [{6 31} {880 1195}] []"},
		"cisco.txt":      {down + "21.5 [17 44] interleaved/3/8 [] []", up + "21.5 [17 44] fast/0/0 [{6 "},
		"openwrt.json":   {down + "21.5 [] interleaved/3/8 [] []", up + "21.5 [] fast/0/0 [] []"},
		"openwrt.txt":    {down + "21.5 []…swaps", up + "21.5 []…swaps"},
		"lantiq.txt":     {down + "21.5 [] interleaved/3/8 [] []", up + "21.5 [] fast/0/0 [] []"},
		"zyxel.txt":      {"vdsl2-17a {40 45 7.5 12.5} 21.5 [] retransmission/44/NaN [] []", up + "21.5 [] fast"},
		"draytek.txt":    {"vdsl2-17a {40 45 7 NaN} 21 [] /0/0 [] []", "vdsl2-17a {8 9 6 NaN} 21 []"},
		"cisco-adsl.txt": {"adsl2+ {12 NaN 7.5 19.5} 33 [] /0/0 [] []", "adsl2+ {0.9 NaN 6.5 12} 33 []"},
		"luci.txt":       {"adsl2+ {12 13 7.5 19.5} 33 [] /0/0 [] []", "adsl2+ {0.9 0.95 6.5 12} 33 []"},
		"trendchip.txt":  {"adsl2+ {12 13 7.5 19.5} 33.4 [] interleaved/2/8 [{64 511}] []", "adsl2+ {0.9 NaN 6.5 12} 33.4 [] interleaved/0.5/5.5 [{33 63}] []"},
	} {
		for d, want := range want {
			expectStatus(t, name, status(name), channel.Direction(d), want)
		}
		if _, err := capture.Read("f", status(name), capture.Options{}); err == nil || !strings.Contains(err.Error(), "`dslsim import`") {
			t.Errorf("%s, where tones are needed: %v", name, err)
		}
	}
}

func TestStatusQuirks(t *testing.T) {
	const isDown, typeIn = "error: f: the line is down", "dslsim run --modem "
	for name, c := range map[string][2]string{
		"unknown attenuation": {status("broadcom.txt", "21.5", "0.0"), "} NaN []…no downstream attenuation"},
		"marker":              {status("lantiq.txt", "LATN=215", "LATN=1271"), "} NaN []…no downstream attenuation"},
		"unknown power":       {status("broadcom.txt", "12.5", "0.0"), "{40 45 7.5 NaN}"},
		"unknown margin":      {status("broadcom.txt", "7.5", "N/A"), "No downstream SNR margin was found…" + typeIn + "rate=40,margin=6,attenuation=21.5\n"},
		"zero margin":         {status("openwrt.json", "7.5", "0"), "No downstream SNR margin was found"},
		"negative margin":     {status("cisco.txt", "  7.5 dB", "- 0.5 dB"), "{40 45 -0.5 12.5}"},
		"attainable alone":    {status("broadcom.txt", "Bearer:\t0, Upstream rate = 8000 Kbps, Downstream rate = 40000 Kbps", ""), "No downstream rate was found"},
		"channel":             {status("broadcom.txt", "Bearer:\t0", "Channel:\tINTR"), "{40 45 7.5 12.5}"},
		"retransmission":      {status("broadcom.txt", "3.00", "44.00", "delay:\t\t8", "delay:\t\t0"), "retransmission/44/NaN"},
		"retrained":           {status("broadcom.txt") + status("broadcom.txt", "40000", "30000", "7.5", "9.5"), "{30 45 9.5 12.5}…retrained"},
		"two lines":           {status("cisco.txt") + status("cisco.txt", "40000", "30000"), "{40 45 7.5 12.5}…another line"},
		"falling bands":       {status("cisco.txt", "44.0", "9.0", "69.0", "10.0"), "} 21.5 [] …falls with frequency"},
		"first band alone":    {status("bands.txt", " 44.0", " 9.0"), "NaN [17] …falls with frequency"},
		"uneven margins":      {status("bands.txt", "7.6", "12.6"), "{40 45 10 12.5}…from 7.4 to 12.6"},
		"lost cell":           {status("bands.txt", " 3.0\t", ""), "NaN [] …6 values for 7 bands"},
		"slow, no profile":    {status("lantiq.txt", "=9000000", "=900000", "=8000000", "=800000", "=45000000", "=9000000", "=40000000", "=8000000"), "adsl2+ {8 9 "},
		"fast, no profile":    {status("lantiq.txt", "=45000000", "=250000000"), "vdsl2-35b {40 250 "},
		"Broadcom down":       {"xdslctl: ADSL driver and PHY status\nStatus: G.994 Training\nRetrain Reason: 0\n", isDown},
		"Cisco down":          {status("cisco.txt", "is UP", "is DOWN", "TC Sync (Showtime!)", "Line Training"), isDown},
		"TrendChip down":      {status("trendchip.txt", "status: up", "status: wait for init"), isDown},
		"OpenWrt down":        {status("openwrt.json", "true", "false"), isDown},
		"LuCI down":           {status("luci.txt", "Showtime with TC-Layer sync", "Silent"), isDown},
		"Lantiq down":         {status("lantiq.txt", "0x801", "0x200"), isDown},
		"DrayTek down":        {status("draytek.txt", "SHOWTIME", "READY"), isDown},

		"prose":     {"My line syncs badly. The sync speed is 12.5 Mbps, with a noise margin of 3 dB and attenuation 41 dB.", typeIn + "rate=12.5,margin=3,attenuation=41,profile=adsl2+\n"},
		"no figure": {"Dear all,\nthe meeting is on Monday, at ten.\nPRIVATE\n", "No downstream rate or downstream SNR margin or…" + typeIn + "rate=40,margin=6,attenuation=18\n"},
		"German page": {"\t\tEmpfangsrichtung\tSenderichtung\nDSLAM-Datenrate Max.\tkbit/s\t60000\t12000\nAktuelle Datenrate\tkbit/s\t51.392\t10.048\nStörabstandsmarge\tdB\t9\t11\nLeitungsdämpfung\tdB\t14,5\t20\n",
			typeIn + "rate=51.392,margin=9,attenuation=14.5\n"},
		"web page": {"<table><tr><td></td>\n<td>Upstream</td><td>Downstream</td></tr><tr><td>SNR Margin (0.1 dB):</td>\n<td>65</td>\n<td>75</td></tr>" +
			"<tr><td>Attenuation (0.1 dB):</td><td>0</td><td>215</td></tr><tr><td>Rate (Kbps):</td><td>8,000</td><td>41,000</td></tr></table>", typeIn + "rate=41,margin=7.5,attenuation=21.5\n"},
		"order in the label": {"Bandwidth (Up/Down) [kbps/kbps]: 5,020 / 31,000\nSN Margin (Up/Down) [dB]: 9.0 / 6.5\n", "No downstream attenuation…rate=31,margin=6.5,attenuation=18\n"},
		"page as CSV":        {"Rate,30000,10000\nSNR margin,5,7\nAttenuation,12,3\n", typeIn + "rate=30,margin=5,attenuation=12\n"},
		"slow VDSL2":         {"My VDSL line\nSync rate: 20 Mbit/s\nMargin: 5 dB\nAttenuation: 30 dB\n", typeIn + "rate=20,margin=5,attenuation=30\n"},
		"headless table":     {"40,-20,-120\n41,-20.5,-121\n", "header"},
	} {
		expectStatus(t, name, c[0], channel.Downstream, c[1])
	}
}

func TestRealStatusTexts(t *testing.T) {
	for name, want := range map[string][2]string{
		"summaries/cisco-1.txt":          {"vdsl2-17a {95.02 95.02 6.2 14.2} 9.7 [] interleaved/2/7…falls", "{55.434 77.322 14.3 8.8} 9.7 [] interleaved/1/3"},
		"summaries/cisco-2.txt":          {"{100.014 154.476 20 14.5} 0.9 [0.3 0.8 1.5] interleaved/1.01/7", "{60.015 61.662 6.8 -4.3} 0.9 [0.3 0.8 1.5] fast"},
		"summaries/hg612-pbparams.txt":   {"vdsl2-17a {40 46.488 5.75 10.8} NaN [18.4 47.6]", "{8.308 8.556 6.1 5.5} NaN [18.4 47.6]"},
		"summaries/hg612-stats.txt":      {"{40 46.488 5.7 10.8} NaN [] interleaved/3/8…no downstream attenuation", "{8.308 8.567 6 5.5} NaN [] fast"},
		"broadcom-stats/adsl2-long.txt":  {"adsl {2.755 3.056 2.9 18.2} 65 [] retransmission/29", "adsl {0.646 0.57 5.8 12.4} 65 [] interleaved/2.5/8"},
		"broadcom-stats/vdsl2-ginp.txt":  {"{58.121 54.572 5.5 13.4} 18.2 [] retransmission/48", "{20 21.366 6.5 7.5} 18.2 [] fast"},
		"trendchip/adsl2plus-annexb.txt": {"adsl2+ {11 13.764 12…} 39 [] interleaved/0.36/11.75", "{0.831 0.831 8…} 39 [] interleaved/0.57/5.5"},
		"trendchip/adsl2plus-annexm.txt": {"adsl2+ {8.192 16.513 21 17} 24 []", "{0.7 2.437 31 11.7} 24 [] interleaved/0.67/5.25"},
	} {
		for d, want := range want {
			expectStatus(t, name, shared(t, "data/modem/"+name), channel.Direction(d), want)
		}
	}
}

func FuzzStatus(f *testing.F) {
	for _, entry := range testkit.Must(os.ReadDir("testdata/status")) {
		f.Add(status(entry.Name()), false)
		f.Add(status(entry.Name()), true)
	}
	f.Add("<p>Rate (Up/Down): 1,000 / 8,000 kbps</p>", false)
	f.Fuzz(func(t *testing.T, text string, upstream bool) {
		opt := capture.Options{Status: true}
		if upstream {
			opt.Direction = channel.Upstream
		}
		c, err := capture.Read("f", text, opt)
		var kind *input.Error
		switch {
		case err != nil && (!errors.As(err, &kind) || !strings.HasPrefix(err.Error(), "f:")):
			t.Errorf("the error %q is a %T", err, err)
		case err != nil || c.Hlog != nil || c.QLN != nil || c.SNR != nil:
		case !(c.NetMbps > 0) || math.IsNaN(c.MarginDB) || c.AttenuationDB <= 0 || c.Profile == "":
			t.Errorf("a status was read as %+v", c)
		}
	})
}
