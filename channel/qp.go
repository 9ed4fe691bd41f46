package channel

import (
	"fmt"
	"slices"

	"dslsim/qp"
)

// QP returns the model as the quadratic program (33), with its direction. Column
// k·M + i is the power of user i on the k-th tone, named p<user>_<tone> by their
// numbers, and row i is its budget. It fails if the model is a game.
//
// The budgets are equations. So where a user's masks sum to less than its
// budget, and the model has it send at the mask, the program is infeasible.
func (m *Model) QP() (*qp.Problem, qp.Direction, error) {
	if s := m.Structure(); !s.QP {
		return nil, qp.Direction{}, fmt.Errorf("the model is a game, not a QP: %s", s.Reason)
	}
	users := len(m.Users)
	p := &qp.Problem{Name: "dsl", C: slices.Clone(m.Noise), Upper: slices.Clone(m.Mask), RowLower: slices.Clone(m.Budget), RowUpper: slices.Clone(m.Budget)}
	d := qp.Direction{B: slices.Clone(m.DeltaBudget), C: slices.Clone(m.DeltaNoise)}
	for v := range m.Noise {
		k, i := v/users, v%users
		p.Columns, p.A = append(p.Columns, fmt.Sprintf("p%d_%d", i+1, m.Tones[k])), append(p.A, qp.Entry{Row: i, Col: v, Value: 1})
		for j, a := range m.Crosstalk[v*users:][:i+1] {
			if a != 0 {
				p.Q = append(p.Q, qp.Entry{Row: v, Col: k*users + j, Value: a})
			}
		}
	}
	for i := range users {
		p.Rows = append(p.Rows, fmt.Sprintf("budget%d", i+1))
	}
	p.Lower = make([]float64, len(p.C))
	return p, d, nil
}
