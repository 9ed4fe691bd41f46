package parametric_test

import (
	"flag"
	"fmt"
	"math"
	"math/big"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric"
	"dslsim/qp"
)

var hard = flag.Int("hard", 100, "how many traces to compare with rational arithmetic")

// A referee compares paths with one problem's rational solutions, which it remembers.
type referee struct {
	testkit.Hard
	known     map[string]testkit.Truth
	tolerance float64
}

func (r *referee) at(lambda *big.Rat) testkit.Truth {
	truth, found := r.known[lambda.String()]
	if !found {
		truth, r.tolerance = r.Truth(lambda)
		r.known[lambda.String()] = truth
	}
	return truth
}

// inward returns a λ just to one side of a transition: further off than the transition's rounding, and with few digits.
func inward(lambda, way float64, exact bool) float64 {
	if math.IsInf(lambda, 0) {
		return math.Copysign(1e70, lambda)
	}
	margin := 1e-9 * max(1, math.Abs(lambda))
	if exact {
		margin = max(1e-12*math.Abs(lambda), 1e-60)
	}
	return testkit.Round(lambda+way*margin, 14)
}

// fraction returns a simple fraction that rounds to x or next to it, or nil.
func fraction(x float64) *big.Rat {
	for denominator := 1.0; denominator <= 1000 && math.Abs(x) < 1e6; denominator++ {
		if numerator := math.Round(x * denominator); math.Abs(numerator/denominator-x) <= 1e-15*math.Abs(x) {
			return big.NewRat(int64(numerator), int64(denominator))
		}
	}
	return nil
}

// holdsToRounding reports whether the path's value at λ is that of a solution for data that differ only by rounding.
func holdsToRounding(t *testing.T, path *parametric.Path, lambda, slack float64) bool {
	s, err := path.At(t.Context(), lambda)
	return err == nil && math.Abs(s.Objective-path.Value(lambda)) <= slack && testkit.Violation(path.Problem, path.Direction, lambda, s.X, s.Y, s.S) <= 1e-12
}

