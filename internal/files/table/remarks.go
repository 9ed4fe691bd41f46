package table

import (
	"regexp"
	"slices"
	"strings"

	"dslsim/internal/files/input"
)

var (
	// noteLabel matches the start of a footnote in words, and noteMark one in signs.
	noteLabel = regexp.MustCompile(`(?i)^(notes?|sources?|remarks?|footnotes?|n\.?b\.?)( \d+)? ?:`)
	noteMark  = regexp.MustCompile(`^([*†‡¹²³]|[(\[]?\d[)\]] )`)
	// numberedName matches a name such as "# 1".
	numberedName = regexp.MustCompile(`^# \d`)
)

var (
	summaryWords = strings.Fields("total totals subtotal sum summe gesamt average avg mean median mittelwert moyenne minimum maximum min max stdev")
	// afterSummary are the words that may follow one, as in "Sum of all". Others make a name, as in "Max Road".
	afterSummary = strings.Fields("of for all length lines rate")
)

// isSummary reports whether a cell is what a spreadsheet's row of totals is called.
func isSummary(cell string) bool {
	cell, _, _ = strings.Cut(strings.ToLower(cell), "(")
	words := strings.Fields(strings.TrimRight(cell, ".: "))
	if len(words) == 0 {
		return false
	}
	last := words[len(words)-1]
	return last == "total" || last == "average" || slices.Contains(summaryWords, words[0]) && (len(words) == 1 || slices.Contains(afterSummary, words[1]))
}

// isComment reports whether the next row is a comment. Under an extra first column, a # may only begin a note.
func (r *Reader) isComment() bool {
	line, _, _ := strings.Cut(strings.TrimLeft(r.rest, " "), "\n")
	if !strings.HasPrefix(line, "# ") || !slices.Contains(r.position, 0) {
		return false
	}
	if !r.layout.NumberedNames || r.delimiter == ' ' || !r.holdsText(0) || !numberedName.MatchString(line) {
		return true
	}
	row := Reader{rest: line, delimiter: r.delimiter, position: r.position}
	if !row.split() || len(row.cells) > len(r.header) || !row.hasNumber() && len(row.cells) < max(2, len(r.header)) || !row.hasNumber() && strings.Contains(line, ", ") {
		return true
	}
	if !r.doubts.numbered {
		r.doubts.numbered = true
		r.log.Warnf(r.file, r.nextLine, "%s and any names like it are read as data, not as comments; to leave such a row out, delete it", input.Quote(row.cells[0]))
	}
	return false
}

// holdsText reports whether the column at a place is one of the layout's columns of text.
func (r *Reader) holdsText(at int) bool {
	return slices.Contains(r.layout.Text, slices.Index(r.position, at))
}

// hasNumber reports whether the current row has a number in a column in use.
func (r *Reader) hasNumber() bool {
	return slices.ContainsFunc(r.position, func(at int) bool {
		number, _ := cutUnit(r.cell(at))
		return number != "" && input.IsNumber(number)
	})
}

// atFoot reports whether no later row has a number.
func (r *Reader) atFoot() bool {
	if r.line >= r.doubts.numberAhead && !r.doubts.foot {
		ahead := Reader{rest: r.rest, delimiter: r.delimiter, position: r.position, nextLine: r.nextLine}
		for ahead.rest != "" && ahead.split() {
			if ahead.hasNumber() {
				r.doubts.numberAhead = ahead.line
				return false
			}
		}
		r.doubts.foot = true
	}
	return r.doubts.foot
}

// isFootnote reports whether the current row, whose first cell is at the given place, is a remark. It has no
// number, and either begins as footnotes do, or is a sentence below the last row of numbers.
func (r *Reader) isFootnote(first int) bool {
	const sentenceWords, afterGapWords = 4, 2
	if r.hasNumber() && (r.delimiter != ' ' || input.IsNumber(r.cells[0]) || r.holdsText(0)) {
		return false
	}
	start, words := r.cells[first], len(strings.Fields(strings.Join(r.cells, " ")))
	// A row of data may have no number, but then it has text in other columns.
	alone := !slices.ContainsFunc(r.layout.Text, func(c int) bool { return r.position[c] > first && r.cell(r.position[c]) != "" })
	if noteLabel.MatchString(start) || noteMark.MatchString(start) {
		return alone || words >= sentenceWords
	}
	sentence := words >= sentenceWords || words >= afterGapWords && r.line > r.doubts.latest+1
	return sentence && alone && r.doubts.hadNumber && !digits(start[:1]) && !slices.ContainsFunc(r.cells, input.IsCellError) && r.atFoot()
}

// skipsRemark warns of a row that is a footnote or a summary, and reports whether it cannot be data.
func (r *Reader) skipsRemark() bool {
	first := slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })
	if r.isFootnote(first) {
		r.remarkf("the row %s is skipped as a footnote", input.Quote(strings.TrimSpace(strings.Join(r.cells, " "))))
		return true
	}
	for at, cell := range r.cells {
		isLabel := at == first || len(r.layout.Text) > 0 && at == r.position[r.layout.Text[0]]
		if !isLabel || cell == "" || digits(cell[:1]) || !isSummary(cell) && !(strings.Contains(cell, ":") && noteLabel.MatchString(cell) && slices.Contains(r.position, at)) {
			continue
		}
		if slices.Contains(r.position, at) && !r.holdsText(at) {
			r.remarkf("the row %s is skipped as a summary or a note", input.Quote(cell))
			return true
		}
		r.remarkf("the row %s looks like a summary or a note, but is read as data like the others; if it is one, delete it", input.Quote(cell))
		break
	}
	return false
}

// maxRemarks is how many such rows of a table are named before the rest are only counted.
const maxRemarks = 10

// remarkf warns of the current row. It is a note, since a summary that is read as data may lead to an error.
func (r *Reader) remarkf(format, row string) {
	if r.doubts.remarks++; r.doubts.remarks <= maxRemarks {
		r.notef(r.line, format, row)
	}
}
