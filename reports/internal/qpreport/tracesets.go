package qpreport

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"dslsim/internal/files/table"
	"dslsim/parametric"
	"dslsim/qp"
)

// pathSets writes the partitions of a path. It keeps that of one piece, and
// follows the changes to the next, so pieces are best taken in their order.
type pathSets struct {
	path *parametric.Path

	mu        sync.Mutex
	piece     int
	partition qp.Partition
	members   map[byte]map[int]bool // per set, its columns

	// The names of the columns and the rows, as plain text and as JSON.
	plain, quoted func() [2][]string
}

func newPathSets(path *parametric.Path) *pathSets {
	names := func(write func(label) string) func() [2][]string {
		return sync.OnceValue(func() (all [2][]string) {
			p, every := path.Problem, func(int) bool { return true }
			for kind, list := range [2][]label{labels(p.Columns, len(p.C), 1, every), labels(p.Rows, len(p.RowLower), 1, every)} {
				for _, l := range list {
					all[kind] = append(all[kind], write(l))
				}
			}
			return all
		})
	}
	return &pathSets{path: path, plain: names(label.String), quoted: names(func(l label) string {
		text, _ := l.MarshalJSON() // a string or a number cannot fail
		return string(text)
	})}
}

// seek locks the sets at piece n, and returns the function that unlocks them.
func (s *pathSets) seek(n int) (unlock func()) {
	s.mu.Lock()
	if s.members == nil || n != s.piece+1 {
		start := s.path.Pieces[n].Classes()
		s.partition = qp.Partition{Columns: slices.Clone(start.Columns), Rows: slices.Clone(start.Rows)}
		s.members = map[byte]map[int]bool{'B': {}, 'N': {}, 'T': {}}
		for j, class := range start.Columns {
			s.members[class.Set()][j] = true
		}
	} else {
		for _, c := range s.path.Changes(n) {
			s.apply(c)
		}
	}
	s.piece = n
	return s.mu.Unlock
}

func (s *pathSets) apply(c parametric.Change) {
	if c.Row {
		s.partition.Rows[c.Index] = c.To
		return
	}
	s.partition.Columns[c.Index] = c.To
	delete(s.members[c.From.Set()], c.Index)
	s.members[c.To.Set()][c.Index] = true
}

// cells returns B, N and T of piece n, as [braces] writes them.
func (s *pathSets) cells(n int) (cells []string) {
	defer s.seek(n)()
	for _, set := range []byte("BNT") {
		members := s.members[set]
		if len(members) > widestSet {
			cells = append(cells, fmt.Sprintf("(%d)", len(members)))
			continue
		}
		var list []label
		for _, j := range slices.Sorted(maps.Keys(members)) {
			list = append(list, label{name: s.plain()[0][j]})
		}
		cells = append(cells, braces(list))
	}
	return cells
}

// A listedSet is one field of [sets].
type listedSet struct {
	key     string
	ofRows  bool
	classes []qp.Class
}

var listedSets = []listedSet{
	{"B", false, []qp.Class{qp.Inside}},
	{"N", false, []qp.Class{qp.Lower, qp.Upper, qp.Fixed}},
	{"T", false, []qp.Class{qp.WeakLower, qp.WeakUpper}},
	{"at_upper", false, []qp.Class{qp.Upper, qp.WeakUpper}},
	{"rows_B", true, []qp.Class{qp.Inside}},
	{"rows_N", true, []qp.Class{qp.Lower, qp.Upper}},
	{"rows_T", true, []qp.Class{qp.WeakLower, qp.WeakUpper}},
	{"rows_at_upper", true, []qp.Class{qp.Upper, qp.WeakUpper}},
}

// alwaysListed is how many of the listed sets JSON has even if they are empty.
const alwaysListed = 3

// appendMembers appends the names of a set's members, with a separator between them.
func (s *pathSets) appendMembers(text []byte, set listedSet, all [2][]string, separator byte) []byte {
	names, classes := all[0], s.partition.Columns
	if set.ofRows {
		names, classes = all[1], s.partition.Rows
	}
	var wanted [256]bool
	for _, class := range set.classes {
		wanted[class] = true
	}
	before := len(text)
	for j, class := range classes {
		if wanted[class] {
			text = append(append(text, names[j]...), separator)
		}
	}
	return text[:max(before, len(text)-1)]
}

// appendJSON appends the sets of piece n as fields of an object, each after a comma.
func (s *pathSets) appendJSON(text []byte, n int) []byte {
	defer s.seek(n)()
	for k, set := range listedSets {
		opened := fmt.Appendf(text, `,"%s":[`, set.key)
		if filled := s.appendMembers(opened, set, s.quoted(), ','); k < alwaysListed || len(filled) > len(opened) {
			text = append(filled, ']')
		}
	}
	return text
}

// csv adds the cells B, N, T and rows_B of piece n.
func (s *pathSets) csv(row *table.Rows, n int) {
	defer s.seek(n)()
	var text []byte
	for _, set := range []listedSet{listedSets[0], listedSets[1], listedSets[2], listedSets[4]} {
		text = s.appendMembers(text[:0], set, s.plain(), ';')
		row.Raw(table.Cell(string(text)))
	}
}

// A position is the class that a column or a row takes.
type position struct {
	Column   json.RawMessage `json:"column,omitempty"`
	Row      json.RawMessage `json:"row,omitempty"`
	Set      string          `json:"set"`
	Position string          `json:"position"`
}

// changes returns the changes that lead to piece n. For the first piece that is every column and row.
func (s *pathSets) changes(n int) []parametric.Change {
	if n > 0 {
		return s.path.Changes(n)
	}
	var all []parametric.Change
	first := s.path.Pieces[0].Classes()
	for kind, classes := range [2][]qp.Class{first.Columns, first.Rows} {
		for index, class := range classes {
			all = append(all, parametric.Change{Row: kind == 1, Index: index, To: class})
		}
	}
	return all
}

// appendChangesJSON is appendJSON with the changes in place of the sets.
func (s *pathSets) appendChangesJSON(text []byte, n int) []byte {
	list := []position{}
	for _, c := range s.changes(n) {
		entry := position{Set: string(c.To.Set()), Position: c.To.String()}
		if c.Row {
			entry.Row = json.RawMessage(s.quoted()[1][c.Index])
		} else {
			entry.Column = json.RawMessage(s.quoted()[0][c.Index])
		}
		list = append(list, entry)
	}
	encoded, _ := json.Marshal(list) // of strings and valid JSON, which cannot fail
	return append(append(text, `,"changes":`...), encoded...)
}

// changesCSV adds the cells column_changes and row_changes of piece n.
func (s *pathSets) changesCSV(row *table.Rows, n int) {
	var lists [2][]string
	for _, c := range s.changes(n) {
		kind := 0
		if c.Row {
			kind = 1
		}
		lists[kind] = append(lists[kind], s.plain()[kind][c.Index]+"="+c.To.String())
	}
	for _, list := range lists {
		row.Raw(table.Cell(strings.Join(list, ";")))
	}
}
