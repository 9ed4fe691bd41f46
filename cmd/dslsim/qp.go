package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"dslsim/parametric"
	"dslsim/parametric/matrix"
	"dslsim/parametric/ranging"
	"dslsim/qp"
	"dslsim/qp/mps"
	"dslsim/reports"
	"dslsim/scenarios"
)

// loadProblem adds the flags that all qp commands have, parses the command line and reads the problem.
func (v *invocation) loadProblem() (p *scenarios.Problem, asJSON bool, err error) {
	var opt mps.Options
	v.flags.BoolVar(&asJSON, "json", false, "write JSON instead of a table")
	v.flags.BoolVar(&opt.Relax, "relax", false, "treat integer variables as continuous")
	format := v.flags.String("mps-format", "", "read MPS as `FORMAT` fixed or free (default: decided per file)")
	operands, err := v.parse(1, 1)
	if err != nil {
		return nil, false, err
	}
	if opt.Format = mps.Format(*format); opt.Format != mps.Auto && opt.Format != mps.Fixed && opt.Format != mps.Free {
		return nil, false, v.usagef("--mps-format is fixed or free")
	}
	if p, err = scenarios.LoadProblem(operands[0], opt); err != nil {
		return nil, false, err
	}
	v.warn(p.Warnings...)
	return p, asJSON, nil
}

func solveCommand(v *invocation) error {
	p, asJSON, err := v.loadProblem()
	if err != nil {
		return err
	}
	s, err := qp.Solve(v.ctx, p.Problem)
	if err != nil {
		return err
	}
	if asJSON {
		return reports.WriteSolutionJSON(v.stdout, p.Problem, s)
	}
	return reports.WriteSolution(v.stdout, p.Problem, s)
}

func rangesCommand(v *invocation) error {
	method := ranging.Exact
	v.flags.Func("method", "the `METHOD`: exact (the default), or the estimates lu and affine", func(name string) error {
		if method = ranging.Method(name); method != ranging.Exact && method != ranging.LU && method != ranging.Affine {
			return errors.New("the methods are exact, lu and affine")
		}
		return nil
	})
	var rows, columns []string
	v.flags.Func("row", "range only the right-hand side of the row `NAME` (repeatable)", func(name string) error {
		rows = append(rows, name)
		return nil
	})
	v.flags.Func("column", "range only the cost of the column `NAME` (repeatable)", func(name string) error {
		columns = append(columns, name)
		return nil
	})
	p, asJSON, err := v.loadProblem()
	if err != nil {
		return err
	}
	var of ranging.Selection
	of.Rows, of.Columns, err = p.Find(rows, columns)
	if err != nil {
		return err
	}
	var result *ranging.Result
	if len(rows)+len(columns) == 0 {
		result, err = ranging.Ranges(v.ctx, p.Problem, method)
	} else {
		result, err = ranging.RangesOf(v.ctx, p.Problem, method, of)
	}
	if errors.Is(err, ranging.ErrQuadratic) {
		return v.usagef("%v", err)
	} else if err != nil {
		return err
	}
	if asJSON {
		return reports.WriteRangesJSON(v.stdout, p.Problem, result, method)
	}
	return reports.WriteRanges(v.stdout, p.Problem, result, method)
}

// manyNames is the number of names in a trace's sets from which its files take a hundred megabytes.
const manyNames = 10_000_000

func traceCommand(v *invocation) error {
	out := v.flags.String("out", "", "also write pieces.csv and a plot to this `DIR`")
	at := v.lambdasFlag("also give the value and a solution at `λ,λ,...`")
	changes := v.flags.Bool("changes", false, "in JSON and pieces.csv, give what changes from piece to piece in place of the whole sets")
	plots := v.plotFlags()
	p, asJSON, err := v.loadProblem()
	if err != nil {
		return err
	}
	if d := p.Direction; d.B == nil && d.C == nil && !p.HasMatrixChange {
		v.warn("the problem has no direction, so nothing depends on λ; give delta_b, delta_c or delta_A in a TOML file")
	}
	if *changes && p.HasMatrixChange {
		return v.usagef("--changes is not available with delta_A")
	}
	trace, failure := traceProblem(v.ctx, p, *at, func(path *parametric.Path) *reports.Trace {
		if *changes {
			return reports.NewChangesTrace(path)
		}
		if names := len(path.Pieces) * len(p.C); names > manyNames && (asJSON || *out != "") {
			v.note(fmt.Sprintf("the sets of %d pieces hold %d million names; --changes writes only what changes", len(path.Pieces), names/1e6))
		}
		return reports.NewTrace(path)
	})
	if failure != nil && v.ctx.Err() != nil {
		return failure
	} else if failure != nil {
		failure = fmt.Errorf("%w; a TOML problem's key lambda = [from, to] can end the trace before there", failure)
	}
	if trace == nil {
		return failure
	}
	if *out != "" {
		if err := v.replace(*out, "trace", func(create reports.Create) error { return plots.write(create, trace) }); err != nil {
			return err
		}
	}
	write := trace.WriteText
	if asJSON {
		write = trace.WriteJSON
	}
	return cmp.Or(write(v.stdout), failure)
}

// traceProblem returns the trace of a problem. After a failure it has the pieces that were proved, or is nil.
func traceProblem(ctx context.Context, p *scenarios.Problem, at []float64, report func(*parametric.Path) *reports.Trace) (trace *reports.Trace, failure error) {
	var holds func(lambda float64) bool
	var solve func(context.Context, float64) (*qp.Solution, error)
	if p.HasMatrixChange {
		path, err := matrix.Trace(ctx, p.Problem, p.Direction, p.From, p.To)
		if path == nil {
			return nil, err
		}
		trace, solve, holds, failure = reports.NewMatrixTrace(path), path.At, func(lambda float64) bool { return path.PieceAt(lambda) != nil }, err
	} else {
		path, err := parametric.TraceChanges(ctx, p.Problem, p.Direction, p.From, p.To)
		if path == nil {
			return nil, err
		}
		trace, solve, holds, failure = report(path), path.At, func(lambda float64) bool { return path.PieceAt(lambda) != nil }, err
	}
	for _, lambda := range at {
		e := reports.Evaluation{Lambda: lambda, Value: math.NaN()}
		if holds(lambda) {
			s, err := solve(ctx, lambda)
			if err != nil {
				failure = cmp.Or(failure, err)
				continue
			}
			e.Solution, e.Value = s, s.Objective
		}
		trace.At = append(trace.At, e)
	}
	return trace, failure
}
