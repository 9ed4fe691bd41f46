package ranging_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/parametric/ranging"
	"dslsim/qp"
	"dslsim/qp/mps"
)

var all = flag.Bool("all", false, "range the large Netlib problems too")

// max x + y with x ≤ 1, y ≤ 1 and x + y ≤ 2: each row has two prices.
func TestBreakPoint(t *testing.T) {
	p := qp.Standard([]float64{1, 1}, nil, [][]float64{{1, 0}, {0, 1}, {1, 1}}, []float64{1, 1, 2})
	p.Maximize, p.RowLower = true, slices.Repeat([]float64{math.Inf(-1)}, 3)
	got := testkit.Must(ranging.Ranges(t.Context(), p, ranging.Exact))
	inf := math.Inf(1)
	if want := []ranging.Range{{-1, inf, 1, 0}, {-1, inf, 1, 0}, {-2, inf, 1, 0}}; !slices.Equal(got.Rows, want) {
		t.Errorf("rows %v, want %v", got.Rows, want)
	}
	if want := []ranging.Range{{-1, inf, 1, 1}, {-1, inf, 1, 1}}; !slices.Equal(got.Columns, want) {
		t.Errorf("columns %v, want %v", got.Columns, want)
	}
	p.Q = []qp.Entry{{Value: -1}}
	if _, err := ranging.Ranges(t.Context(), p, ranging.LU); !errors.Is(err, ranging.ErrQuadratic) {
		t.Errorf("an estimate for a QP gave %v", err)
	}
}

func TestExactRangesAgreeWithFreshSolves(t *testing.T) {
	for seed := range testkit.Fewer(120) {
		p, _ := testkit.SmallProblem(seed, false, seed%2 == 0)
		result := testkit.Must(ranging.Ranges(t.Context(), p, ranging.Exact))
		for n, r := range slices.Concat(result.Rows, result.Columns) {
			unit := make([]float64, len(p.RowLower)+len(p.C))
			unit[n] = 1
			d := qp.Direction{B: unit[:len(p.RowLower)], C: unit[len(p.RowLower):]}
			for _, side := range [][3]float64{{r.From, r.Left, -1}, {r.To, r.Right, 1}} {
				linear := func(lambda float64) bool {
					s := testkit.Must(qp.Solve(t.Context(), p.At(d, lambda)))
					return s.Status == qp.Optimal && testkit.Near(s.Objective, result.Solution.Objective+lambda*side[1], 1e-10)
				}
				if end := max(-50, min(50, side[0])); end != 0 && !linear(0.999*end) || end == side[0] && linear(end+0.01*side[2]) || (end == 0) != math.IsNaN(side[1]) {
					t.Errorf("seed %d, item %d: %+v", seed, n, r)
				}
			}
		}
		checkEstimates(t, p, result)
	}
}

// within reports whether x lies between a and b, of which NaN stands for no limit.
func within(x, a, b float64) bool {
	slack := 1e-7 * max(1e-3, math.Abs(x))
	return math.IsNaN(a) || math.IsNaN(b) || x == a || x == b || !math.IsInf(x, 0) && min(a, b)-slack <= x && x <= max(a, b)+slack
}

func checkEstimates(t *testing.T, p *qp.Problem, exact *ranging.Result) {
	t.Helper()
	for _, method := range []ranging.Method{ranging.LU, ranging.Affine} {
		result, want := testkit.Must(ranging.Ranges(t.Context(), p, method)), slices.Concat(exact.Rows, exact.Columns)
		for n, r := range slices.Concat(result.Rows, result.Columns) {
			w := want[n]
			inside := within(r.From, w.From, 0) && within(r.To, 0, w.To) && within(r.Left, w.Left, w.Right) && within(r.Right, w.Left, w.Right)
			ordered := !((r.Right-r.Left)*(w.Right-w.Left) < 0) && (!math.IsNaN(r.Left) || math.IsNaN(w.Left)) && (!math.IsNaN(r.Right) || math.IsNaN(w.Right))
			if trivial := r.From == r.To; !inside || !ordered || trivial && w.Left == w.Right {
				t.Errorf("%s, item %d: %+v against the exact %+v", method, n, r, w)
			}
		}
	}
}

