package channel

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"dslsim/internal/numeric/mem"
	"dslsim/internal/numeric/par"
	"dslsim/internal/numeric/vec"
)

// Limits on the size of a model. MaxCouplings bounds N·M², and so the memory.
const (
	MaxUsers     = 1000
	MaxTones     = 1 << 18
	MaxCouplings = 500_000_000
)

// maxMagnitude bounds the numbers of a model, so that products of two stay finite.
const maxMagnitude = 1e150

// A Model is M users on N tones, and a direction in which λ moves them.
//
// Slices with a value per tone and user hold user i of the k-th tone at
// k·M + i. Crosstalk holds A_k[i][j], the coupling of j into i, at (k·M + i)·M + j.
type Model struct {
	Users []string
	Tones []int // the tones' numbers, rising

	Budget, DeltaBudget []float64 // P and ΔP, per user
	Noise, DeltaNoise   []float64 // σ and Δσ, per tone and user
	Mask                []float64 // per tone and user; +Inf for no bound
	Crosstalk           []float64

	// The remaining fields give the numbers their units. The equilibrium does not depend on them.

	SpacingHz  float64 // tone k lies at k times this; 0 if tones have no frequency
	SymbolRate float64 // data symbols per second
	Gap        float64 // Γ, already contained in Noise and Crosstalk
	BitCap     float64 // most bits counted on a tone; 0 for no cap
	// NoiseRise says, per user, that its background noise at λ is 1 + λ·NoiseRise
	// times the nominal one. It is 0 where λ has no such meaning.
	NoiseRise []float64
	Gain      []float64 // direct power gain per tone and user; nil if unknown
	// Modems holds each user's own terms; nil if all have the defaults of [Model.Modem].
	Modems []Modem
	// UntrainedMask is Mask as it was before flat loading or training lowered it; nil if neither did.
	UntrainedMask []float64
}

// CheckSize returns an error if a model of this size is empty or passes a limit.
func CheckSize(users, tones int) error {
	switch {
	case users < 1 || tones < 1:
		return fmt.Errorf("a model needs at least one line and one tone, and this has %d and %d", users, tones)
	case users > MaxUsers:
		return fmt.Errorf("%d lines pass the limit of %d", users, MaxUsers)
	case tones > MaxTones:
		return fmt.Errorf("%d tones pass the limit of %d", tones, MaxTones)
	case int64(users)*int64(users)*int64(tones) > MaxCouplings:
		return fmt.Errorf("%d lines on %d tones pass the limit of %d for tones × lines²; use fewer lines or narrower bands", users, tones, MaxCouplings)
	}
	return nil
}

// NewModel returns a model with zero budgets and noise, no masks and no
// crosstalk. Users and tones are numbered from 1.
func NewModel(users, tones int) (*Model, error) {
	m, err := blankModel(users, tones)
	if err != nil {
		return nil, err
	}
	for i := range m.Users {
		m.Users[i] = strconv.Itoa(i + 1)
	}
	par.Ranges(tones, users*users, func(_, lo, hi int) {
		for k := lo; k < hi; k++ {
			m.Tones[k] = k + 1
			clear(m.Matrix(k))
			for i := range users {
				m.Mask[k*users+i] = math.Inf(1)
				m.Matrix(k)[i*users+i] = 1
			}
		}
	})
	return m, nil
}

// blankModel returns a model whose slices are all zero, but for Crosstalk, which may hold anything.
func blankModel(users, tones int) (*Model, error) {
	if err := CheckSize(users, tones); err != nil {
		return nil, err
	}
	n := users * tones
	m := &Model{
		Users: make([]string, users), Tones: make([]int, tones),
		Budget: make([]float64, users), DeltaBudget: make([]float64, users), NoiseRise: make([]float64, users),
		Noise: mem.Make[float64](n), DeltaNoise: mem.Make[float64](n), Mask: mem.Make[float64](n),
		Crosstalk: mem.Uncleared(n * users), SymbolRate: 4000, Gap: 1,
	}
	return m, nil
}

// Matrix returns A_k of the k-th tone, row by row. It shares the model's storage.
func (m *Model) Matrix(k int) []float64 {
	size := len(m.Users) * len(m.Users)
	return m.Crosstalk[k*size : (k+1)*size]
}

// Frequency returns the frequency of the k-th tone, or 0 if tones have none.
func (m *Model) Frequency(k int) float64 { return float64(m.Tones[k]) * m.SpacingHz }

