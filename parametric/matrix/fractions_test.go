package matrix_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/parametric/matrix"
	"dslsim/qp"
)

var draws = flag.Int("draws", 100, "how many problems are compared with a calculation in fractions")

// rounded returns x as a file would hold it with so many digits.
func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return x
}

// change replaces every finite number of a problem and its direction. Row or column is -1 for a number that has none.
func change(p *qp.Problem, d qp.Direction, f func(x float64, row, column int) float64) {
	for _, entries := range [][]qp.Entry{p.A, d.A} {
		for n, e := range entries {
			entries[n].Value = f(e.Value, e.Row, e.Col)
		}
	}
	for _, costs := range [][]float64{p.C, d.C} {
		for j, c := range costs {
			costs[j] = f(c, -1, j)
		}
	}
	for i, lower := range p.RowLower {
		d.B[i] = f(d.B[i], i, -1)
		equation := lower == p.RowUpper[i]
		for _, side := range []*float64{&p.RowLower[i], &p.RowUpper[i]} {
			if !math.IsInf(*side, 0) {
				*side = f(*side, i, -1)
			}
		}
		if equation || p.RowLower[i] > p.RowUpper[i] {
			p.RowUpper[i] = p.RowLower[i]
		}
	}
}

// families turn a degenerate problem of small integers into one of each hard kind.
var families = []struct {
	name  string
	spoil func(*qp.Problem, qp.Direction, *rand.Rand)
}{
	{"small integers", func(*qp.Problem, qp.Direction, *rand.Rand) {}},
	{"widely scaled", func(p *qp.Problem, d qp.Direction, r *rand.Rand) {
		change(p, d, func(x float64, _, _ int) float64 {
			return rounded(x*float64(1+r.IntN(9))*math.Pow10(r.IntN(7)-3), 3)
		})
	}},
	{"rounded data", func(p *qp.Problem, d qp.Direction, r *rand.Rand) {
		factors, digits := r.Perm(len(p.C)+len(p.RowLower)+2), 6+2*r.IntN(4)
		change(p, d, func(x float64, row, column int) float64 {
			return rounded(x*math.Sqrt(float64(1+factors[row+1]))/float64(1+factors[len(factors)-2-column]), digits)
		})
	}},
	{"huge bounds", func(p *qp.Problem, _ qp.Direction, r *rand.Rand) {
		huge := math.Pow10(6 + r.IntN(14))
		for j := range p.C {
			p.Lower[j], p.Upper[j] = max(p.Lower[j], -huge), min(p.Upper[j], huge)
		}
	}},
	{"nearly degenerate", func(p *qp.Problem, d qp.Direction, r *rand.Rand) {
		size := math.Pow10(-3 - r.IntN(10))
		change(p, d, func(x float64, _, _ int) float64 {
			return math.Round(x/size+float64(r.IntN(3)-1)*float64(r.IntN(2))) * size
		})
		change(p, d, func(x float64, _, _ int) float64 { return rounded(x, 14) })
	}},
}

func hardProblem(seed int) (*qp.Problem, qp.Direction) {
	p, d, r := smallProblem(seed)
	families[seed%len(families)].spoil(p, d, r)
	return p, d
}

// simplest returns the fraction of small terms that rounds to x, or nil.
func simplest(x float64) *big.Rat {
	for den := 1.0; den <= 2000 && math.Abs(x) < 1e6; den++ {
		if num := math.Round(x * den); num/den == x {
			return big.NewRat(int64(num), int64(den))
		}
	}
	return nil
}

// disagreement says how a path differs from the calculation in fractions, or returns "". It looks
// between and close beside the ends of every interval, at every point that is a simple fraction, and beyond the path.
func disagreement(ctx context.Context, path *matrix.Path, closest float64) string {
	solve := func(lambda *big.Rat) truth { return solveInFractions(path.Problem, path.Direction, lambda) }
	if len(path.Pieces) == 0 {
		if want := solve(new(big.Rat)).status; parametric.End(want) != path.Left {
			return fmt.Sprintf("%s at 0, want %s", path.Left, want)
		}
		return ""
	}
	for n, piece := range path.Pieces {
		if n > 0 && (piece.From != path.Pieces[n-1].To || piece.IsPoint() == path.Pieces[n-1].IsPoint()) || piece.From > piece.To {
			return fmt.Sprintf("piece %d does not meet the one before", n)
		}
		for _, lambda := range probes(path, n, closest) {
			x, _ := lambda.Float64()
			want := solve(lambda)
			if want.status != qp.Optimal || !want.partition.Equal(piece.Partition) || !slices.Equal(want.signs, piece.Signs) {
				return fmt.Sprintf("at %v in (%v, %v): %v and %v, want %+v", x, piece.From, piece.To, piece.Partition, piece.Signs, want)
			}
			if fault := wrongValue(ctx, path, &piece, x, want.value); fault != "" {
				return fmt.Sprintf("at %v in (%v, %v): %s, want %v", x, piece.From, piece.To, fault, want.value)
			}
		}
	}
	for side, why := range []parametric.End{path.Left, path.Right} {
		piece := path.Pieces[side*(len(path.Pieces)-1)]
		end := []float64{piece.From, piece.To}[side]
		if math.IsInf(end, 0) != (why == parametric.Endless) {
			return fmt.Sprintf("the end %v is %s", end, why)
		}
		if math.IsInf(end, 0) || why == parametric.Unsettled {
			continue
		}
		if beyond := pointAt(path, end); beyond != nil {
			if piece.IsPoint() {
				beyond.Add(beyond, decimal(float64(2*side-1)*hair))
			}
			if parametric.End(solve(beyond).status) != why {
				return fmt.Sprintf("the end %v is not %s", end, why)
			}
		}
	}
	return ""
}

