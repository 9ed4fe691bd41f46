package channel

import "math"

// Backoff is upstream power back-off in one band: a line transmits no more
// than arrives at -A - B·√f dBm/Hz, with f in MHz.
type Backoff struct {
	Band Band
	A, B float64
}

// backOff lowers the masks to -A - B√f + kl0·√f. A line's electrical length
// kl0 is the least of loss(f)/√f over the usable tones of the back-off bands.
func (b *Binder) backOff(m *Model) {
	if b.Profile.Direction != Upstream {
		return
	}
	users := len(m.Users)
	eachTone := func(f func(o Backoff, v int, root float64)) {
		for _, o := range b.Backoff {
			for k := range m.Tones {
				for i := 0; i < users && o.Band.Contains(m.Frequency(k)); i++ {
					f(o, k*users+i, math.Sqrt(m.Frequency(k)/1e6))
				}
			}
		}
	}
	kl0 := make([]float64, users)
	for i := range kl0 {
		kl0[i] = math.Inf(1)
	}
	eachTone(func(_ Backoff, v int, root float64) {
		if m.Mask[v] > 0 {
			kl0[v%users] = min(kl0[v%users], -ToDB(m.Gain[v])/root)
		}
	})
	eachTone(func(o Backoff, v int, root float64) {
		if off := o.A == 40 && o.B == 0; !off && !b.Lines[v%users].SkipsBackoff { // the standard's code for "no back-off"
			m.Mask[v] = min(m.Mask[v], FromDB(-o.A+(kl0[v%users]-o.B)*root)*m.SpacingHz)
		}
	})
}

// DownstreamBackoff shapes a cabinet's line so that it sends no more than an
// exchange line's signal has left at the cabinet: the ADSL2+ mask, less a loss.
type DownstreamBackoff struct {
	// Feeder is the cable from the exchange to the cabinet. If it is nil, the
	// loss is ESEL·(A + B√f + C·f) dB, with f in MHz, and an ESEL of 0 switches the shaping off.
	Feeder        Loop
	ESEL, A, B, C float64
	// The line is shaped up to TopHz, on the tones where the level is at least
	// UsableDBmHz. Below that, the exchange lines could not use the tone anyway.
	TopHz, UsableDBmHz float64
}

// exchangeMask is the spectrum that downstream back-off protects.
var exchangeMask = func() Spectrum {
	p, _ := ProfileByName("adsl2+", Downstream)
	return p.Mask
}()

// limit returns the most that the line may send at a frequency, in dBm/Hz.
func (d *DownstreamBackoff) limit(hz float64) float64 {
	if d == nil || d.Feeder == nil && d.ESEL == 0 || !(Band{0, d.TopHz}).Contains(hz) {
		return math.Inf(1)
	}
	loss := d.ESEL * (d.A + d.B*math.Sqrt(hz/1e6) + d.C*hz/1e6)
	if d.Feeder != nil {
		loss = -ToDB(d.Feeder.Gain(hz))
	}
	level := exchangeMask.Level(hz) - loss
	if level < d.UsableDBmHz {
		return math.Inf(1)
	}
	return level
}
