package channel_test

import (
	"math"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

func TestLeakageAgainstAPlainAverage(t *testing.T) {
	const spacing, points = 4312.5, 20_000
	for _, window := range []float64{0, channel.DefaultWindow, 0.5} {
		for _, width := range []float64{0, 3e3, 90e3} {
			c := channel.Carrier{Hz: 1089e3, WidthHz: width}
			leaking, total := c.Leaking(window), 0.0
			share := func(tone int) float64 {
				return leaking.Density(channel.Receiver{Hz: float64(tone) * spacing, SpacingHz: spacing}) * spacing
			}
			for _, tone := range []int{252, 253, 268, 400} {
				want := 0.0
				for n := range points {
					d := (c.Hz+width*((float64(n)+0.5)/points-0.5))/spacing - float64(tone)
					want += math.Pow(math.Sin(math.Pi*d)/(math.Pi*d)*math.Cos(math.Pi*window*d)/(1-4*window*window*d*d), 2) / points
				}
				if !testkit.Near(share(tone)/want, 1, 1e-6) {
					t.Errorf("β %g, width %g, tone %d: share %g, want %g", window, width, tone, share(tone), want)
				}
			}
			for tone := -2000; tone < 2500 && window == 0; tone++ {
				total += share(tone)
			}
			if window == 0 && !testkit.Near(total, 1, 1e-4) {
				t.Errorf("without a window, the tones get %g of the carrier's power", total)
			}
		}
	}
}