// BudgetAt returns a user's budget at λ.
func (m *Model) BudgetAt(user int, lambda float64) float64 {
	budget := math.FMA(lambda, m.DeltaBudget[user], m.Budget[user])
	if budget <= 0x1p-52*m.Budget[user] { // the end of the domain, to rounding
		return 0
	}
	return budget
}

// At returns the model as it is at λ, with no direction. It shares masks and crosstalk with m.
func (m *Model) At(lambda float64) *Model {
	users, c := len(m.Users), *m
	c.Budget, c.DeltaBudget, c.NoiseRise = make([]float64, users), make([]float64, users), make([]float64, users)
	c.Noise, c.DeltaNoise = make([]float64, len(m.Noise)), make([]float64, len(m.Noise))
	for v := range c.Noise {
		c.Noise[v] = math.FMA(lambda, m.DeltaNoise[v], m.Noise[v])
	}
	for i := range c.Budget {
		c.Budget[i] = m.BudgetAt(i, lambda)
	}
	return &c
}

// Reversed returns the model with λ reversed. It shares all but the direction with m.
func (m *Model) Reversed() *Model {
	negated := func(x []float64) []float64 {
		y := make([]float64, len(x))
		for i := range x {
			y[i] = 0 - x[i]
		}
		return y
	}
	c := *m
	c.DeltaBudget, c.DeltaNoise, c.NoiseRise = negated(m.DeltaBudget), negated(m.DeltaNoise), negated(m.NoiseRise)
	return &c
}

// Domain returns the range of λ in which all budgets and noises are nonnegative.
func (m *Model) Domain() (from, to float64) {
	from, to = math.Inf(-1), math.Inf(1)
	cut := func(values, slopes []float64) {
		for i, d := range slopes {
			switch end := 0 - values[i]/d; {
			case d > 0 && end > from:
				from = end
			case d < 0 && end < to:
				to = end
			}
		}
	}
	cut(m.Budget, m.DeltaBudget)
	cut(m.Noise, m.DeltaNoise)
	// Round inward: on a dead tone, a rounding error in σ is larger than any power.
	for v, d := range m.DeltaNoise {
		if d > 0 && math.FMA(from, d, m.Noise[v]) < 0 {
			from = math.Nextafter(from, 0)
		} else if d < 0 && math.FMA(to, d, m.Noise[v]) < 0 {
			to = math.Nextafter(to, 0)
		}
	}
	return from, to
}

// Validate returns an error that names the first fault in the model's shapes or numbers.
func (m *Model) Validate() error {
	users, tones := len(m.Users), len(m.Tones)
	if err := CheckSize(users, tones); err != nil {
		return err
	}
	n := users * tones
	if len(m.Budget) != users || len(m.DeltaBudget) != users || len(m.NoiseRise) != users ||
		len(m.Noise) != n || len(m.DeltaNoise) != n || len(m.Mask) != n ||
		len(m.Crosstalk) != n*users || (m.Gain != nil && len(m.Gain) != n) {
		return errors.New("the model's slices do not fit its users and tones; start from NewModel")
	}
	for i, name := range m.Users {
		if !inRange(m.Budget[i]) || !inRange(math.Abs(m.DeltaBudget[i])) {
			return fmt.Errorf("user %q: the budget must be finite and nonnegative, and its change finite", name)
		}
	}
	var faults [par.MaxParts]error
	par.Ranges(tones, users*users, func(part, lo, hi int) {
		for k := lo; k < hi && faults[part] == nil; k++ {
			faults[part] = m.validateTone(k)
		}
	})
	for _, err := range faults {
		if err != nil {
			return err
		}
	}
	return m.validateModems()
}

func inRange(x float64) bool { return x >= 0 && x <= maxMagnitude }

func (m *Model) validateTone(k int) error {
	users, a := len(m.Users), m.Matrix(k)
	allInRange := vec.Within(a, maxMagnitude)
	for i := range users {
		var fault string
		switch v := k*users + i; {
		case !inRange(m.Noise[v]) || !inRange(math.Abs(m.DeltaNoise[v])):
			fault = "the noise must be nonnegative, and it and its change below 1e150"
		case !(m.Mask[v] >= 0):
			fault = "the mask must be nonnegative"
		case a[i*users+i] != 1:
			fault = "the diagonal of the crosstalk matrix must be 1"
		case !allInRange && !vec.Within(a[i*users:][:users], maxMagnitude):
			fault = "couplings must be nonnegative and below 1e150"
		default:
			continue
		}
		return fmt.Errorf("tone %d, user %q: %s", m.Tones[k], m.Users[i], fault)
	}
	return nil
}
