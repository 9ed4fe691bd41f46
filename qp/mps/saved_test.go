package mps_test

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/qp"
	"dslsim/qp/mps"
)

func saved(name string) []byte { return testkit.Must(os.ReadFile("../../testdata/mps/" + name)) }

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, c := range []struct {
		file             string
		status           qp.Status
		value, tolerance float64
	}{
		{"blank-set-name.mps", qp.Optimal, 23, 1e-12},
		{"compressed.mps.gz", qp.Optimal, 23, 1e-12},
		{"dollar-comment.mps", qp.Optimal, 23, 1e-12},
		{"idle-column-1e20.mps", qp.Optimal, 12, 1e-12},
		{"infeasible-box-1e10.mps", qp.Infeasible, 0, 0},
		{"rank1-12digits-solve.qps", qp.Optimal, 0, 1e-11},
		{"rank1-8digits-refused.qps", qp.Optimal, 0, 1e-7},
		{"truss-8digit-cosines.qps", qp.Optimal, 2, 1e-7},
		{"overflowing-bound.mps", qp.Optimal, 23, 1e-12},
		{"pulp-maximise.mps", qp.Optimal, 15, 1e-12},
		{"semicontinuous-zero.mps", qp.Optimal, 23, 1e-12},
		{"short-line-in-fixed-file.mps", qp.Optimal, 33, 1e-12},
		{"unbounded-1e20.mps", qp.Unbounded, 0, 1e-12},
	} {
		p, _, err := mps.Read(c.file, saved(c.file), mps.Options{Relax: true})
		if err != nil {
			t.Error(err)
			continue
		}
		s, err := qp.Solve(t.Context(), p)
		if err != nil || s.Status != c.status || c.status == qp.Optimal && math.Abs(s.Objective-c.value) > c.tolerance {
			t.Errorf("%s: %+v, %v", c.file, s, err)
		}
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		string(saved("cplex-format.lp")):   "CPLEX LP format, which is not read; convert it",
		"MAXIMIZE\n obj: x\nEnd\n":         "CPLEX LP",
		"/* plan */\nmax: 3x;\n":           "lp_solve",
		"max: 3x;\n":                       "lp_solve",
		"# plan\nvar x >= 0;\n":            "MathProg",
		"g3 1 1 0\t# problem plan\n 2 1\n": ".nl",
	} {
		if _, _, err := read(text, mps.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

const plain = `NAME
ROWS
 N  COST
 G  R1
 G  $R2
COLUMNS
    X         COST                 2   R1                   1
    Y         COST                 3
    Y         $R2                  1
    Z         COST                 0
RHS
    RHS       R1                   4
    RHS       $R2                  5
BOUNDS
 LO BND       X                    6
 LO BND       Y                    7
ENDATA
`

func TestSpellingsOfOneProblem(t *testing.T) {
	want, _, err := read(plain, mps.Options{})
	if err != nil || len(want.A) != 2 {
		t.Fatal(want, err)
	}
	var cards strings.Builder
	for n, line := range strings.Split(plain, "\n") {
		fmt.Fprintf(&cards, "%-72sDECK%4d\n", line, n)
	}
	bound := func(line string) [2]string { return [2]string{"ENDATA", line + "\nENDATA"} }
	for name, edit := range map[string][2]string{
		"card numbers":            {plain, cards.String()},
		"a blank column":          {"    Y         $R2", "              $R2"},
		"a blank set of bounds":   {" LO BND       Y", " LO           Y"},
		"no set in a free line":   {"    RHS       $R2                  5", " $R2 5"},
		"a short right-hand side": {"    RHS       $R2                  5", "    $R2 5"},
		"a half-aligned line":     {"R1                   4\n    RHS       $R2                  5", "COST                 0\n    RHS R1 4  $R2                  5"},
		"a comment in field 3":    {"    Z         COST                 0", "    Z         $ an empty column, with a long\ttale that runs past the last field"},
		"a comment on a row":      {" G  R1", " G  R1        $ demand"},
		"a comment after field 6": {"R1                   1", "R1                   1 $ both"},
		"a free comment":          {"    Z         COST                 0", " Z COST 0 $ empty column"},
		"a free comment on a set": {" LO BND       Y                    7", " LO Y 7 $ least"},
		"text after the end":      {"ENDATA\n", "ENDATA\nSent from my desk\n" + plain},
		"several objectives":      {" N  COST", " N  COST 2 1 0 0\n N  OTHER 1 1 0 0"},
		"an overridden comment":   {"NAME\n", "*SENSE:Maximize\nNAME\nOBJSENSE\n    MIN\n"},
		"Pyomo's infinity":        bound(" UP BND X 10E20"),
		"CPLEX's infinity":        bound(" UP BND X 1e20"),
		"an overflow":             bound(" UP BND X 1e999"),
		"PL":                      bound(" PL BND       X"),
		"SC without a value":      bound(" SC BND Z"),
	} {
		text := strings.Replace(plain, edit[0], edit[1], 1)
		got, _, err := read(text, mps.Options{Relax: true})
		if text == plain || err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
	if _, _, err := read(plain+"NAME\nQMATRIX\n X X 1\nENDATA\n", mps.Options{}); err == nil {
		t.Error("a Q after ENDATA was dropped")
	}
}

func TestHugeBoundsAndOddNamesSurviveWriting(t *testing.T) {
	inf := math.Inf(1)
	want := &qp.Problem{
		Columns: []string{"$", "$x"}, Rows: []string{"$r", "wide", "free"}, C: []float64{1, 2}, A: qp.Entries([][]float64{{1, 0}, {0, 1}}),
		Lower: []float64{-1e20, 0}, Upper: []float64{inf, 1e100}, RowLower: []float64{1e22, -6e19, -inf}, RowUpper: []float64{inf, 6e19, inf},
	}
	var text strings.Builder
	if err := mps.Write(&text, want); err != nil {
		t.Fatal(err)
	}
	if got, _, err := read(text.String(), mps.Options{}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v from\n%s", got, err, &text)
	}
}
