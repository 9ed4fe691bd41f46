// Package problem reads the files of general quadratic and linear programs.
package problem

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/qp"
	"dslsim/qp/mps"
)

// A Problem is a general quadratic or linear program with a direction.
type Problem struct {
	*qp.Problem
	Direction qp.Direction
	// HasMatrixChange is true if the file has delta_A, even one of zeros.
	HasMatrixChange bool
	// From and To limit the trace. They are infinite unless the file says otherwise.
	From, To float64
	Warnings []string
}

const maxCoefficient = 1e100

// Load reads an MPS, QPS or TOML file.
func Load(path string, opt mps.Options) (*Problem, error) {
	isTOML, limit := strings.EqualFold(filepath.Ext(path), ".toml"), int64(input.MaxData)
	if isTOML {
		limit = input.MaxTOML
	}
	text, notes, err := input.Read(path, limit)
	if err != nil {
		return nil, input.Errorf("%s: %v", path, err)
	}
	p := &Problem{From: math.Inf(-1), To: math.Inf(1)}
	if isTOML || looksLikeTOML(text) && !strings.EqualFold(filepath.Ext(path), ".mod") {
		err = p.readTOML(path, text, opt, true)
	} else {
		p.Problem, p.Warnings, err = mps.Read(path, []byte(text), opt)
	}
	if err != nil {
		return nil, input.WithNotes(err, notes)
	}
	p.Warnings = append(notes, p.Warnings...)
	if p.HasMatrixChange && len(p.Q) > 0 {
		return nil, input.Errorf("%s: delta_A: a change in the constraint matrix is supported for linear programs only; remove Q or delta_A", path)
	}
	if err := p.Validate(p.Direction); err != nil {
		return nil, input.Errorf("%s: %v", path, err)
	}
	return p, nil
}

// startOfTOML matches a comment or an assignment of TOML.
var startOfTOML = regexp.MustCompile(`^(#|[\w"'.-]+[ \t]*=)`)

// looksLikeTOML reports whether the first line of substance is a comment or assignment of TOML.
func looksLikeTOML(text string) bool {
	return startOfTOML.MatchString(strings.TrimSpace(text)) && !strings.HasPrefix(text, "NAME")
}

// readTOML reads a TOML problem. Only the outermost file may build on another TOML file.
func (p *Problem) readTOML(own, text string, opt mps.Options, outermost bool) error {
	var log input.Log
	t := config.Parse(own, text, &log)
	if t == nil {
		return log.Err()
	}
	if keys := t.Keys(); slices.Contains(keys, "system") || slices.Contains(keys, "model") {
		return input.Errorf("%s: this is a DSL scenario; use `dslsim run`, or `dslsim export --qps` to make a problem of it", own)
	}
	if slices.Contains(t.Keys(), "file") {
		path := t.Get("file").Path(nil)
		text, notes, err := input.Read(path, input.MaxData)
		if err != nil {
			if path != "" {
				t.Get("file").Errorf("%s: %v", path, err)
			}
			t.Get("file").Errorf("name an MPS or QPS file that can be read")
			return log.Err()
		}
		log.Note(notes...)
		switch isTOML := strings.EqualFold(filepath.Ext(path), ".toml"); {
		case !isTOML:
			p.Problem, p.Warnings, err = mps.Read(path, []byte(text), opt)
		case !outermost || len(text) > input.MaxTOML:
			t.Get("file").Errorf("must name an MPS or QPS file, or a TOML file of at most %d MiB that names one", input.MaxTOML>>20)
			err = log.Err()
		default:
			err = p.readTOML(path, text, opt, false)
		}
		if err != nil {
			return err
		}
		editRows(t, p.Problem)
		namedDirection(t, p)
	} else if !outermost {
		return input.Errorf("%s: another problem builds on this one, so it must name an MPS or QPS file", own)
	} else {
		denseProblem(t, p)
	}
	p.HasMatrixChange = t.Get("delta_A").Given() || p.HasMatrixChange
	if from, to, ok := t.Get("lambda").Interval(math.Inf(-1), math.Inf(1)); ok {
		p.From, p.To = from, to
	}
	if math.IsInf(p.From, 1) || math.IsInf(p.To, -1) || p.HasMatrixChange && (p.From > 0 || p.To < 0) {
		t.Get("lambda").Errorf("must hold a finite λ, and with delta_A it must hold 0")
	}
	t.Get("file")
	p.Name = t.Get("name").Text(p.Name)
	t.Done()
	p.Warnings = append(log.Warnings, p.Warnings...)
	return log.Err()
}

