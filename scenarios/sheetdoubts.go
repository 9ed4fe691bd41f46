package scenarios

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
)

// sheetDoubts warns of rows that can be read, but may not be what was meant. Each kind is named a few times, and then counted.
type sheetDoubts struct {
	rows      lineRows
	log       *input.Log
	spellings map[string]placed // of binders, without case and spaces
	addresses map[string]placed
	cabinets  map[string]placed // by binder, from a second column such as cabinet
	cabinet   []table.Extra
	counts    map[string]int // by kind
	warned    map[string]bool
	expected  int // the line of the next row
}

// placed is a text, and the row in which it first stood.
type placed struct {
	text string
	row  int
}

var cabinetHeader = regexp.MustCompile(`(?i)^(cabinet|dslam)([ _]?(id|name|no|number))?$`)

func newSheetDoubts(rows lineRows, log *input.Log) *sheetDoubts {
	return &sheetDoubts{rows, log, map[string]placed{}, map[string]placed{}, map[string]placed{},
		slices.DeleteFunc(rows.Extras(), func(e table.Extra) bool { return !cabinetHeader.MatchString(e.Header) }), map[string]int{}, map[string]bool{}, 0}
}

// first returns what first stood under a key, which may be the text of the current row.
func (d *sheetDoubts) first(seen map[string]placed, key, text string) placed {
	if _, known := seen[key]; !known {
		seen[key] = placed{text, d.rows.Line()}
	}
	return seen[key]
}

const mostDoubts = 5

// warn warns of the current row, unless the same subject has had a warning.
func (d *sheetDoubts) warn(kind, subject, format string, args ...any) {
	if d.warned[kind+subject] {
		return
	}
	d.warned[kind+subject] = true
	if d.counts[kind]++; d.counts[kind] <= mostDoubts {
		d.log.Warnf(d.rows.path, d.rows.Line(), format, args...)
	}
}

func squeeze(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), "")) }

func (d *sheetDoubts) look(binder string, byBinder bool) {
	if name := d.rows.Text(lineColumn("name")); name != "" {
		// Ports and pairs are numbered afresh in each binder.
		key := strings.ToLower(strings.Join(strings.Fields(norm.NFC.String(name)), " "))
		if byBinder && input.IsNumber(name) {
			key += "\n" + binder
		}
		if was := d.first(d.addresses, key, ""); was.row != d.rows.Line() {
			d.warn("repeated addresses", key, "the address %s is repeated from row %d; each row counts as a line of its own", input.Quote(name), was.row)
		}
	}
	if !byBinder {
		if was := d.first(d.spellings, "", binder); was.text != binder {
			d.warn("binders", "", "the table has both the binders %s and %s, but all rows are taken as one binder; choose one with --binder, or use `dslsim plan`", input.Quote(was.text), input.Quote(binder))
		}
		return
	}
	if d.expected > 0 && d.rows.Line() > d.expected {
		d.warn("gaps", "", "a row above this one is blank or skipped, and has none in plan.csv; remove it before you paste the results beside the table")
	}
	d.expected = d.rows.NextLine()
	if was := d.first(d.spellings, squeeze(binder), binder); was.text != binder {
		d.warn("binders of like names", binder, "the binder %s differs from %s in row %d only in case or spaces; they are taken as two, so if they are one, spell them alike", input.Quote(binder), input.Quote(was.text), was.row)
	}
	for _, e := range d.cabinet {
		if was := d.first(d.cabinets, e.Header+"\n"+binder, d.rows.ExtraText(e)); was.text != d.rows.ExtraText(e) {
			d.warn("binders in several cabinets", binder, "the binder %s has another %s here than in row %d, but is taken as one binder; give each binder a name of its own", input.Quote(binder), input.Quote(e.Header), was.row)
		}
	}
}

func (d *sheetDoubts) finish() {
	for _, kind := range slices.Sorted(maps.Keys(d.counts)) {
		if more := d.counts[kind] - mostDoubts; more > 0 {
			d.log.Warnf(d.rows.path, 0, "there are %d more %s", more, kind)
		}
	}
}
