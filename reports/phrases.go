package reports

import (
	"fmt"
	"math"
	"strings"

	"dslsim/channel"
)

// A gauge reads a λ as dB of noise, where it has that meaning for a user. If an
// interferer outruns the user's background noise, that is the rise on its worst-hit tone.
type gauge struct {
	m     *channel.Model
	peaks []channel.Peak
}

func newGauge(m *channel.Model) gauge { return gauge{m, m.Peaks()} }

func (g gauge) narrow(user int) bool { return g.m.SpacingHz > 0 && g.peaks[user].Narrow }

func (g gauge) db(user int, lambda float64) float64 {
	if g.narrow(user) {
		return g.peaks[user].DB(lambda)
	}
	return g.m.NoiseDB(user, lambda)
}

// at says where a λ lies for one user.
func (g gauge) at(user int, lambda float64) string {
	switch db := g.db(user, lambda); {
	case math.IsNaN(db):
		return fmt.Sprintf("λ = %.6g", lambda)
	case g.narrow(user):
		return fmt.Sprintf("%+.4g dB of noise on its worst-hit tone (λ = %.4g)", db, lambda)
	default:
		return fmt.Sprintf("%+.4g dB of noise (λ = %.4g)", db, lambda)
	}
}

// commonDB returns the rise of all lines' noise at λ, or NaN if no one figure says that.
func (r *Run) commonDB(lambda float64) float64 {
	if m := r.Path.Model; m.CommonNoiseRise() != 0 && !r.Scale.Peak {
		return m.NoiseDB(0, lambda)
	}
	return math.NaN()
}

// toneName names a tone, with its frequency if it has one.
func toneName(m *channel.Model, k int) string {
	if m.SpacingHz == 0 {
		return fmt.Sprintf("tone %d", m.Tones[k])
	}
	return fmt.Sprintf("tone %d (%.3f MHz)", m.Tones[k], m.Frequency(k)/1e6)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func nameList(m *channel.Model, users []int) string {
	const most = 4
	var names []string
	for _, i := range users[:min(most, len(users))] {
		names = append(names, "“"+m.Users[i]+"”")
	}
	if len(users) > most {
		names = append(names, fmt.Sprintf("and %d more", len(users)-most))
	}
	return strings.Join(names, ", ")
}
