package bounds

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/channel"
	"dslsim/parametric/dsl/internal/kkt"
)

// straight holds one user's loads at some λ and their slopes, for as long as they are straight.
type straight struct {
	lambda float64
	tones  [][2]load
}

func (s *straight) enclose(t enclosureSum, a, b float64) enclosure {
	a, b = a-s.lambda, b-s.lambda
	for _, tone := range s.tones {
		if l, d := tone[0], tone[1]; l.power > 0 || d.power != 0 {
			t.line(load{l.power + a*d.power, l.floor + a*d.floor}, load{l.power + b*d.power, l.floor + b*d.floor}, load{})
		}
	}
	return t.enclosure()
}

// set extends a solution in λ with the given slopes of the powers, or none if they are nil.
func (s *straight) set(m *channel.Model, sol *kkt.Solution, user int, slope []float64) *straight {
	users := len(m.Users)
	s.lambda, s.tones = sol.Lambda, slices.Grow(s.tones[:0], len(m.Tones))
	for k := range m.Tones {
		v := k*users + user
		switch {
		case slope != nil:
			row, others := m.Crosstalk[v*users:(v+1)*users], slope[k*users:(k+1)*users]
			crosstalk := floats.Dot(row[:user], others[:user]) + floats.Dot(row[user+1:], others[user+1:])
			s.tones = append(s.tones, [2]load{{sol.Power[v], sol.Floor[v]}, {slope[v], m.DeltaNoise[v] + crosstalk}})
		case sol.Power[v] > 0:
			s.tones = append(s.tones, [2]load{{sol.Power[v], sol.Floor[v]}, {0, m.DeltaNoise[v]}})
		}
	}
	return s
}
