package capture

import (
	"fmt"
	"math"
	"testing"

	"dslsim/channel"
)

func TestProtectionIsRead(t *testing.T) {
	const ginp = "RxQueue: 48 0\nRxQueue: 0 0\nINP: 12.00 0.00\nINPRein: 1.00 0.00\ndelay: 0 0\nINP: 2.00 0.00\nINPRein: 2.00 0.00\n"
	for _, c := range []struct {
		format    format
		text      string
		direction channel.Direction
		want      string
	}{
		{broadcom, ginp, channel.Downstream, "retransmission 12 1 NaN"},
		{broadcom, ginp, channel.Upstream, "fast 0 0 0"},
		{broadcom, "INP: 3.50 1.00\ndelay: 8 2\n", channel.Upstream, "interleaved 1 0 2"},
		{broadcom, "ReXmt: 1193 0\nINP: 9.00 2.50\ndelay: 8 8\n", channel.Downstream, "retransmission 9 NaN 8"},
		{broadcom, "", channel.Downstream, " 0 0 0"},
		{openWrt, `{"downstream": {"attndr": 1, "inp": 3, "interleave_delay": 8000, "retx": false}}`, channel.Downstream, "interleaved 3 0 8"},
		{openWrt, `{"downstream": {"attndr": 1, "inp": 9, "interleave_delay": 8000, "retx": true}}`, channel.Downstream, "retransmission 9 NaN 8"},
		{lantiq, "nReturn=0 nDirection=1 ActualInterleaveDelay=700 ActualImpulseNoiseProtection=21", channel.Downstream, "interleaved 2.1 0 7"},
		{tr181, "ACTINP = 20\nActualInterleavingDelay = 7\n", channel.Downstream, "interleaved 2 0 7"},
	} {
		r := &reading{Capture: Capture{Direction: c.direction, Figures: noFigures()}, oppositeDBm: math.NaN(), protection: noProtection()}
		if c.format.name == broadcom.name {
			c.text += "Tone number      SNR\n 40 30.0\n 41 30.0\n"
		}
		c.format.read(r, c.text)
		r.settleProtection()
		if p := r.Protection; fmt.Sprint(string(p.Kind), " ", p.INP, p.INPRein, p.DelayMs) != c.want {
			t.Errorf("%q: %#v, want %s", c.text, p, c.want)
		}
	}
}
