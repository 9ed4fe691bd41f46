package study

import "math"

// An Outcome is what one line gets in one draw. A measure that was not recorded is NaN.
type Outcome struct {
	LengthM, TargetMbps, NominalMbps float64
	// Adaptive and Frozen are the margins in λ; +Inf if the line holds throughout.
	Adaptive, Frozen float64
	// Mbps is the rate at each λ of the plan.
	Mbps []float64
}

// measures lists the single numbers of an Outcome, under their names in draws.csv.
// One that is added here is stored, read back and confirmed like the others.
var measures = []struct {
	name  string
	field func(*Outcome) *float64
	// isLambda is true for a value of λ, which has no unit to say how small is negligible.
	isLambda bool
}{
	{"length_m", func(o *Outcome) *float64 { return &o.LengthM }, false},
	{"target_mbps", func(o *Outcome) *float64 { return &o.TargetMbps }, false},
	{"nominal_mbps", func(o *Outcome) *float64 { return &o.NominalMbps }, false},
	{"lambda_adaptive", func(o *Outcome) *float64 { return &o.Adaptive }, true},
	{"lambda_frozen", func(o *Outcome) *float64 { return &o.Frozen }, true},
}

// Measure returns the field that draws.csv has under a name, such as
// "lambda_frozen", or nil if this version knows no such measure.
func (o *Outcome) Measure(name string) *float64 {
	for _, m := range measures {
		if m.name == name {
			return m.field(o)
		}
	}
	return nil
}

// Unmeasured returns an outcome in which nothing is recorded.
func Unmeasured() Outcome {
	var o Outcome
	for _, m := range measures {
		*m.field(&o) = math.NaN()
	}
	return o
}
