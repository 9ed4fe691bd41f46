package scenarios

import (
	"fmt"
	"io"
	"strings"

	"github.com/BurntSushi/toml"

	"dslsim/internal/files/input"
	"dslsim/qp/mps"
	"dslsim/scenarios/internal/problem"
)

// A Problem is a general quadratic or linear program with a Direction, the range From and To of its trace, and its files' Warnings.
type Problem = problem.Problem

// LoadProblem reads an MPS or QPS file, or a TOML file that holds a problem or
// perturbs such a file. The options apply to the MPS or QPS file.
func LoadProblem(path string, opt mps.Options) (*Problem, error) { return problem.Load(path, opt) }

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