// glpkRanges returns glpsol's ranges as offsets: of the active bound of each nonbasic row, and of each cost.
func glpkRanges(t *testing.T, p *qp.Problem) (rows, columns map[int][2]float64) {
	dir, anonymous := t.TempDir(), *p
	anonymous.Rows, anonymous.Columns = nil, nil
	var text strings.Builder
	if err := errors.Join(mps.Write(&text, &anonymous), os.WriteFile(filepath.Join(dir, "p.mps"), []byte(text.String()), 0o666)); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command("glpsol", "--freemps", filepath.Join(dir, "p.mps"), "--nopresol", "--ranges", filepath.Join(dir, "ranges")).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	rows, columns = map[int][2]float64{}, map[int][2]float64{}
	lines := strings.Split(string(testkit.Must(os.ReadFile(filepath.Join(dir, "ranges")))), "\n")
	number := func(text string) float64 {
		x, _ := strconv.ParseFloat(text, 64) // "." is zero
		return x
	}
	for n := range lines[1:] {
		first, second := strings.Fields(lines[n]), strings.Fields(lines[n+1])
		if len(first) < 9 || len(second) < 5 || !slices.Contains([]string{"BS", "NL", "NU", "NS", "NF"}, first[2]) {
			continue
		}
		index, _ := strconv.Atoi(first[1][1:])
		if first[1][0] == 'C' {
			columns[index-1] = [2]float64{number(first[7]) - p.C[index-1], number(second[3]) - p.C[index-1]}
		} else if first[1][0] == 'R' && first[2] != "BS" {
			rows[index-1] = [2]float64{number(first[6]) - number(first[3]), number(second[2]) - number(first[3])}
		}
	}
	return rows, columns
}

func TestNetlib(t *testing.T) {
	for _, file := range testkit.Affordable(t, "netlib") {
		t.Run(file.Name, func(t *testing.T) {
			t.Parallel()
			p := testkit.ReadMPS(t, file.Path)
			if !*all && len(p.C)+len(p.RowLower) > 320 {
				t.Skip("skipped: large; run with -all")
			}
			exact, err := ranging.Ranges(t.Context(), p, ranging.Exact)
			if err != nil || exact.Solution.Status != file.Status {
				t.Fatal(err)
			} else if file.Status != qp.Optimal {
				return
			}
			checkEstimates(t, p, exact)
			if _, err := exec.LookPath("glpsol"); err != nil {
				t.Skip("skipped: glpsol is not installed")
			}
			rows, columns := glpkRanges(t, p)
			if len(columns) != len(p.C) || len(rows) == 0 {
				t.Fatalf("read %d rows and %d columns from glpsol", len(rows), len(columns))
			}
			contains := func(name string, r ranging.Range, glpk [2]float64, base float64) {
				// glpsol prints five decimals, and takes pivots below 1e-9 for zero.
				slack := func(x float64) float64 { return 2e-5 + 1e-5*(math.Abs(x)+math.Abs(base)) }
				if glpk[0] < r.From-slack(r.From) || glpk[1] > r.To+slack(r.To) {
					t.Errorf("%s: glpsol has %v, outside %+v", name, glpk, r)
				}
			}
			for i, glpk := range rows {
				contains(fmt.Sprint("row ", p.Rows[i]), exact.Rows[i], glpk, min(math.Abs(p.RowLower[i]), math.Abs(p.RowUpper[i])))
			}
			for j, glpk := range columns {
				contains(fmt.Sprint("column ", p.Columns[j]), exact.Columns[j], glpk, p.C[j])
			}
		})
	}
}
