package capture

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
)

// A supportRow is the value of a row of support data. No message may quote it: the file holds private details.
type supportRow struct {
	value string
	line  int
}

// supportRows returns the rows of the first DSL port by their keys, and how many ports have Hlog or QLN.
func supportRows(text string) (rows map[string]supportRow, ports int) {
	const portSection = "#### BEGIN SECTION DSLManager_port"
	sectioned := strings.Contains(text, portSection)
	inside, current, number := !sectioned, map[string]supportRow{}, 0
	endPort := func() {
		for key := range current {
			if strings.HasSuffix(key, " Array") && (strings.HasPrefix(key, "HLOG") || strings.HasPrefix(key, "QLN")) {
				ports++
				if rows == nil {
					rows = current
				}
				break
			}
		}
		current = map[string]supportRow{}
	}
	for line := range strings.Lines(text) {
		number++
		if sectioned && (strings.Contains(line, "#### BEGIN SECTION") || strings.Contains(line, "#### END SECTION")) {
			endPort()
			inside = strings.Contains(line, portSection)
		}
		key, value, found := strings.Cut(line, ":")
		if !inside || !found {
			continue
		}
		key = strings.TrimSpace(key)
		if current[key].line > 0 && strings.HasSuffix(key, " Array") {
			endPort()
		}
		current[key] = supportRow{strings.TrimSpace(value), number}
	}
	endPort()
	return rows, ports
}

// readSupportData reads Hlog and QLN, which are in tenths, and the band plan.
func (r *reading) readSupportData(text string) {
	rows, ports := supportRows(text)
	if ports > 1 {
		r.warnf(0, "the support data holds %d ports, and only the first is used; to use another, copy its section DSLManager_port into a file of its own", ports)
	}
	r.stateProfile(rows["VDSL2 Profile"].value)
	unit, _ := index(cmp.Or(rows["BAT Bins per Group"].value, rows["BAT Bins P/Group"].value))
	for d, key := range []string{"DS Bands", "US Bands"} {
		if unit > 0 && rows[key].value != "" {
			r.readSupportBands(channel.Direction(d), rows[key], unit)
		}
	}
	for q, name := range []string{hlog: "HLOG", qln: "QLN"} {
		row := pick(r, cmp.Or(rows[name+" DS Array"], rows[name+" Array"]), rows[name+" US Array"])
		if row.value == "" {
			continue
		}
		l := &list{values: r.commaList(quantity(q), row.value, row.line), line: row.line}
		for at, x := range l.values {
			l.values[at] = x / 10
			if x == -1505 || quantity(q) == qln && x == 0 {
				l.values[at] = math.NaN()
			}
		}
		if r.Direction == channel.Upstream && r.Profile == "vdsl2-35b" {
			l.group = 2 * groupFor(maxEntries, cmp.Or(lastTone(r.plan[r.Direction]), r.profileTop()))
		}
		r.lists[q] = l
	}
}

// readSupportBands reads first and last groups in turn.
func (r *reading) readSupportBands(d channel.Direction, row supportRow, unit int) {
	var edges []int
	for cell := range strings.SplitSeq(strings.TrimRight(row.value, ", "), ",") {
		edge, ok := index(cell)
		if !ok {
			edge = -1
		}
		edges = append(edges, edge)
	}
	if len(edges)%2 != 0 || slices.Contains(edges, -1) {
		r.errorf(row.line, "the bands are not pairs of whole numbers; save the support data again, unchanged")
		return
	}
	r.plan[d] = nil
	for pair := range slices.Chunk(edges, 2) {
		// The last value may be one too high, which at the top of the grid would double the group size.
		last := pair[1]
		if last == maxEntries {
			last--
		}
		if last > 0 {
			r.addBand(d, pair[0]*unit, (last+1)*unit-1, row.line)
		}
	}
}
