package parametric

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dslsim/internal/engine/exact"
	"dslsim/internal/engine/lcp"
)

// Only tests change these, to reach floating point and its failures with small problems.
var (
	exactFirst = true
	patience   = exact.Patient
)

// settle traces a path that has no pieces yet, by the cheapest arithmetic that proves it.
// After an error the path has the pieces that were proved.
func (p Path) settle(ctx context.Context, from, to float64) (*Path, error) {
	budget := p.task.Routine()
	if exactFirst && budget > 0 {
		if path, err := p.traceExactly(ctx, from, to, lcp.Partition{}, budget); err == nil {
			return path, nil
		}
	}
	// Huge bounds are left out for as long as the solutions keep clear of them.
	relaxed, near := p.task.Problem.WithoutFarBounds()
	var path *Path
	var err error
	if relaxed != nil {
		path, err = p.traceFloating(ctx, from, to, relaxed, near)
	}
	if path == nil || len(path.Pieces) == 0 {
		if path != nil {
			p.guess, p.hasFarBounds = path.guess, true
		}
		path, err = p.traceFloating(ctx, from, to, p.task.Problem, p.task.Problem)
	}
	switch {
	case ctx.Err() != nil:
		return path, ctx.Err()
	case err == nil && len(path.Pieces) == 0: // nothing has been checked but the status at one λ
		if truth, err := p.traceExactly(ctx, from, to, path.guess, exact.Moderate); err == nil || len(truth.Pieces) > 0 {
			return truth, err
		}
		return path, ctx.Err()
	case budget == 0 && p.task.InDoubt() > 0 && slices.ContainsFunc(path.Pieces, isBlurred):
		if truth, err := p.traceExactly(ctx, from, to, path.guess, p.task.InDoubt()); err == nil {
			return truth, nil
		}
	}
	if err == nil {
		return path, ctx.Err()
	}
	path, exactErr := path.complete(ctx, from, to)
	if ctx.Err() != nil {
		return path, ctx.Err()
	} else if exactErr == nil {
		return path, nil
	}
	if relaxed != nil && path.tight == near {
		p.hasFarBounds = true
		if whole, err := p.traceFloating(ctx, from, to, p.task.Problem, p.task.Problem); err == nil && len(whole.Pieces) > 0 {
			return whole, nil
		}
	}
	return path, fmt.Errorf("%w, and %w", err, exactErr)
}

// isBlurred reports whether a piece is a transition that floating point places to fewer than 11 digits,
// or an interval whose formula has lost digits.
func isBlurred(p Piece) bool { return p.loose || p.slack > 1e3*(1+math.Abs(p.From)) }

// isNoisy reports whether a nonzero derivative may have fewer than 10 digits. Its noise is about a thousand times its error.
func isNoisy(derivative, noise float64) bool {
	return derivative != 0 && noise > 1e-7*math.Abs(derivative)
}

// complete finishes in exact arithmetic a path that floating point has left unproved.
// If the two do not meet, it starts afresh.
func (p *Path) complete(ctx context.Context, from, to float64) (*Path, error) {
	var left, right error
	if p.Right == Unsettled {
		p.Right, right = p.extendExactly(ctx, 1, to)
	}
	if p.Left == Unsettled {
		p.Left, left = p.extendExactly(ctx, -1, from)
	}
	if left != errSplice && right != errSplice {
		if left != nil {
			return p, left
		}
		return p, right
	}
	fresh, err := p.traceExactly(ctx, from, to, p.guess, patience)
	if err != nil && len(fresh.Pieces) < len(p.Pieces) {
		return p, err
	}
	return fresh, err
}
