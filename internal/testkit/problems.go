package testkit

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"dslsim/qp"
	"dslsim/qp/mps"
)

// A Published is a third-party problem with its published answer.
type Published struct {
	Name      string
	Path      string
	Status    qp.Status
	Objective float64
}

// Collection lists "netlib", "maros-meszaros" or "large", or skips the test if it is absent.
func Collection(t testing.TB, name string) (problems []Published) {
	t.Helper()
	list := Shared(t, "data/"+name+"/optima.csv")
	for _, row := range Must(csv.NewReader(strings.NewReader(string(Must(os.ReadFile(list))))).ReadAll())[1:] {
		status, value := row[len(row)-2], row[len(row)-1]
		objective, _ := strconv.ParseFloat(value, 64) // empty if infeasible
		problems = append(problems, Published{row[0], filepath.Join(filepath.Dir(list), row[0]), qp.Status(status), objective})
	}
	return problems
}

// ReadMPS reads a problem for a test.
func ReadMPS(t testing.TB, path string) *qp.Problem {
	t.Helper()
	p, _, err := mps.Read(path, Must(os.ReadFile(path)), mps.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// SmallProblem draws a degenerate problem of small integers, and a direction in
// b and c. It is in standard form unless general, and may have no optimum.
func SmallProblem(seed int, quadratic, general bool) (*qp.Problem, qp.Direction) {
	r := rand.New(rand.NewPCG(uint64(seed), 13))
	m, n := 1+r.IntN(4), 3+r.IntN(5)
	vector := func(n, low, high int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = float64((low + r.IntN(high-low+1)) * min(1, r.IntN(3)))
		}
		return v
	}
	a, b, x := make([][]float64, m), make([]float64, m), vector(n, 0, 3)
	d := qp.Direction{B: vector(m, -2, 2), C: vector(n, -2, 2)}
	for i := range a {
		if a[i] = vector(n, -1, 2); i > 0 && r.IntN(6) == 0 {
			a[i], d.B[i] = a[0], d.B[0]
		}
		for j := range x {
			b[i] += a[i][j] * x[j]
		}
		b[i] -= float64(r.IntN(8)/7) * d.B[i]
	}
	q := make([][]float64, n)
	for i := range q {
		q[i] = make([]float64, n)
	}
	for rank := 1 + r.IntN(3); quadratic && rank > 0; rank-- {
		v := vector(n, -1, 2)
		for k := range n * n {
			q[k/n][k%n] += v[k/n] * v[k%n]
		}
	}
	p := qp.Standard(vector(n, -2, 3), q, a, b)
	loosen := func(lower, upper []float64, around func(n int) float64) {
		for n := 0; n < len(lower) && general; n++ {
			if r.IntN(2) == 0 {
				lower[n], upper[n] = around(n)-[]float64{0, 1, 2, math.Inf(1)}[r.IntN(4)], around(n)+[]float64{0, 1, 2, math.Inf(1)}[r.IntN(4)]
			}
		}
	}
	loosen(p.Lower, p.Upper, func(j int) float64 { return x[j] })
	loosen(p.RowLower, p.RowUpper, func(i int) float64 { return b[i] })
	if p.Maximize = general && r.IntN(2) == 0; p.Maximize {
		for j := range p.C {
			p.C[j] *= -1
		}
		for n := range p.Q {
			p.Q[n].Value *= -1
		}
	}
	return p, d
}

// Rescale multiplies the rows and columns by random factors of up to 1000 either way.
// That changes neither the optimal value nor the partition, at any λ.
func Rescale(p *qp.Problem, d qp.Direction, seed int) (*qp.Problem, qp.Direction) {
	r := rand.New(rand.NewPCG(uint64(seed), 17))
	factors := func(n int) (f []float64) {
		for range n {
			f = append(f, math.Pow(10, 6*r.Float64()-3))
		}
		return f
	}
	rows, cols := factors(len(p.RowLower)), factors(len(p.C))
	vector := func(v, by []float64, power float64) (out []float64) {
		for n, x := range v {
			out = append(out, x*math.Pow(by[n], power))
		}
		return out
	}
	matrix := func(entries []qp.Entry, rows []float64) (out []qp.Entry) {
		for _, e := range entries {
			out = append(out, qp.Entry{Row: e.Row, Col: e.Col, Value: e.Value * rows[e.Row] * cols[e.Col]})
		}
		return out
	}
	s := *p
	s.C, s.Q, s.A = vector(p.C, cols, 1), matrix(p.Q, cols), matrix(p.A, rows)
	s.Lower, s.Upper, s.RowLower, s.RowUpper = vector(p.Lower, cols, -1), vector(p.Upper, cols, -1), vector(p.RowLower, rows, 1), vector(p.RowUpper, rows, 1)
	return &s, qp.Direction{B: vector(d.B, rows, 1), C: vector(d.C, cols, 1), A: matrix(d.A, rows)}
}
