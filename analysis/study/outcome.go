package study

import "math"

// An Outcome is what one line gets in one draw. A measure that was not recorded is NaN. Rates are net.
type Outcome struct {
	LengthM, TargetMbps, NominalMbps float64
	// Adaptive and Frozen are the noise headroom in λ; +Inf if the line holds throughout.
	Adaptive, Frozen float64
	// Mbps is the rate at each λ of the plan.
	Mbps []float64
	// SNRMarginDB is the margin that the line's modem shows at λ = 0; NaN if it carries nothing and has no target.
	SNRMarginDB float64
	// Errors is the λ at which the SNR margin reaches 0 dB as all lines adapt, and ErrorsDB the rise
	// in background noise there. Each is +Inf if there is none in the range.
	Errors, ErrorsDB float64
	// UnsettledDB is 0 if the draw's training settled. If not, it is the furthest that any of its lines is from its rule.
	UnsettledDB float64
	// Sudden is the least λ at which a tone errs if the bits are held, or +Inf. SafeMbps is the least rate up to the remedy's λ.
	Sudden, SafeMbps float64
}

// A quantity says what a measure counts, and so how small a difference in it is negligible.
type quantity int

const (
	amount quantity = iota // metres or Mbit/s
	lambdaValue
	decibels
)

// measures lists the single numbers of an Outcome, under their names in draws.csv.
// One that is added here is stored, read back and confirmed like the others.
var measures = []struct {
	name     string
	field    func(*Outcome) *float64
	quantity quantity
}{
	{"length_m", func(o *Outcome) *float64 { return &o.LengthM }, amount},
	{"target_mbps", func(o *Outcome) *float64 { return &o.TargetMbps }, amount},
	{"nominal_mbps", func(o *Outcome) *float64 { return &o.NominalMbps }, amount},
	{"lambda_adaptive", func(o *Outcome) *float64 { return &o.Adaptive }, lambdaValue},
	{"lambda_frozen", func(o *Outcome) *float64 { return &o.Frozen }, lambdaValue},
	{"snr_margin_db", func(o *Outcome) *float64 { return &o.SNRMarginDB }, decibels},
	{"lambda_errors", func(o *Outcome) *float64 { return &o.Errors }, lambdaValue},
	{"db_errors", func(o *Outcome) *float64 { return &o.ErrorsDB }, decibels},
	{"unsettled_db", func(o *Outcome) *float64 { return &o.UnsettledDB }, decibels},
	{"lambda_sudden", func(o *Outcome) *float64 { return &o.Sudden }, lambdaValue},
	{"safe_mbps", func(o *Outcome) *float64 { return &o.SafeMbps }, amount},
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
