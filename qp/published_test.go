package qp_test

import (
	"errors"
	"flag"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/qp"
)

var large = flag.Bool("large", false, "also solve the large public problems")

func collections() []string {
	if *large {
		return []string{"netlib", "maros-meszaros", "large"}
	}
	return []string{"netlib", "maros-meszaros"}
}

func TestPublishedOptima(t *testing.T) {
	for _, collection := range collections() {
		t.Run(collection, func(t *testing.T) {
			for _, want := range testkit.Affordable(t, collection) {
				t.Run(want.Name, func(t *testing.T) {
					t.Parallel()
					p := testkit.ReadMPS(t, want.Path)
					s, err := qp.Solve(t.Context(), p)
					if nonconvex := (*qp.NonconvexError)(nil); want.Name == "VALUES.QPS" {
						if !errors.As(err, &nonconvex) {
							t.Errorf("the indefinite Q gave %v", err)
						}
						return
					} else if err != nil {
						t.Fatal(err)
					}
					t.Logf("%d iterations, residual %.1e, |T| = %d", s.Iterations, s.Residual, len(qp.Members(s.Partition.Columns, 'T')))
					if s.Status != want.Status || !testkit.Near(s.Objective, want.Objective, 1e-6) {
						t.Errorf("%s %v, want %s %v", s.Status, s.Objective, want.Status, want.Objective)
					}
					checkComplementary(t, p, s)
				})
			}
		})
	}
}

func BenchmarkPublished(b *testing.B) {
	var problems []testkit.Published
	for _, collection := range collections() {
		problems = append(problems, testkit.Collection(b, collection)...)
	}
	for _, want := range problems {
		if want.Name == "VALUES.QPS" {
			continue
		}
		b.Run(want.Name, func(b *testing.B) {
			p := testkit.ReadMPS(b, want.Path)
			for b.Loop() {
				testkit.Must(qp.Solve(b.Context(), p))
			}
		})
	}
}
