package scenarios

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"dslsim/internal/files/input"
	"dslsim/qp/mps"
	"dslsim/scenarios/internal/problem"
)

// A Problem is a general quadratic or linear program with a Direction, the range From and To of its trace, and its files' Warnings.
type Problem problem.Problem

// LoadProblem reads an MPS or QPS file, or a TOML file that holds a problem or
// perturbs such a file. The options apply to the MPS or QPS file.
func LoadProblem(path string, opt mps.Options) (*Problem, error) {
	p, err := problem.Load(path, opt)
	return (*Problem)(p), err
}

// Find returns the indices of the named rows and columns, each once. In a problem
// without names, they go by their numbers from 1.
func (p *Problem) Find(rowNames, columnNames []string) (rows, columns []int, err error) {
	rows, err = findNames("constraint row", rowNames, len(p.RowLower), p.RowName)
	if err != nil {
		return nil, nil, err
	}
	columns, err = findNames("column", columnNames, len(p.C), p.ColumnName)
	return rows, columns, err
}

func findNames(kind string, wanted []string, count int, name func(int) string) (indices []int, err error) {
	names := make([]string, count)
	for n := range names {
		names[n] = name(n)
	}
	for _, w := range wanted {
		n := slices.Index(names, w)
		if n < 0 && count == 0 {
			return nil, input.Errorf("the problem has no %ss", kind)
		}
		if n < 0 {
			nearest, _ := input.Nearest(w, names[:min(count, 10_000)])
			return nil, input.Errorf("the problem has no %s %s; the nearest of its %d is %s", kind, input.Quote(w), count, input.Quote(nearest))
		}
		if !slices.Contains(indices, n) {
			indices = append(indices, n)
		}
	}
	return indices, nil
}

// ExportQP writes the scenario's model as model.qps, and its direction and range
// as problem.toml. It fails if the model is a game.
func (s *Scenario) ExportQP(create func(name string, write func(io.Writer) error) error) error {
	p, d, err := s.Model.QP()
	if err != nil {
		return input.Errorf("cannot write %s as QPS: %v", input.Quote(s.Name), err)
	}
	if err := create("model.qps", func(w io.Writer) error { return mps.Write(w, p) }); err != nil {
		return err
	}
	low, high := s.Model.Domain()
	return create("problem.toml", func(w io.Writer) error {
		var text strings.Builder
		err := toml.NewEncoder(&text).Encode(struct {
			File   string     `toml:"file"`
			Lambda [2]float64 `toml:"lambda"`
		}{"model.qps", [2]float64{max(s.From, low), min(s.To, high)}})
		list := func(key string, names []string, values []float64) {
			fmt.Fprintf(&text, "\n[%s]\n", key)
			for n, x := range values {
				if x != 0 {
					fmt.Fprintf(&text, "%s = %.16e\n", names[n], x)
				}
			}
		}
		list("delta_b", p.Rows, d.B)
		list("delta_c", p.Columns, d.C)
		if err == nil {
			_, err = io.WriteString(w, text.String())
		}
		return err
	})
}
