package problem

import (
	"math"
	"slices"
	"strings"

	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/qp"
)

// editRows applies a problem file's [[row]] tables. One that has a sum adds a row, and one that has none changes the bounds of rows.
func editRows(t *config.Table, p *qp.Problem) {
	for _, row := range t.Get("row").Tables() {
		name, sum := row.Need("name", `"total"`), row.Get("sum")
		lower, upper := row.Get("lower"), row.Get("upper")
		row.Done()
		if !lower.Given() && !upper.Given() {
			row.Errorf("needs lower, upper or both")
		}
		if !name.Given() {
			continue
		}
		var rows []int
		if sum.Given() {
			rows = []int{addRow(p, name, sum)}
		} else if rows = matching(p.Rows, name.Text("")); len(rows) == 0 {
			name.Errorf("the file has no row %s; to add one, give its sum", input.Quote(name.Text("")))
		}
		for _, i := range rows {
			p.RowLower[i] = lower.Number(p.RowLower[i], math.Inf(-1), maxCoefficient)
			p.RowUpper[i] = upper.Number(p.RowUpper[i], -maxCoefficient, math.Inf(1))
			if p.RowLower[i] > p.RowUpper[i] {
				row.Errorf("leaves row %s with the lower bound %g above the upper bound %g; give both", input.Quote(p.Rows[i]), p.RowLower[i], p.RowUpper[i])
				break
			}
		}
	}
}

// addRow adds a row without bounds, and returns its index.
func addRow(p *qp.Problem, name, sum config.Value) int {
	i, text := len(p.RowLower), name.Text("")
	if text == "" {
		name.Errorf("is empty; name the row")
	} else if slices.Contains(p.Rows, text) {
		name.Errorf("there is a row %s already; choose another name, or leave out sum to change its bounds", input.Quote(text))
	}
	p.Rows, p.RowLower, p.RowUpper = append(p.Rows, text), append(p.RowLower, math.Inf(-1)), append(p.RowUpper, math.Inf(1))
	terms, taken := sum.Table(), map[int]string{}
	if len(terms.Keys()) == 0 {
		sum.Errorf(`needs columns and their coefficients, as { "p1_*" = 1, p2_40 = 0.5 }`)
	}
	for _, pattern := range terms.Keys() {
		term := terms.Peek(pattern)
		coefficient, columns := term.Number(0, -maxCoefficient, maxCoefficient), matching(p.Columns, pattern)
		if len(columns) == 0 {
			term.Errorf("the file has no column that fits %s", input.Quote(pattern))
		}
		for _, j := range columns {
			if other, ok := taken[j]; ok {
				term.Errorf("column %s also fits %s; give each column once", input.Quote(p.Columns[j]), input.Quote(other))
				break
			}
			taken[j] = pattern
			p.A = append(p.A, qp.Entry{Row: i, Col: j, Value: coefficient})
		}
	}
	return i
}

// matching returns the index of a name, or if there is none, those of the names that fit it as a pattern.
func matching(names []string, pattern string) (indices []int) {
	if n := slices.Index(names, pattern); n >= 0 {
		return []int{n}
	}
	if !strings.ContainsAny(pattern, "*?") {
		return nil
	}
	wanted := []rune(pattern)
	for n, name := range names {
		if fits([]rune(name), wanted) {
			indices = append(indices, n)
		}
	}
	return indices
}

// fits reports whether a name fits a pattern in which * stands for any text and ? for any one character.
// Unlike in [path.Match], brackets and slashes are plain characters, since names often have them.
func fits(name, pattern []rune) bool {
	n, p := 0, 0
	star, resume := -1, 0 // the last * so far, and where the text that it stands for ends
	for n < len(name) {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			star, resume, p = p, n, p+1
		case p < len(pattern) && (pattern[p] == '?' || pattern[p] == name[n]):
			n, p = n+1, p+1
		case star >= 0:
			resume++
			n, p = resume, star+1
		default:
			return false
		}
	}
	return strings.Trim(string(pattern[p:]), "*") == ""
}