// hair is a step in λ that is shorter than any interval of these problems.
const hair = 1e-100

// pointAt returns the simple fraction that an end of a piece stands for, or nil. A short decimal stands for itself.
// A fraction such as 1/3 does only if something changes there, since the true point may lie within rounding of it.
func pointAt(path *matrix.Path, end float64) *big.Rat {
	simple := simplest(end)
	if simple == nil || simple.Cmp(decimal(end)) == 0 {
		return simple
	}
	crowded := slices.ContainsFunc(path.Pieces, func(q matrix.Piece) bool {
		return !q.IsPoint() && q.To-q.From < 1e-14*math.Abs(end) && (q.From == end || q.To == end)
	})
	here := solveInFractions(path.Problem, path.Direction, simple)
	for _, step := range []float64{-hair, hair} {
		there := solveInFractions(path.Problem, path.Direction, new(big.Rat).Add(simple, decimal(step)))
		if !crowded && (here.status != there.status || !here.partition.Equal(there.partition) || !slices.Equal(here.signs, there.signs)) {
			return simple
		}
	}
	return nil
}

func probes(path *matrix.Path, n int, closest float64) (lambdas []*big.Rat) {
	piece := path.Pieces[n]
	if piece.IsPoint() {
		if simple := pointAt(path, piece.From); simple != nil {
			return []*big.Rat{simple}
		}
		return nil
	}
	from, to := piece.From, piece.To
	if math.IsInf(from, 0) {
		from = -(1 + math.Abs(min(to, 0))) / closest
	}
	if math.IsInf(to, 0) {
		to = (1 + math.Abs(max(piece.From, 0))) / closest
	}
	room := func(end float64) float64 { return min(to-from, 1+math.Abs(end)) }
	for _, x := range []float64{from + closest*room(from), from + 0.4142*(to-from), to - closest*room(to)} {
		if margin := 1e-14 * math.Abs(x); piece.From < x-margin && x+margin < piece.To {
			lambdas = append(lambdas, decimal(x))
		}
	}
	// What a user types must fall in the right piece, however near its end.
	for _, x := range slices.Compact([]float64{rounded(from, 3), 0, rounded(to, 3)}) {
		if piece.From < x && x < piece.To {
			lambdas = append(lambdas, decimal(x))
		}
	}
	return lambdas
}

// wrongValue compares a piece's value, or its closed form and the solve at λ, with the truth.
func wrongValue(ctx context.Context, path *matrix.Path, piece *matrix.Piece, lambda, want float64) string {
	value, slack := piece.Value, 1e-14*math.Abs(want)
	if !path.Exact {
		slack = 1e-7*math.Abs(want) + 1e-10
	}
	if z := piece.Z; !piece.IsPoint() {
		if z == nil {
			return "no closed form"
		}
		value, _ = z.At(lambda)
		// The stable form may be off by as much as the last digits of its roots are worth.
		blur := 1e-8
		for _, root := range slices.Concat(z.Zeros, z.Poles) {
			blur += 1e-15 * cmplx.Abs(root) / cmplx.Abs(complex(lambda, 0)-root)
		}
		blur += 1e-15 * math.Abs(lambda) / min(lambda-piece.From, piece.To-lambda)
		stable, _ := (&matrix.Rational{Anchor: z.Anchor, Value: z.Value, Zeros: z.Zeros, Poles: z.Poles}).At(lambda)
		if blur < 0.1 && !(math.Abs(stable-want) <= slack+blur*math.Abs(want)) {
			return fmt.Sprintf("the stable form gives %v", stable)
		}
	}
	if !(math.Abs(value-want) <= slack) {
		return fmt.Sprintf("Z = %v", value)
	}
	if s, err := path.At(ctx, lambda); err != nil || !(math.Abs(s.Objective-want) <= slack) {
		return fmt.Sprintf("the solve gives %+v, %v", s, err)
	}
	return ""
}

func TestAgainstFractions(t *testing.T) {
	type tally struct{ Problems, Pieces, Wrong, Unsettled int }
	tallies := make([]tally, len(families))
	for seed := range testkit.Fewer(*draws) {
		p, d := hardProblem(seed)
		count := &tallies[seed%len(families)]
		count.Problems++
		path, err := matrix.Trace(t.Context(), p, d, -inf, inf)
		if err != nil {
			count.Unsettled++
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		count.Pieces += len(path.Pieces)
		if fault := disagreement(t.Context(), path, 1e-11); fault != "" {
			count.Wrong++
			t.Errorf("seed %d: %s", seed, fault)
		}
	}
	for n, count := range tallies {
		t.Logf("%s: %+v", families[n].name, count)
	}
}