func denseProblem(t *config.Table, p *Problem) {
	c := t.Need("c", "[1, 2]").Numbers(-maxCoefficient, maxCoefficient)
	b := t.Need("b", "[1]").Numbers(-maxCoefficient, maxCoefficient)
	vector := func(key config.Value, like string, n int) []float64 {
		values := key.Numbers(-maxCoefficient, maxCoefficient)
		if key.Given() && len(values) != n && t.Get(like).Given() {
			key.Errorf("has %d values, but %s has %d", len(values), like, n)
		}
		return values
	}
	matrix := func(key config.Value, like string, n int) (rows [][]float64) {
		for _, row := range key.List() {
			rows = append(rows, vector(row, "c", len(c)))
		}
		if key.IsList() && len(rows) != n && t.Get(like).Given() {
			key.Errorf("has %d rows, but %s has %d values", len(rows), like, n)
		}
		return rows
	}
	a, q := matrix(t.Need("A", "[[1, 1]]"), "b", len(b)), matrix(t.Get("Q"), "c", len(c))
	for _, e := range qp.Entries(q) {
		if e.Col < len(q) && e.Row < len(q[e.Col]) {
			if twin := q[e.Col][e.Row]; math.Abs(twin-e.Value) > 1e-13*math.Abs(e.Value) {
				t.Get("Q").Errorf("is not symmetric: row %d has %g in column %d, and row %d has %g in column %d; give both triangles", e.Row+1, e.Value, e.Col+1, e.Col+1, twin, e.Row+1)
				break
			}
		}
	}
	p.Problem = qp.Standard(c, q, a, b)
	p.Direction = qp.Direction{B: vector(t.Get("delta_b"), "b", len(b)), C: vector(t.Get("delta_c"), "c", len(c)), A: qp.Entries(matrix(t.Get("delta_A"), "b", len(b)))}
}

func namedDirection(t *config.Table, p *Problem) {
	finder := func(names []string, kind string) func(config.Value, string) (int, bool) {
		index := make(map[string]int, len(names))
		for n, name := range names {
			index[name] = n
		}
		return func(key config.Value, name string) (int, bool) {
			n, ok := index[name]
			if !ok {
				hint := "put a name with dots or spaces in quotes, and change the objective with delta_c"
				if slices.Contains(p.Rows, name) || slices.Contains(p.Columns, name) {
					hint = "delta_b takes rows, delta_c columns, and delta_A a row and then a column"
				} else if nearest, edits := input.Nearest(name, names[:min(len(names), 10_000)]); edits <= max(1, len(name)/2) {
					hint = fmt.Sprintf("did you mean %q? (Put a name with dots or spaces in quotes.)", nearest)
				}
				key.Errorf("the file has no %s %s; %s", kind, input.Quote(name), hint)
			}
			return n, ok
		}
	}
	row, column := finder(p.Rows, "constraint row"), finder(p.Columns, "column")
	// What a file gives replaces the same entries of the file that it builds on.
	vector := func(key string, n int, before []float64, find func(config.Value, string) (int, bool)) []float64 {
		values, table := make([]float64, n), t.Get(key).Table()
		copy(values, before)
		for _, name := range table.Keys() {
			if at, ok := find(table.Peek(name), name); ok {
				values[at] = table.Peek(name).Number(0, -maxCoefficient, maxCoefficient)
			}
		}
		return values
	}
	p.Direction.B, p.Direction.C = vector("delta_b", len(p.Rows), p.Direction.B, row), vector("delta_c", len(p.Columns), p.Direction.C, column)
	seen := map[[2]int]bool{}
	for _, e := range p.Direction.A {
		seen[[2]int{e.Row, e.Col}] = true
	}
	for _, item := range t.Get("delta_A").List() {
		parts := item.Items()
		if len(parts) != 3 {
			item.Errorf(`needs a row, a column and a value, as ["X05", "X01", 0.3]`)
			continue
		}
		i, okRow := row(item, parts[0].Text(""))
		j, okColumn := column(item, parts[1].Text(""))
		if okRow && okColumn && seen[[2]int{i, j}] {
			item.Errorf("duplicate entry; remove one")
		}
		seen[[2]int{i, j}] = true
		p.Direction.A = append(p.Direction.A, qp.Entry{Row: i, Col: j, Value: parts[2].Number(0, -maxCoefficient, maxCoefficient)})
	}
}
