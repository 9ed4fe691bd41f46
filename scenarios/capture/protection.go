package capture

import (
	"math"

	"dslsim/internal/framing"
)

// protectionFigures are what a modem prints of its protection. A number that it does not print is NaN.
type protectionFigures struct {
	inp, inpRein, delayMs float64
	retransmits           bool
}

func noProtection() protectionFigures {
	return protectionFigures{inp: math.NaN(), inpRein: math.NaN(), delayMs: math.NaN()}
}

// settleProtection tells the kind of protection from the figures, which few modems name.
func (r *reading) settleProtection() {
	// Interleaving gives no more INP than this, and takes more delay. No modem has figures beyond the last.
	const mostInterleavedINP, fastMs, mostFigure = 16, 1, 1000
	f := r.protection
	for _, x := range []*float64{&f.inp, &f.inpRein, &f.delayMs} {
		if *x < 0 || *x > mostFigure {
			*x = math.NaN()
		}
	}
	switch prompt := f.delayMs <= fastMs; {
	case !measured(f.inp):
	case f.retransmits || f.inp > mostInterleavedINP || prompt && f.inp > fastMs:
		if prompt { // that is the delay of what needs no second try
			f.delayMs = math.NaN()
		}
		r.Protection = framing.Protection{Kind: framing.Retransmission, INP: f.inp, INPRein: f.inpRein, DelayMs: f.delayMs}
	case prompt:
		r.Protection = framing.Protection{Kind: framing.Fast}
	case measured(f.delayMs):
		r.Protection = framing.Protection{Kind: framing.Interleaved, INP: f.inp, DelayMs: f.delayMs}
	}
}
