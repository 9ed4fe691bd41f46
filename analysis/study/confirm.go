package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"dslsim/scenarios"
)

const (
	// sampleSize is how many draws of another version are made again. A correction to the model moves
	// nearly every draw, so one would mostly do. The rest are for one that touches only some binders.
	sampleSize = 8
	// sameTol is the relative difference up to which two results are the same. It leaves room for
	// another tracer's rounding, and is far below the sampling error of any study.
	sameTol = 1e-6
	// negligibleMbps and negligibleShare, of the least step in λ, are differences that
	// count as none, for values so near 0 that a relative one means nothing.
	negligibleMbps, negligibleShare = 1e-9, 1e-9
	// negligibleDB is about sameTol as a ratio of powers.
	negligibleDB = 5e-6
	// gridTol is the relative difference up to which two plans have the same λ.
	gridTol = 1e-12
)

// A ChangeError says how this version's results differ from those that were recorded.
type ChangeError struct{ Reason string }

func (e *ChangeError) Error() string { return e.Reason }

// Confirm checks that draws made under an earlier plan for the same scenario are what this version
// makes, so that more may be added to them. If not, it returns a *[ChangeError].
//
// It trusts no version number. It compares the plans and their fingerprints,
// and then makes some of the draws again and compares every measure that they have.
func Confirm(ctx context.Context, s *scenarios.Scenario, now, earlier Plan, draws Draws) error {
	if !slices.Equal(now.Users, earlier.Users) {
		return &ChangeError{"the scenario now has other lines"}
	}
	fields := now.Fingerprint.Differences(earlier.Fingerprint)
	if len(fields) > 0 {
		return &ChangeError{"the scenario's model differs in its " + strings.Join(fields, " and ")}
	}
	size := sampleSize
	if earlier.Version == now.Version && earlier.Fingerprint != nil {
		size = 1
	}
	recorded, err := sample(ctx, earlier, draws, size)
	if err != nil {
		return err
	}
	n := 0
	for again, err := range traceEach(ctx, s, earlier, len(recorded), func(n int) int { return recorded[n].Number }) {
		if err != nil {
			return err
		}
		reason := earlier.drawChange(recorded[n], again)
		if reason != "" {
			return &ChangeError{reason}
		}
		n++
	}
	// The axis follows from the noise, so it comes last: a changed rate tells the user more.
	if !sameAxis(now, earlier) {
		return &ChangeError{"rates are now recorded at other values of λ, or λ stands for another rise in noise"}
	}
	return nil
}

// near reports whether two numbers differ by no more than a share of the larger, or than a floor.
func near(a, b, share, floor float64) bool {
	if math.IsInf(a, 0) || math.IsInf(b, 0) {
		return a == b
	}
	return math.Abs(a-b) <= max(floor, share*max(math.Abs(a), math.Abs(b)))
}

// sameAxis reports whether two plans have the same λ, with the same meaning.
func sameAxis(p, q Plan) bool {
	same := func(a, b float64) bool { return near(a, b, gridTol, 0) }
	sameRise := slices.EqualFunc(p.NoiseRise, q.NoiseRise, same) && same(p.AxisRise, q.AxisRise) && p.AxisPeak == q.AxisPeak
	return sameRise && slices.EqualFunc(p.Lambdas, q.Lambdas, same)
}

// sample returns up to size of the draws that did not fail, evenly spread.
func sample(ctx context.Context, p Plan, draws Draws, size int) ([]Draw, error) {
	traced := 0
	err := p.each(ctx, draws, func(d *Draw) {
		if d.Cause == "" {
			traced++
		}
	})
	if err != nil {
		return nil, err
	}
	var chosen []Draw
	seen := 0
	err = p.each(ctx, draws, func(d *Draw) {
		if d.Cause != "" {
			return
		}
		seen++
		if seen*size >= (len(chosen)+1)*traced {
			chosen = append(chosen, *d)
		}
	})
	return chosen, err
}

// drawChange says how a draw that is made again differs from its record, or is empty.
// The numbers of transitions and the residual belong to the tracer, not to the model, and may differ.
func (p Plan) drawChange(recorded, again Draw) string {
	if again.Cause != "" {
		return fmt.Sprintf("draw %d now fails (%s)", again.Number, again.Cause)
	}
	for i, was := range recorded.Lines {
		is := again.Lines[i]
		change := func(what string, was, is float64) string {
			return fmt.Sprintf("in draw %d, line %q had %s = %.8g and now has %.8g", again.Number, p.Users[i], what, was, is)
		}
		for n, lambda := range p.Lambdas {
			if !near(was.Mbps[n], is.Mbps[n], sameTol, negligibleMbps) {
				return change(fmt.Sprintf("mbps_at_%.4g", lambda), was.Mbps[n], is.Mbps[n])
			}
		}
		for _, m := range measures {
			floor := negligibleMbps
			switch m.quantity {
			case lambdaValue:
				floor = negligibleShare * p.leastStep()
			case decibels:
				floor = negligibleDB
			}
			a, b := *m.field(&was), *m.field(&is)
			if !math.IsNaN(a) && !near(a, b, sameTol, floor) {
				return change(m.name, a, b)
			}
		}
	}
	return ""
}

// leastStep returns the least distance between two of the plan's λ, or 0 if it has only one.
func (p Plan) leastStep() float64 {
	step := p.Lambdas[len(p.Lambdas)-1] - p.Lambdas[0]
	for n := 1; n < len(p.Lambdas); n++ {
		step = min(step, p.Lambdas[n]-p.Lambdas[n-1])
	}
	return step
}
