package matrix

import (
	"context"
	"math"

	"dslsim/qp"
)

var everywhere = [2]float64{math.Inf(-1), math.Inf(1)}

// TraceAsLarge traces as if the problem were too large for exact arithmetic to go first, and allows the rescue the given work.
func TraceAsLarge(ctx context.Context, p *qp.Problem, d qp.Direction, rescue int64) (*Path, error) {
	return policy{rescue: rescue}.trace(ctx, p, d, everywhere)
}
