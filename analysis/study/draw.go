package study

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"dslsim/channel"
	"dslsim/internal/table"
	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
	"dslsim/scenarios"
)

// The columns of draws.csv, which has a row per draw and line. The rates at the plan's λ follow.
const (
	colDraw = iota
	colUser
	colStatus
	colLength
	colTarget
	colNominal
	colAdaptive
	colFrozen
	colTransitions
	colJumps
	colResidual
	colError
	colRates
)

func (p Plan) header() string {
	header := "draw,user,status,length_m,target_mbps,nominal_mbps,lambda_adaptive,lambda_frozen,transitions,jumps,residual,error"
	for _, lambda := range p.Lambdas {
		header += ",mbps_at_" + table.Format(lambda)
	}
	return header + "\n"
}

// randomBinder gives each pair of lines a FEXT offset of -60 + 70·Beta(11, 6.6)
// dB from the 1% worst case, the same both ways, and stretches the loops.
func randomBinder(s *scenarios.Scenario, seed uint64, number int) *channel.Binder {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(number))
	source := rand.NewChaCha8(key)
	b, n := *s.Binder, len(s.Binder.Lines)
	b.Lines, b.OffsetsDB = slices.Clone(b.Lines), make([]float64, n*n)
	for i := range n {
		for j := range i {
			offset := -60 + 70*distuv.Beta{Alpha: 11, Beta: 6.6, Src: source}.Rand()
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

// An outcome is one traced binder.
type outcome struct {
	margins            []robust.Margin
	mbps               [][]float64 // per λ and line
	transitions, jumps int
	residual           float64
}

func trace(ctx context.Context, s *scenarios.Scenario, b *channel.Binder, lambdas []float64) (o outcome, err error) {
	m, err := b.Model()
	if err != nil {
		return o, err
	}
	p, err := dsl.Trace(ctx, m, lambdas[0], lambdas[len(lambdas)-1], nil)
	if err != nil {
		return o, err
	}
	nominal, err := p.At(0)
	if err != nil {
		return o, err
	}
	o.transitions, o.jumps, o.residual = len(p.Transitions), len(p.Jumps), p.Residual
	if o.margins, err = robust.Margins(ctx, p, nominal, s.Targets, s.TargetShare); err != nil {
		return o, err
	}
	for _, lambda := range lambdas {
		// Where the noise falls to zero, this binder's range may end a rounding error earlier.
		inside := max(p.From, min(p.To, lambda))
		if math.Abs(inside-lambda) > 1e-9*math.Abs(lambda) {
			return o, fmt.Errorf("some noise is negative at λ = %g", lambda)
		}
		sol, err := p.At(inside)
		if err != nil {
			return o, err
		}
		bits, _ := m.BitsPerSymbol(sol.Power, sol.Floor)
		for i := range bits {
			bits[i] = m.Mbps(bits[i])
		}
		o.mbps, o.residual = append(o.mbps, bits), max(o.residual, sol.Residual)
	}
	return o, nil
}

// draw returns the rows of one draw. If it fails, they say why.
func (p Plan) draw(ctx context.Context, s *scenarios.Scenario, number int) []byte {
	b := randomBinder(s, p.Seed, number)
	o, err := trace(ctx, s, b, p.Lambdas)
	var rows table.Rows
	for i, name := range p.Users {
		rows.Int(number).Raw(table.Cell(name))
		if err != nil {
			rows.Raw("failed").Float(b.Lines[i].Loop.Length()).Raw(strings.Repeat(",", colError-colTarget-1))
			rows.Raw(table.Cell(strings.ReplaceAll(err.Error(), "\n", " "))).Raw(strings.Repeat(",", len(p.Lambdas)-1)).End()
			continue
		}
		g := o.margins[i]
		rows.Raw("ok").Float(b.Lines[i].Loop.Length(), g.TargetMbps, g.NominalMbps, g.Adaptive, g.Frozen).Int(o.transitions).Int(o.jumps).Float(o.residual).Raw("")
		for _, mbps := range o.mbps {
			rows.Float(mbps[i])
		}
		rows.End()
	}
	return rows.Bytes()
}
