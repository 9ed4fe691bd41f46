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

func (g gauge) narrow(user int) bool { return g.m.SpacingHz > 0 && g.peaks[user].Narrow }

func (g gauge) db(user int, lambda float64) float64 {
	if g.narrow(user) {
		return g.peaks[user].DB(lambda)
	}
	return g.m.NoiseDB(user, lambda)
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

func plural(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// andList joins items as a sentence would: "a, b and c".
func andList(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// shortList is andList for the first few items, and counts the rest.
func shortList(items []string) string {
	const most = 4
	if len(items) > most {
		items = append(items[:most:most], fmt.Sprintf("%d more", len(items)-most))
	}
	return andList(items)
}

func nameList(m *channel.Model, users []int) string {
	var names []string
	for _, i := range users {
		names = append(names, "“"+m.Users[i]+"”")
	}
	return shortList(names)
}
