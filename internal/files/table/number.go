package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"dslsim/internal/files/input"
)

// decimals remembers a line on which each decimal mark was seen.
type decimals struct {
	point, comma         int
	sureComma            bool // some comma cannot have been a thousands separator
	surePoint            bool // nor some point
	commaCell, pointCell string
}

// grouped matches a number that reads differently if its mark separates thousands.
var grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)

// withUnit matches a number and what may be a unit after it.
var withUnit = regexp.MustCompile(`^([-+]?[\d.,]+(?:[eE][-+]?\d+)?)[\s\p{Zs}]*([\pL%°].*)$`)

// cutUnit divides a cell such as "450 m". If no known unit follows a number, it returns the whole cell.
func cutUnit(cell string) (number string, unit unitCell) {
	cell = strings.Replace(cell, "−", "-", 1)
	if cell == "" || digits(cell[len(cell)-1:]) {
		return cell, unit
	}
	if parts := withUnit.FindStringSubmatch(cell); parts != nil {
		if u := parseUnit(parts[2]); u.names != nil {
			return parts[1], u
		}
	}
	return cell, unit
}

// Number reads a cell as a finite number, with a decimal point or comma, and perhaps the column's unit.
// It logs an error if it is not one.
func (r *Reader) Number(column int) (float64, bool) {
	text, unit := cutUnit(r.Text(column))
	if unit.names != nil && !unit.is(r.layout.Columns[column].unit()) {
		r.Reject(column, "the unit "+input.Quote(unit.text)+" is not that of the column "+input.Quote(r.Header(column))+"; convert the number, or correct the header")
		return 0, false
	}
	if strings.Contains(text, ",") {
		if r.decimals.comma == 0 {
			r.decimals.comma, r.decimals.commaCell = r.line, text
		}
		r.decimals.sureComma = r.decimals.sureComma || r.delimiter == ';' || !grouped.MatchString(text)
		text = strings.Replace(text, ",", ".", 1)
	} else if !r.decimals.surePoint && strings.Contains(text, ".") {
		// Where semicolons separate cells, points tend to separate thousands.
		r.decimals.point, r.decimals.pointCell = r.line, text
		r.decimals.surePoint = r.delimiter != ';' || !grouped.MatchString(text)
	}
	x, err := strconv.ParseFloat(text, 64)
	switch {
	case text == "":
		r.Reject(column, "a number is needed")
	case err != nil || strings.ContainsAny(text, "xX_"):
		r.Reject(column, "not a number; write it without words or thousands separators")
	case math.IsNaN(x) || math.IsInf(x, 0):
		r.Reject(column, "a finite number is needed")
	default:
		return x, true
	}
	return 0, false
}

// NonNegative is [Reader.Number] for a cell that may not be negative.
func (r *Reader) NonNegative(column int) (float64, bool) {
	x, ok := r.Number(column)
	if ok && x < 0 {
		r.Reject(column, "it cannot be negative")
		return 0, false
	}
	return x, ok
}

// Index reads a cell as a whole number from 0 to limit.
func (r *Reader) Index(column, limit int) (int, bool) {
	text := r.Text(column)
	if n, err := strconv.Atoi(text); err == nil && n >= 0 && n <= limit {
		return n, true
	}
	if grouped.MatchString(text) {
		r.Reject(column, "the mark may separate thousands or decimals; write a plain whole number")
		return 0, false
	}
	x, ok := r.Number(column)
	if ok && (x != math.Floor(x) || x < 0 || x > float64(limit)) {
		r.Reject(column, "a whole number from 0 to the limit of "+strconv.Itoa(limit)+" is needed")
		return 0, false
	}
	return int(x), ok
}

// checkDecimals refuses a table whose decimal mark cannot be told.
func (r *Reader) checkDecimals() {
	switch d := r.decimals; {
	case d.comma > 0 && d.point > 0:
		r.log.Errorf(r.file, d.comma, "%q has a comma, but line %d has a decimal point, so one of them may separate thousands; use one decimal mark and no thousands separator", d.commaCell, d.point)
	case d.comma > 0 && !d.sureComma:
		r.log.Errorf(r.file, d.comma, "%q is ambiguous: the comma may mark decimals or thousands; use decimal points, or separate the cells with semicolons", d.commaCell)
	case d.point > 0 && !d.surePoint:
		r.log.Errorf(r.file, d.point, "%q is ambiguous: between semicolons, the point may mark decimals or thousands; use decimal commas, or separate the cells with commas", d.pointCell)
	}
	r.decimals = decimals{}
}
