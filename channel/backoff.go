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
		if off := o.A == 40 && o.B == 0; !off { // the standard's code for "no back-off"
			m.Mask[v] = min(m.Mask[v], FromDB(-o.A+(kl0[v%users]-o.B)*root)*m.SpacingHz)
		}
	})
}
