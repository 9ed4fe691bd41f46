package mps

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dslsim/internal/engine/sparse"
	"dslsim/qp"
)

// fileNames returns the names that [Write] gives to rows and columns: their own with
// white space replaced by "_", or R1, C1 and so on, made distinct where need be.
func fileNames(p *qp.Problem) (rows, columns []string) {
	convert := func(own []string, n int, prefix string) []string {
		names, taken := make([]string, n), map[string]bool{"'MARKER'": true}
		for i := range names {
			name := prefix + strconv.Itoa(i+1)
			if own != nil && own[i] != "" {
				name = oneWord(own[i])
			}
			for taken[name] {
				name += "_"
			}
			names[i], taken[name] = name, true
		}
		return names
	}
	return convert(p.Rows, len(p.RowLower), "R"), convert(p.Columns, len(p.C), "C")
}

func oneWord(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, name)
}

// hasHugeBounds reports whether a finite bound, or the width of a row, would be read as infinite.
func hasHugeBounds(p *qp.Problem) bool {
	numbers := slices.Concat(p.Lower, p.Upper, p.RowLower, p.RowUpper)
	for i, lower := range p.RowLower {
		numbers = append(numbers, p.RowUpper[i]-lower)
	}
	return slices.ContainsFunc(numbers, func(x float64) bool { return math.Abs(x) >= infinite && !math.IsInf(x, 0) })
}

// Write writes a problem in free format, with every digit. If it has finite bounds
// of 1e20 or more, a first comment tells [Read] so; other readers take them for infinite.
func Write(w io.Writer, p *qp.Problem) error {
	out := bufio.NewWriter(w)
	rows, columns := fileNames(p)
	objective := "OBJ"
	for slices.Contains(rows, objective) {
		objective += "_"
	}
	infinity := 1e30
	if hasHugeBounds(p) {
		infinity = 1e300
		fmt.Fprintln(out, finiteMark)
	}
	// Starting in column 2 keeps a line off the fixed grid.
	entry := func(first, second string, x float64) {
		if math.IsInf(x, 0) {
			x = math.Copysign(infinity, x)
		}
		fmt.Fprintf(out, " %s %s %s\n", first, second, strconv.FormatFloat(x, 'g', -1, 64))
	}
	fmt.Fprintf(out, "NAME %s\n", oneWord(p.Name))
	if p.Maximize {
		fmt.Fprint(out, "OBJSENSE\n MAX\n")
	}
	fmt.Fprintf(out, "ROWS\n N %s\n", objective)
	sides := slices.Clone(p.RowLower)
	for i, name := range rows {
		kind := "G"
		if p.RowLower[i] == p.RowUpper[i] {
			kind = "E"
		} else if math.Abs(p.RowUpper[i]) < math.Abs(p.RowLower[i]) {
			kind, sides[i] = "L", p.RowUpper[i]
		}
		if p.RowLower[i] > p.RowUpper[i] {
			return fmt.Errorf("the bounds of row %q cross, which MPS cannot express", name)
		}
		fmt.Fprintf(out, " %s %s\n", kind, name)
	}
	fmt.Fprintln(out, "COLUMNS")
	a := sparse.New(len(columns), p.A)
	for j, name := range columns {
		entry(name, objective, p.C[j])
		index, values := a.Column(j)
		for n, i := range index {
			entry(name, rows[i], values[n])
		}
	}
	fmt.Fprintln(out, "RHS")
	if p.Offset != 0 {
		entry("RHS", objective, -p.Offset)
	}
	for i, name := range rows {
		if sides[i] != 0 {
			entry("RHS", name, sides[i])
		}
	}
	fmt.Fprintln(out, "RANGES")
	for i, name := range rows {
		if width := p.RowUpper[i] - p.RowLower[i]; width > 0 && !math.IsInf(width, 0) {
			entry("RNG", name, width)
		}
	}
	fmt.Fprintln(out, "BOUNDS")
	for j, name := range columns {
		if math.IsInf(p.Lower[j], 0) {
			fmt.Fprintf(out, " MI BND %s\n", name)
		} else if p.Lower[j] != 0 || p.Upper[j] < 0 {
			entry("LO BND", name, p.Lower[j])
		}
		if !math.IsInf(p.Upper[j], 0) {
			entry("UP BND", name, p.Upper[j])
		}
	}
	if len(p.Q) > 0 {
		fmt.Fprintln(out, "QUADOBJ")
	}
	lower := slices.Clone(p.Q)
	for n, e := range lower {
		lower[n].Row, lower[n].Col = max(e.Row, e.Col), min(e.Row, e.Col)
	}
	q := sparse.New(len(columns), lower)
	for j, name := range columns {
		index, values := q.Column(j)
		for n, i := range index {
			entry(name, columns[i], values[n])
		}
	}
	fmt.Fprintln(out, "ENDATA")
	return out.Flush()
}
