package runreport

import (
	"dslsim/reports/internal/page"
	"dslsim/reports/internal/words"
)

// impulseVerdict answers whether the lines survive the scenario's impulses.
func (r *Report) impulseVerdict() words.Sentences { return nil }

// impulseColumns are for the table of lines.
func (r *Report) impulseColumns() []column { return nil }

func (r *Report) impulseSection() page.Section { return page.Section{} }

func (r *Report) impulseCSV(create page.Create, names []string) []func() error { return nil }
