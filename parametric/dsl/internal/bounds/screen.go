package bounds

import (
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/vec"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/record"
)

// screenCuts are the shares of the path at which a screen's stretches begin. The last stretch
// is short, since a rate is mostly least at the end and its bound must be close there. They affect only speed.
var screenCuts = []float64{0, 0.9}

// screenFor screens the path, once, if the goals are so many that it pays.
func (s *Searcher) screenFor(goals []Goal) {
	const searchesPerScreen = 0.4 // as a share of the users
	sought := 0.0
	for _, g := range goals {
		if g.Gain >= 1 && g.Bits >= s.kept[g.User] {
			sought++
		}
	}
	if s.screen == nil || sought < searchesPerScreen*float64(len(s.kept)) || !(0 < s.p.End && s.p.End <= math.MaxFloat64) {
		return
	}
	for i, bits := range s.screen() {
		if bits > s.kept[i] {
			s.kept[i] = bits
		}
	}
	s.screen = nil
}

// screen returns bits that each user is proved to keep from λ = 0 to a finite end of the path.
func screen(m *channel.Model, p *record.Path, h *basis.History, blocks []block) []float64 {
	const costPerUser = 20 // in multiplications per tone
	users, limit := len(m.Users), newEnclosureSum(m, 1).limit
	stretches := screenStretches(p, users, blocks)
	var parts [par.MaxParts][]logSum // per stretch and user
	par.Ranges(len(m.Tones), costPerUser*users, func(part, lo, hi int) {
		parts[part] = make([]logSum, len(stretches)*users)
		s := h.NewScreen(stretches, max(levelDoubt, noiseDoubt), limit)
		for k := lo; k < hi; k++ {
			for n, ratio := range s.Least(k) {
				parts[part][n].add(ratio)
			}
		}
	})
	bits := make([]float64, len(parts[0]))
	for _, part := range parts {
		for n := range part {
			bits[n] += part[n].bits()
		}
	}
	kept := slices.Clone(bits[:users])
	for n, x := range bits {
		kept[n%users] = min(kept[n%users], x)
	}
	return kept
}

// screenStretches cuts the path at screenCuts, and measures the water levels on each stretch.
func screenStretches(p *record.Path, users int, blocks []block) (stretches []basis.Stretch) {
	levels := make([]chord, users)
	for n, cut := range screenCuts {
		a, b := cut*p.End, p.End
		if n+1 < len(screenCuts) {
			b *= screenCuts[n+1]
		}
		s := basis.Stretch{From: a, To: b}
		chords(p, levels, a, b, p.PieceAt(a), p.PieceAt(b), blocks)
		for _, c := range levels {
			s.Levels = append(s.Levels, vec.Quad{c.a, (c.b - c.a) / (b - a), c.size, c.stray})
		}
		stretches = append(stretches, s)
	}
	return stretches
}
