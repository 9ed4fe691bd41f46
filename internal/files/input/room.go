package input

import (
	"fmt"
	"strings"

	"dslsim/internal/numeric/mem"
)

// The bytes of memory that the readers need for each part of a file, as measured on files made of little else.
const (
	// perByte is for the file itself, its text and the copies that a reader cleans. It also covers a workbook's cells.
	perByte = 6
	// perRecoded is for each byte of a text that is not UTF-8, besides.
	perRecoded = 4
	// perRow is the least for each row of a table or a capture, and perCell is for each cell of the widest.
	perRow, perCell = 200, 100
	// perField is for each field of an MPS file, all of which are kept.
	perField = 80
	// perItem is for each item of an array in TOML, perKey for each key and array, and perTable for each inline table.
	perItem, perKey, perTable = 200, 1000, 2000
)

// small is a need that is not worth looking up the room for.
const small = 4 << 20

// room returns the bytes that the process may still take. Tests replace it.
var room = mem.Room

// afford refuses to take more memory than the process may have.
func afford(need int64) error {
	if need <= small {
		return nil
	}
	if left := room(need); need > left.Bytes {
		return fmt.Errorf("reading the file needs at least %s of memory, but this process has %s left (%s); use a smaller file, or allow more memory",
			mem.Format(need), mem.Format(left.Bytes), left.Source)
	}
	return nil
}

// A census counts the parts of a text that cost its reader memory.
type census struct {
	rows, cells, widest int64
	items, keys, tables int64 // if it is TOML or JSON
	mps                 bool
}

// count takes a text's census. A row goes on past the end of a line while a quote or a bracket is open, as a capture's lists do.
func count(text string) (c census) {
	var cells, depth int64
	quoted := false
	for line := range strings.Lines(text) {
		if line == "\n" {
			continue
		}
		var dots int64 // in what may be a dotted key
		for at := range len(line) {
			switch line[at] {
			case ',':
				cells, c.items, dots = cells+1, c.items+1, 0
			case ';', '|':
				cells++
			case ' ', '\t':
				if at == 0 || line[at-1] != ' ' {
					cells++
				}
			case '"':
				quoted = !quoted
			case '.':
				dots++
			case '=':
				c.keys, dots = c.keys+1+dots, 0
			case '{':
				c.tables++
			case '[':
				c.keys, depth = c.keys+1, depth+1
			case ']':
				c.keys, depth, dots = c.keys+dots, max(0, depth-1), 0
			}
		}
		c.rows, c.widest = c.rows+1, max(c.widest, cells)
		if !quoted && depth == 0 {
			c.cells, cells = c.cells+cells, 0
		}
		c.mps = c.mps || strings.EqualFold(strings.TrimSpace(line), "ROWS")
	}
	c.cells += cells
	return c
}

// parsingCost estimates the memory that a text's reader needs, besides the text itself.
func parsingCost(text string, toml bool) int64 {
	c, copies := count(text), (perByte-1)*int64(len(text))
	switch {
	case toml:
		return copies + max(perCell*c.widest, perItem*c.items+perKey*c.keys+perTable*c.tables)
	case c.mps:
		return copies + perField*c.cells
	}
	return max(copies, perRow*c.rows) + perCell*c.widest + perKey*c.tables
}
