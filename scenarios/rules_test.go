package scenarios_test

import (
	"math"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

// upstreamLine is a line without a mask, for an [upstreamTable].
const upstreamLine = "[system]\nprofile = 'vdsl2-17a'\ndirection = 'upstream'\nmask = 'none'\n[[line]]\nmeasured_file = 'data'\n"

func TestRuleOfWhenSNROverrulesQLN(t *testing.T) {
	const sent = "modem = { power_dbm = -0.64 }\n" // -60 dBm/Hz on each tone
	for _, c := range []struct {
		snr, keys string
		want      bool
	}{{"60", "", false}, {"58", "", false}, {"56", "", true}, {"64", "", true}, {"40", "add_crosstalk = true", false}} {
		s := load(t, upstreamLine+sent+c.keys, "data", upstreamTable("hlog_db,qln_dbm_hz,snr_db", "-10,-130,"+c.snr))
		if s.Measured[0].FromSNR != c.want {
			t.Errorf("an SNR of %s dB, where 60 is expected, %s: %q", c.snr, c.keys, s.Warnings)
		}
	}
}

func TestRuleOfWhatACalibratedLineAdopts(t *testing.T) {
	const calibrated = "calibrate = true\nmodem = { rate_mbps = 5, margin_db = 11, power_dbm = 2 }\n"
	for keys, want := range map[string][3]float64{"": {5, 11, 2}, "target_mbps = 4": {4, 6, 2}, "power_dbm = -1": {5, 11, -1}} {
		s := load(t, upstreamLine+calibrated+keys, "data", upstreamTable("hlog_db,snr_db", "-10,40"))
		if got := [3]float64{s.Targets[0], s.Model.Modem(0).MarginDB, s.Binder.Lines[0].PowerDBm}; got != want || !s.Model.Modem(0).Flat {
			t.Errorf("%q: target, margin and power are %v, want %v and flat loading", keys, got, want)
		}
	}
}

func TestRuleOfADisturbedSNR(t *testing.T) {
	s := load(t, upstreamLine+"disturbed_file = 'loud'", "data", upstreamTable("hlog_db,snr_db", "-10,40"), "loud", upstreamTable("snr_db", "33"))
	if m := s.Binder.Lines[0].Measured; !testkit.Near(m.Disturbed[950]-m.QLN[950], 7, 1e-9) {
		t.Errorf("7 dB less SNR is %v dB more noise", m.Disturbed[950]-m.QLN[950])
	}
}

func TestRuleOfTheRemedysLambda(t *testing.T) {
	s := load(t, "[system]\nprofile = 'adsl'\n[[line]]\nlength_m = 900\n[perturbation]\nnoise_db = 20\n[remedy]\nnoise_db = 10")
	if got := channel.ToDB(1 + 99*s.Remedy.Lambda); math.Abs(got-10) > 1e-12 {
		t.Errorf("the remedy is at %v dB, not 10", got)
	}
}
