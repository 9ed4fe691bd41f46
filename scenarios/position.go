package scenarios

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
)

// A Position is a place on the path: a λ, or a rise in the noise in dB.
type Position struct {
	Value float64
	InDB  bool
}

// ParsePosition reads a finite number such as 0.5, or a rise such as 10dB.
func ParsePosition(text string) (Position, error) {
	number, inDB := strings.CutSuffix(strings.ToLower(strings.TrimSpace(text)), "db")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || inDB && math.Abs(x) > maxDB {
		return Position{}, errors.New("give a λ such as 0.5, or a rise in the noise such as 10dB")
	}
	return Position{x, inDB}, nil
}

func (p Position) String() string {
	if p.InDB {
		return fmt.Sprintf("%gdB", p.Value)
	}
	return fmt.Sprintf("%g", p.Value)
}

// Lambda returns the λ of a position. A rise in dB is that of the background noise, if λ raises it alike on all lines.
// If λ only brings in interferers, it is the rise on the worst-hit tone, as on the axes of the plots.
func (s *Scenario) Lambda(p Position) (float64, error) {
	if !p.InDB {
		return p.Value, nil
	}
	m, rise := s.Model, s.Model.CommonNoiseRise()
	if rise == 0 && m.SpacingHz > 0 {
		for _, peak := range m.Peaks() {
			rise = max(rise, peak.Rise)
		}
	}
	if rise == 0 {
		return 0, fmt.Errorf("%v has no meaning here, since λ does not raise the noise; give λ itself, or set perturbation.noise_db", p)
	}
	return (channel.FromDB(p.Value)-1)/rise + 0, nil
}

// lambda reads a key that holds a number from low to high, or a text such as "10dB". It returns NaN after
// logging an error, and if the model that would give the text its meaning is faulty.
func (r *reader) lambda(key config.Value, fallback, low, high float64) float64 {
	if !key.IsText() {
		before := r.log.Count()
		if x := key.Number(fallback, low, high); r.log.Count() == before {
			return x
		}
		return math.NaN()
	}
	p, err := ParsePosition(key.Text(""))
	if err == nil && !p.InDB {
		err = errors.New(`needs a number without quotes, or a rise in the noise such as "10dB"`)
	}
	lambda := math.NaN()
	if err == nil && r.Model != nil {
		lambda, err = r.Lambda(p)
	}
	if err != nil {
		key.Errorf("%v", err)
		return math.NaN()
	}
	return lambda
}
