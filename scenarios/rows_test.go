package scenarios_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/qp"
	"dslsim/qp/mps"
	"dslsim/scenarios"
)

// loadEdit loads a problem that builds on base.toml, which perturbs a small MPS file.
func loadEdit(t *testing.T, edit string) (*scenarios.Problem, error) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"m.mps":     "NAME m\nROWS\n N cost\n E r1\n E r2\nCOLUMNS\n x[1] r1 1\n x[12] r2 1\n y/λ r2 1\nRHS\n rhs r1 3 r2 4\nENDATA\n",
		"base.toml": "file = 'm.mps'\nlambda = [0, 2]\ndelta_b = { r1 = 5, r2 = 6 }\n",
		"edit.toml": edit,
	} {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	return scenarios.LoadProblem(filepath.Join(dir, "edit.toml"), mps.Options{})
}

func TestAProblemFileAddsAndChangesRows(t *testing.T) {
	p := testkit.Must(loadEdit(t, `file = "base.toml"
delta_b = { r2 = 7, total = 8 }
[[row]]
name = "r?"
lower = -inf
[[row]]
name = "total"
sum = { "x[*1*]" = 2, "y/?" = -1 }
lower = 1
`))
	inf := math.Inf(1)
	if !slices.Equal(p.RowLower, []float64{-inf, -inf, 1}) || !slices.Equal(p.RowUpper, []float64{3, 4, inf}) || !slices.Equal(p.Direction.B, []float64{5, 7, 8}) || p.From != 0 || p.To != 2 {
		t.Errorf("rows from %v to %v, direction %v, λ from %v to %v", p.RowLower, p.RowUpper, p.Direction.B, p.From, p.To)
	}
	if want := []qp.Entry{{Row: 2, Col: 0, Value: 2}, {Row: 2, Col: 1, Value: 2}, {Row: 2, Col: 2, Value: -1}}; !slices.Equal(p.A[3:], want) {
		t.Errorf("the new row is %v", p.A[3:])
	}
}

func TestBadRowsAreRefused(t *testing.T) {
	const start = "file = 'base.toml'\n[[row]]\n"
	for edit, want := range map[string]string{
		start + "name = 'r3'\nupper = 1":                                    "has no row",
		start + "name = 'r1'":                                               "needs lower, upper or both",
		start + "upper = 1":                                                 "name",
		start + "name = 'r1'\nupper = 1":                                    "above the upper bound",
		start + "name = 'r1'\nupper = -inf":                                 "upper",
		start + "name = 'r1'\nupper = 9\nlimit = 1":                         "unknown key",
		start + "name = 'r1'\nupper = 9\nsum = { 'x*' = 1 }":                "already",
		start + "name = 't'\nupper = 9\nsum = {}":                           "needs columns",
		start + "name = 't'\nupper = 9\nsum = { 'z*' = 1 }":                 "no column that fits",
		start + "name = 't'\nupper = 9\nsum = { 'x*' = 1, 'x[1]' = 2 }":     "give each column once",
		"file = 'edit.toml'":                                                "must name an MPS or QPS file",
		"file = 'base.toml'\nlambda = [1, 2]\ndelta_A = [['r1', 'y/λ', 1]]": "must hold 0",
	} {
		if _, err := loadEdit(t, edit); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", edit, err, want)
		}
	}
}
