package mps_test

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/qp"
	"dslsim/qp/mps"
)

const everything = `* A comment.
NAME demo with more words
OBJSENSE
    MAX
OBJNAME profit
ROWS
 N other
 N profit
 E equal_up
 E equal_down
 G greater
 L less
COLUMNS
 a_rather_long_name profit 1.5D+01 equal_up 1
 a_rather_long_name other 9
 b equal_down -.5 greater 10.
 c less 1
 d less 1
 e less 1
 f less 1
RHS
 first profit 25 equal_up 1
 first equal_down 1 greater 2
 first less 3 other 4
 second less 99
RANGES
 equal_up 2 equal_down -2
 greater -2 less -2
BOUNDS
 UP B a_rather_long_name -1
 MI B b
 LO B c -5
 UP B c -1
 FR B d
 FX B e 2
 UP B f 7
 UP B f 1e30
QMATRIX
 b b -2
 b c 1
 c b 1
 c c -2
ENDATA
`

func read(text string, opt mps.Options) (*qp.Problem, []string, error) {
	return mps.Read("t.mps", []byte(text), opt)
}

func TestEverySection(t *testing.T) {
	inf := math.Inf(1)
	want := &qp.Problem{
		Name: "demo", Columns: []string{"a_rather_long_name", "b", "c", "d", "e", "f"}, Rows: []string{"equal_up", "equal_down", "greater", "less"},
		Maximize: true, Offset: -25, C: []float64{15, 0, 0, 0, 0, 0},
		Q:     []qp.Entry{{Row: 1, Col: 1, Value: -2}, {Row: 2, Col: 1, Value: 1}, {Row: 2, Col: 2, Value: -2}},
		A:     qp.Entries([][]float64{{1}, {0, -0.5}, {0, 10}, {0, 0, 1, 1, 1, 1}}),
		Lower: []float64{-inf, -inf, -5, -inf, 2, 0}, Upper: []float64{-1, inf, -1, inf, 2, inf},
		RowLower: []float64{1, -1, 2, 1}, RowUpper: []float64{3, 1, 4, 3},
	}
	var written bytes.Buffer
	if err := mps.Write(&written, want); err != nil {
		t.Fatal(err)
	}
	triangle := strings.NewReplacer("QMATRIX", "QSECTION profit", " c b 1\n", "", "OBJSENSE\n   ", "OBJSENSE").Replace(everything)
	for name, text := range map[string]string{"plain": everything, "Windows": "\ufeff" + strings.ReplaceAll(strings.TrimSpace(everything), "\n", "\r\n"), "triangle": triangle, "written": written.String()} {
		got, warnings, err := read(text, mps.Options{})
		if err != nil || !reflect.DeepEqual(got, want) || len(warnings) != 3 && name != "written" {
			t.Errorf("%s: %+v\n%q\n%v", name, got, warnings, err)
		}
	}
}

const fixed = `NAME          FIXED
ROWS
 N  COST
 L  ROW 1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    X 1       COST               -1.   ROW 1               1.
    MARKER    'MARKER'                 'INTEND'
    ROW 1     ROW 1               1.
RHS
              ROW 1               4.
BOUNDS
 BV           ROW 1
ENDATA
`

func TestFixedFormatAndIntegers(t *testing.T) {
	if _, _, err := read(fixed, mps.Options{}); err == nil || !strings.Contains(err.Error(), "t.mps:6: integer") {
		t.Errorf("integers gave %v", err)
	}
	p, _, err := read(fixed, mps.Options{Relax: true})
	if err != nil || !slices.Equal(p.Columns, []string{"X 1", "ROW 1"}) || !slices.Equal(p.Upper, []float64{1, 1}) || p.RowUpper[0] != 4 {
		t.Errorf("%+v, %v", p, err)
	}
	if _, _, err := read(fixed, mps.Options{Relax: true, Format: mps.Free}); err == nil {
		t.Error("names with spaces passed as free format")
	}
}

func TestFaults(t *testing.T) {
	for _, c := range [][3]string{
		{" c less 1", " c less NaN", `:17: "NaN" is not a number`}, {" c less 1", " c less 0x10", ":17:"}, {" c less 1", " c less Inf", ":17:"},
		{" c less 1", " c lesser 1", `:17: the row "lesser" is not declared`}, {" c less 1", " c less 1 less 2", ":17: duplicate coefficient"},
		{" c less 1", " c less", ":17: a number is missing"}, {" L less", " L greater", ":12: duplicate row"},
		{" c b 1", " c b 3", "not symmetric"}, {"QMATRIX", "QUADOBJ", ":41: duplicate entry of Q"},
		{"QMATRIX", "QSECTION less", "quadratic constraint"}, {"QMATRIX", "QCMATRIX less", `section "QCMATRIX"`}, {"QMATRIX", "SOS", `section "SOS"`},
		{" greater -2 less", " profit -2 less", "cannot have a range"}, {" MI B b", " MI B z", `column "z" is not declared`},
		{" MI B b", " XX B b 1", "bound type"}, {"ENDATA", "", "without ENDATA"}, {"MAX", "UP", "write MAX or MIN"}, {"OBJNAME profit", "OBJNAME less", "not an N row"},
	} {
		if _, _, err := read(strings.Replace(everything, c[0], c[1], 1), mps.Options{}); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q gave %v, want %q", c[1], err, c[2])
		}
	}
}

func TestWrittenProblemsSolveAlike(t *testing.T) {
	for seed := range 100 {
		p, _ := testkit.SmallProblem(seed, true, true)
		var text strings.Builder
		if err := mps.Write(&text, p); err != nil {
			t.Fatal(err)
		}
		again, _, err := read(text.String(), mps.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got, want := testkit.Must(qp.Solve(t.Context(), again)), testkit.Must(qp.Solve(t.Context(), p)); got.Status != want.Status || !testkit.Near(got.Objective, want.Objective, 1e-10) {
			t.Errorf("seed %d: %+v, want %+v", seed, got, want)
		}
	}
}

// Whatever is read must be well formed, and survive being written and read again.
func FuzzRead(f *testing.F) {
	f.Add([]byte(everything))
	f.Add([]byte(fixed))
	f.Fuzz(func(t *testing.T, data []byte) {
		p, _, err := mps.Read("f", data, mps.Options{Relax: true})
		if err != nil {
			return
		}
		var nonconvex *qp.NonconvexError
		if err := p.Validate(qp.Direction{}); err != nil && !errors.As(err, &nonconvex) {
			t.Fatal(err)
		}
		var text bytes.Buffer
		if err := mps.Write(&text, p); err != nil {
			t.Fatal(err)
		}
		if again, _, err := mps.Read("again", text.Bytes(), mps.Options{}); err != nil || !slices.Equal(again.C, p.C) || !slices.Equal(again.Lower, p.Lower) || len(again.A) != len(p.A) {
			t.Fatalf("%v\n%s", err, &text)
		}
	})
}
