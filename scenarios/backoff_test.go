package scenarios_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// upstreamTable is a capture of 200 tones in US1, with the same cells on each.
func upstreamTable(header, cells string) string {
	text := "tone," + header + "\n"
	for tone := 900; tone < 1100; tone++ {
		text += fmt.Sprintf("%d,%s\n", tone, cells)
	}
	return text
}

func TestBackoffCountsOnce(t *testing.T) {
	const system, lines = "[system]\nprofile = 'vdsl2-17a'\ndirection = 'upstream'\n", "[[line]]\nlength_m = 200\n[[line]]\nmeasured_file = 'data'\n"
	const calibrated = "calibrate = true\nmodem = { rate_mbps = 5, margin_db = 6 }"
	for name, c := range map[string]struct {
		header, cells, keys, says string
		fromSNR, lowered          bool
	}{
		"SNR alone":    {"hlog_db,snr_db", "-10,30", "", "is not applied to", true, false},
		"QLN too":      {"hlog_db,qln_dbm_hz,snr_db", "-10,-130,30", "", "since backoff stands for what was sent", false, true},
		"calibrated":   {"hlog_db,qln_dbm_hz", "-10,-105", calibrated, "is not applied to", false, false},
		"QLN, not SNR": {"hlog_db,qln_dbm_hz", "-10,-130", "", "", false, true},
	} {
		data := upstreamTable(c.header, c.cells)
		without, with := load(t, system+"backoff = 'none'\n"+lines+c.keys, "data", data), load(t, system+"backoff = 'etsi-a'\n"+lines+c.keys, "data", data)
		lowered := func(line int) bool {
			return !slices.Equal(with.Model.Column(with.Model.Mask, line), without.Model.Column(without.Model.Mask, line))
		}
		if !lowered(0) || lowered(1) != c.lowered || with.Measured[0].FromSNR != c.fromSNR || !strings.Contains(strings.Join(with.Warnings, ""), c.says) {
			t.Errorf("%s: lowered %v and %v, from SNR %v, %q", name, lowered(0), lowered(1), with.Measured[0].FromSNR, with.Warnings)
		}
		if strings.Contains(strings.Join(without.Warnings, ""), "backoff") {
			t.Errorf("%s, with no back-off: %q", name, without.Warnings)
		}
	}
}