// judge returns the first fault in a path's values, and in its partitions and ends.
// The λ with one partition form an interval, so one that holds just inside both ends holds between them.
func (r *referee) judge(t *testing.T, path *parametric.Path) (value, structure error) {
	note := func(first *error, format string, args ...any) {
		if *first == nil {
			*first = fmt.Errorf(format, args...)
		}
	}
	if len(path.Pieces) == 0 {
		for _, lambda := range []float64{0, -1e12, -4, -2, -1, -0.5, 0.5, 1, 2, 4, 1e12} {
			if want := r.at(testkit.Decimal(lambda)).Status; want == qp.Optimal || lambda == 0 && string(want) != string(path.Left) {
				note(&structure, "there are no pieces (%s), but at %v the problem is %s", path.Left, lambda, want)
			}
		}
		return nil, structure
	}
	for n, piece := range path.Pieces {
		if piece.IsPoint() {
			// Where the transition is a simple fraction, the partition there differs from those beside it.
			if lambda := fraction(piece.From); lambda != nil && r.Kind == "huge bounds" && n > 0 && n+1 < len(path.Pieces) {
				want := r.at(lambda)
				isTransition := !r.Agrees(path.Pieces[n-1].Partition, want.Partition) && !r.Agrees(path.Pieces[n+1].Partition, want.Partition)
				apart := math.Abs(path.Pieces[n-1].From-piece.From) > 1e-12 && math.Abs(path.Pieces[n+1].To-piece.From) > 1e-12
				if isTransition && apart && (!r.Agrees(piece.Partition, want.Partition) || !testkit.Near(piece.Value, want.Objective, r.tolerance)) {
					note(&value, "at %v: %v %v, want %v", piece.From, piece.Value, piece.Partition, want)
				}
			}
			continue
		}
		for _, lambda := range []float64{inward(piece.From, 1, path.Exact), inward(piece.To, -1, path.Exact)} {
			if !(piece.From < lambda && lambda < piece.To) {
				continue
			}
			want := r.at(testkit.Decimal(lambda))
			if want.Status != qp.Optimal || !r.Agrees(piece.Partition, want.Partition) {
				note(&structure, "at %v in (%v, %v): %v, want %v", lambda, piece.From, piece.To, r.Trimmed(piece.Partition), want)
				continue
			}
			terms := math.Abs(piece.C0) + math.Abs(lambda*piece.C1) + math.Abs(lambda*lambda*piece.C2)
			formula, slack := piece.C0+lambda*(piece.C1+lambda*piece.C2), r.tolerance*max(1, math.Abs(want.Objective))+1e-13*terms
			if miss := max(math.Abs(formula-want.Objective), math.Abs(path.Value(lambda)-want.Objective)); miss > slack {
				fault := &value
				if miss <= 1e-13*(math.Abs(lambda)+lambda*lambda*math.Min(1, 1e13*math.Abs(piece.C2))) { // a tiny coefficient has lost digits to the data's rounding
					fault = &structure
				} else if holdsToRounding(t, path, lambda, slack) {
					fault = &structure
				}
				note(fault, "φ(%v) is %v and by its formula %v, want %v", lambda, path.Value(lambda), formula, want.Objective)
				continue
			}
			if n%5 < 2 && math.Abs(lambda) < 1e60 {
				if s, err := path.At(t.Context(), lambda); err != nil || math.Abs(s.Objective-want.Objective) > slack {
					note(&value, "the solution at %v is %+v, %v; want %v", lambda, s, err, want.Objective)
				}
			}
		}
	}
	beyond := func(end parametric.End, lambda, way float64) {
		// Further out an unbounded problem may become infeasible.
		if end == parametric.Infeasible || end == parametric.Unbounded {
			want := r.at(testkit.Decimal(inward(lambda, way, path.Exact))).Status
			if end == parametric.Unbounded && want == qp.Infeasible {
				want = r.at(testkit.Decimal(lambda + way*1e-15*math.Abs(lambda))).Status
			}
			if string(want) != string(end) {
				note(&structure, "beyond %v the problem is %s, not %s", lambda, want, end)
			}
		}
	}
	beyond(path.Left, path.Pieces[0].From, -1)
	beyond(path.Right, path.Pieces[len(path.Pieces)-1].To, 1)
	return value, structure
}

// Each problem is traced as written, which settles it exactly, and again with a computed cost, which sends it to floating point.
// There a tie that the data break by less than rounding may stay a tie, but the values must still be right to that rounding.
func TestAgainstRationalArithmetic(t *testing.T) {
	var wrong, failed, tied, exact, pieces [2]int
	report := func(count int) {
		t.Logf("of %d traces, written and computed: wrong %v, failed %v, right only to rounding %v, wholly exact %v, pieces %v", count, wrong, failed, tied, exact, pieces)
	}
	defer report(testkit.Fewer(*hard))
	for seed := range testkit.Fewer(*hard) {
		if seed > 0 && seed%500 == 0 {
			report(seed)
		}
		r := &referee{Hard: testkit.HardProblem(seed), known: map[string]testkit.Truth{}}
		forms, directions := r.Forms()
		for form, p := range forms {
			path, err := parametric.Trace(t.Context(), p, directions[form], -inf, inf)
			if err != nil {
				failed[form]++
				t.Errorf("seed %d, %s, form %d: %v", seed, r.Kind, form, err)
				continue
			}
			if pieces[form] += len(path.Pieces); path.Exact {
				exact[form]++
			}
			switch value, structure := r.judge(t, path); {
			case value == nil && structure == nil:
			case value == nil && form == 1 && !path.Exact && r.HasFineTies():
				tied[form]++
				t.Logf("seed %d, %s: %v", seed, r.Kind, structure)
			default:
				wrong[form]++
				t.Errorf("seed %d, %s, form %d: %v; %v", seed, r.Kind, form, value, structure)
			}
		}
	}
}
