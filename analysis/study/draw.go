package study

import (
	"context"
	"encoding/binary"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"dslsim/analysis/internal/hold"
	"dslsim/channel"
	"dslsim/internal/numeric/par"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// A Draw is one random binder, trained and traced.
type Draw struct {
	Number int
	// Cause says why the binder could not be traced, or is empty. If it failed, its lines have only their lengths.
	Cause              string
	Transitions, Jumps int
	// Residual is the worst error in the equilibrium conditions.
	Residual float64
	Lines    []Outcome
}

// Unsettled reports whether the draw's training did not settle, so that it was traced from its lines' last responses.
func (d Draw) Unsettled() bool {
	return slices.ContainsFunc(d.Lines, func(o Outcome) bool { return o.UnsettledDB > 0 })
}

// Draws yields draws in rising order of their numbers. An error ends it. It can be gone through more than once.
type Draws = iter.Seq2[Draw, error]

// Trace yields the plan's draws from the given number to the end of its shard. It works on all cores.
// The only error is that of the context.
func Trace(ctx context.Context, s *scenarios.Scenario, p Plan, from int) Draws {
	_, last := p.Span()
	return traceEach(ctx, s, p, last-from+1, func(n int) int { return from + n })
}

// traceEach yields the draws with the numbers number(0) … number(count-1).
func traceEach(ctx context.Context, s *scenarios.Scenario, p Plan, count int, number func(n int) int) Draws {
	return par.Ordered(ctx, count, func(ctx context.Context, n int) Draw { return p.draw(ctx, s, number(n)) })
}

// A pair's FEXT is offset from the 1% worst case by lowestOffsetDB + offsetRangeDB·Beta(offsetAlpha, offsetBeta).
const lowestOffsetDB, offsetRangeDB, offsetAlpha, offsetBeta = -60, 70, 11, 6.6

// randomBinder gives each pair of lines a FEXT offset, the same both ways, and stretches the loops.
func randomBinder(s *scenarios.Scenario, seed uint64, number int) *channel.Binder {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(number))
	source := rand.NewChaCha8(key)
	b, n := *s.Binder, len(s.Binder.Lines)
	b.FEXT /= channel.FromDB(s.PairOffsetDB())
	b.Lines, b.OffsetsDB = slices.Clone(b.Lines), make([]float64, n*n)
	for i := range n {
		for j := range i {
			offset := lowestOffsetDB + offsetRangeDB*distuv.Beta{Alpha: offsetAlpha, Beta: offsetBeta, Src: source}.Rand()
			b.OffsetsDB[i*n+j], b.OffsetsDB[j*n+i] = offset, offset
		}
	}
	for i := range b.Lines {
		l, stretch := &b.Lines[i], 1+s.Study.LengthSpread*(2*rand.New(source).Float64()-1)
		l.Loop = slices.Clone(l.Loop)
		for n := range l.Loop {
			if !l.Loop[n].Tap && l.Measured == nil {
				l.Loop[n].Length *= stretch
			}
		}
	}
	return &b
}

// draw makes one draw. If that fails, the draw says why.
func (p Plan) draw(ctx context.Context, s *scenarios.Scenario, number int) Draw {
	b := randomBinder(s, p.Seed, number)
	d, err := traceBinder(ctx, s, b, p.Lambdas)
	if err != nil {
		d = Draw{Cause: err.Error(), Lines: slices.Repeat([]Outcome{Unmeasured()}, len(b.Lines))}
	}
	d.Number = number
	for i := range d.Lines {
		d.Lines[i].LengthM = b.Lines[i].Loop.Length()
	}
	return d
}

// rangeTol is the share of λ by which a binder's range may end before the plan's.
// Where the noise falls to zero, rounding moves that end from binder to binder.
const rangeTol = 1e-9

func traceBinder(ctx context.Context, s *scenarios.Scenario, b *channel.Binder, lambdas []float64) (Draw, error) {
	m, training, err := s.Build(ctx, b)
	if err != nil {
		return Draw{}, err
	}
	path, err := dsl.Trace(ctx, m, lambdas[0], lambdas[len(lambdas)-1], nil)
	if err != nil {
		return Draw{}, err
	}
	d := Draw{Transitions: len(path.Transitions), Jumps: len(path.Jumps), Residual: path.Residual}
	survey, err := hold.Take(ctx, s, path)
	if err != nil {
		return Draw{}, err
	}
	for i, g := range survey.Margins {
		o := Outcome{
			TargetMbps: g.TargetMbps, NominalMbps: g.NominalMbps, Adaptive: orNever(g.Adaptive), Frozen: orNever(g.Frozen),
			SNRMarginDB: g.SNRMarginDB, Errors: orNever(g.Errors), ErrorsDB: orNever(m.NoiseDB(i, g.Errors)),
			Sudden: orNever(survey.Sudden[i]), SafeMbps: survey.SafeMbps[i],
		}
		if !training.Settled {
			o.UnsettledDB = training.MissDB
		}
		d.Lines = append(d.Lines, o)
	}
	err = d.addRates(ctx, path, lambdas)
	return d, err
}

// addRates records each line's rate at each λ of the plan.
func (d *Draw) addRates(ctx context.Context, path *dsl.Path, lambdas []float64) error {
	inside := make([]float64, len(lambdas))
	for n, lambda := range lambdas {
		inside[n] = max(path.From, min(path.To, lambda))
		if math.Abs(inside[n]-lambda) > rangeTol*math.Abs(lambda) {
			return fmt.Errorf("some noise is negative at λ = %g", lambda)
		}
	}
	return path.Visit(ctx, inside, func(solution *dsl.Solution) {
		bits, _ := path.Model.BitsPerSymbol(solution.Power, solution.Floor)
		for i := range bits {
			d.Lines[i].Mbps = append(d.Lines[i].Mbps, path.Model.NetMbps(i, bits[i]))
		}
		d.Residual = max(d.Residual, solution.Residual)
	})
}

// orNever turns the NaN of a margin that does not end within the range into +Inf.
func orNever(lambda float64) float64 {
	if math.IsNaN(lambda) {
		return math.Inf(1)
	}
	return lambda
}
