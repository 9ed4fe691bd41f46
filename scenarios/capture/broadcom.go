package capture

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/input"
)

const (
	// broadcomTableSign is the heading of a table that a plain table's header cannot be mistaken for.
	broadcomTableSign = `(?im)^[ \t]*Tone number[ \t]+(Hlog|QLN|SNR|Bit Allocation|Hlin)[ \t]*$|\(grouped by +\d+ tones?\)`
	broadcomADSL      = "capture `xdslctl info --show`, `--SNR`, `--Bits`, `--Hlog` and `--QLN`"
)

var (
	broadcom = format{
		name:   "a Broadcom transcript",
		sign:   regexp.MustCompile(broadcomTableSign + `|DSL driver and PHY status|^[ \t]*Status:[ \t]+Showtime|^[ \t]*Max:[ \t]+Upstream rate|^[ \t]*Attn ?\(dB\):|[AV]DSL Port Details|Phase \((Initial|Final)\) Band Plan`),
		read:   readBroadcom,
		advice: "capture `xdslctl info --show`, `--pbParams`, `--SNR`, `--Bits`, `--Hlog` and `--QLN`; some modems give the upstream only with `--linediag1`",
	}
	broadcomTable = regexp.MustCompile(broadcomTableSign)
	toneHeading   = regexp.MustCompile(`(?i)^Tone\s+number\b\s*(.*)$`)
	groupHeading  = regexp.MustCompile(`(?i)(?:Line\s+(\d+)\s+)?\b(DS|US)\s+(\w+).*\(grouped by +(\d+) tones?\)`)
	groupRow      = regexp.MustCompile(`^(\d+)\s*:(.*)$`)
	planRange     = regexp.MustCompile(`\(\s*(\d{1,6})\s*,\s*(\d{1,6})\s*\)`)
	detachedMinus = regexp.MustCompile(`-[ \t]+(\d)`)
)

// leastRun is how many rows in sequence are taken for a table that has lost its heading.
const leastRun = 16

// A transcript is the state of reading a Broadcom console session.
type transcript struct {
	*reading
	status
	number int // of the current line

	table    *list    // being read, or nil
	quantity quantity // what it holds
	grouped  bool     // it is a block of --linediag1
	broken   bool     // other text has come since its last row
	skipping bool     // the rows are under a heading that is not read

	run      struct{ line, rows, next int } // rows in sequence that belong to no table
	byTone   [quantities]*list              // the tables, which serve both directions
	byGroup  [quantities]*list              // the blocks of --linediag1 for the wanted direction
	firstRow map[*list]int                  // the tone at which each starts
	taken    map[*list]int                  // the session in which each was printed
}

// readBroadcom reads `xdslctl info` output, whatever else stands between its parts.
func readBroadcom(r *reading, text string) {
	t := &transcript{reading: r, firstRow: map[*list]int{}, taken: map[*list]int{}}
	t.sessions = []session{newSession()}
	for line := range strings.Lines(text) {
		t.number++
		t.read(strings.TrimSpace(line))
	}
	t.endRun()
	r.stateMode(t.mode)
	r.stateProfile(t.profile)
	if r.Standard == ADSL {
		r.Advice = broadcomADSL
	}
	shared := t.chooseLists()
	r.mixed = shared
	if r.plan[r.Direction] == nil && r.Standard == ADSL {
		r.annexPlan(t.mode, t.gapShower())
	}
	if r.opt.Status && r.hasNoTones() {
		t.takeLatestSession()
		return
	}
	t.checkStarts()
	t.compareSessions()
	switch {
	case shared && r.Standard == GFast && r.Direction == channel.Upstream:
		r.warnf(0, "in G.fast both directions use the same tones, and the tables do not say which they describe; they may be the downstream's")
	case r.plan[r.Direction] != nil || !shared:
	case r.Standard == ADSL:
		r.warnf(0, "the transcript does not state its annex, so the scenario's bands decide which tones are %v; that is wrong by default for annexes B, J and M", r.Direction)
	default:
		r.warnf(0, "the transcript has no band plan (`xdslctl info --pbParams`), so the scenario's bands decide which tones are %v", r.Direction)
	}
}

func (t *transcript) read(line string) {
	if line == "" || t.toneRow(line) || t.groupRow(line) {
		return
	}
	t.broken = t.table != nil && len(t.table.values) > 0
	byTone, byGroup := toneHeading.FindStringSubmatch(line), groupHeading.FindStringSubmatch(line)
	switch {
	case byTone != nil:
		t.start(byTone[1], &t.byTone, 1)
	case byGroup != nil:
		t.startBlock(byGroup[1], byGroup[2], byGroup[3], byGroup[4])
	case strings.HasPrefix(line, "DS:"):
		t.readPlan(channel.Downstream, line)
	case strings.HasPrefix(line, "US:"):
		t.readPlan(channel.Upstream, line)
	case strings.HasPrefix(line, "Status:"): // the output of the next command
		t.table, t.skipping = nil, false
		fallthrough
	default:
		t.readStatus(line, t.Direction)
	}
}

// readPlan reads a row of a band plan. The final plan is listed after the initial one, and replaces it.
func (t *transcript) readPlan(d channel.Direction, line string) {
	for n, match := range planRange.FindAllStringSubmatch(line, -1) {
		if n == 0 {
			t.plan[d] = nil
		}
		first, _ := strconv.Atoi(match[1])
		last, _ := strconv.Atoi(match[2])
		t.addBand(d, first, last, t.number)
	}
}

// start begins a table. Any heading ends the table before it.
func (t *transcript) start(name string, into *[quantities]*list, group int) {
	t.endRun()
	q, known := quantityNamed(name)
	t.table, t.quantity, t.grouped, t.broken, t.skipping = nil, q, into == &t.byGroup, false, !known
	if !known {
		t.notef("The table on line %d is not used, because it is none of Hlog, QLN, SNR and bits.", t.number)
		return
	}
	if into[q] != nil && len(into[q].values) > 0 {
		t.warnf(t.number, "a second %s table replaces the first; to use both as quiet and disturbed, put each in its own file", strings.ToLower(name))
	}
	t.table = &list{group: group, line: t.number}
	into[q], t.taken[t.table] = t.table, len(t.sessions)-1
}

// startBlock begins a block of --linediag1.
func (t *transcript) startBlock(pair, direction, name, size string) {
	group, ok := index(size)
	t.table, t.skipping = nil, true
	switch {
	case !strings.EqualFold(direction, pick(t.reading, "DS", "US")):
	case !ok || group == 0 || group > maxGroup:
		t.errorf(t.number, "no modem has groups of %s tones; capture it again", input.Quote(size))
	case pair != "" && pair != "0" && t.byGroup != [quantities]*list{} && t.pair != pair:
		t.warnf(t.number, "this block is of another line of a bonded pair, and is not used; to use it, put that line's blocks in a file of their own")
	default:
		t.pair = pair
		t.start(name, &t.byGroup, group)
	}
}

// toneRow reads a line if it looks like a row of a table by tone.
func (t *transcript) toneRow(line string) bool {
	if line[0] < '0' || line[0] > '9' {
		return false
	}
	fields := cells(line)
	tone, ok := index(fields[0])
	if !ok || len(fields) != 2 || fields[1] == ":" {
		return false
	}
	t.row(tone, fields[1:], false)
	return true
}

// groupRow reads a line if it looks like a row of --linediag1.
func (t *transcript) groupRow(line string) bool {
	match := groupRow.FindStringSubmatch(line)
	if match == nil {
		return false
	}
	first, ok := index(match[1])
	values := cells(match[2])
	if !ok || len(values) == 0 || !measured(number(values[0])) && !saysNone(values[0]) {
		return false
	}
	t.row(first, values, true)
	return true
}

// cells splits a line at its spaces, but keeps a minus sign with its number.
func cells(line string) []string {
	if strings.Contains(line, "- ") || strings.Contains(line, "-\t") {
		line = detachedMinus.ReplaceAllString(line, " -$1")
	}
	return strings.Fields(line)
}

// row adds the values of a row, which start at a tone or group, to the table if they belong to it.
func (t *transcript) row(first int, texts []string, grouped bool) {
	if t.table == nil || grouped != t.grouped {
		t.stray(first, len(texts))
		return
	}
	next, continuesRun := len(t.table.values), t.run.rows > 1 && first == t.run.next
	readable := measured(number(texts[0])) || saysNone(texts[0])
	switch {
	case t.broken && (first != next || !readable || continuesRun): // other output that looks like a row
		t.stray(first, len(texts))
		return
	case first < next:
		t.errorf(t.number, "duplicate row: tone %d comes after tone %d; remove it", first*t.table.group, (next-1)*t.table.group)
	case first > next && next > 0:
		t.errorf(t.number, "tones %d to %d are missing; capture the table again", next*t.table.group, first*t.table.group-1)
	case next == 0:
		t.firstRow[t.table] = first * t.table.group
	}
	t.endRun()
	t.broken = false
	for n, text := range texts {
		t.table.values = store(t.table.values, first+n, t.value(text))
	}
}

// value reads a cell, with NaN for Broadcom's own markers.
func (t *transcript) value(text string) float64 {
	const noQLN, floor = -160, -1000
	x, q := number(text), t.quantity
	switch {
	case saysNone(text) && text != "-", q == qln && (x == 0 || x <= noQLN && x > floor), q == snr && x == 0:
	case !(x <= highest[q] && x > floor):
		t.errorf(t.number, "%s is not a value of the table that starts on line %d; capture it again", input.Quote(text), t.table.line)
	default:
		return x
	}
	return math.NaN()
}

// stray counts a row that belongs to no table.
func (t *transcript) stray(first, values int) {
	if t.skipping {
		return
	}
	if t.run.rows == 0 || first != t.run.next {
		t.endRun()
		t.run.line = t.number
	}
	t.run.rows, t.run.next = t.run.rows+1, first+values
}

func (t *transcript) endRun() {
	if t.run.rows >= leastRun {
		t.warnf(t.run.line, "%d rows stand under no heading, and are not used; the start of their table may have scrolled away, so capture it again with a longer scrollback", t.run.rows)
	}
	t.run.rows = 0
}

// chooseLists takes each quantity from its table, or from --linediag1 where that says more of the direction.
// It reports whether any list that it took serves both directions.
func (t *transcript) chooseLists() (shared bool) {
	bands, other := t.plan[t.Direction], t.plan[1-t.Direction]
	for n := range t.lists {
		q, table, block := quantity(n), t.byTone[n], t.byGroup[n]
		useTable := table != nil && block == nil
		if table != nil && block != nil {
			for tone, x := range table.values {
				useTable = useTable || measured(x) && !isMarker(q, x, t.Standard) && within(bands, tone) && !within(other, tone)
			}
			t.notef("The transcript has %v both by tone and by group, and only one of the two is used.", q)
		}
		t.lists[q] = block
		if useTable {
			t.lists[q], shared = table, true
		}
		l := t.lists[q]
		if l != nil && len(l.values) == 0 {
			t.warnf(l.line, "the %v table has no rows; capture it again", q)
			t.lists[q] = nil
		}
	}
	return shared
}

// gapShower returns the table that best shows the gap between the directions, or nil.
func (t *transcript) gapShower() []float64 {
	for _, q := range []quantity{bits, snr, hlog} {
		if t.byTone[q] != nil {
			return t.byTone[q].values
		}
	}
	return nil
}

// checkStarts warns of a table whose first rows are missing. Modems print from tone 0.
func (t *transcript) checkStarts() {
	bands := t.plan[t.Direction]
	for q, l := range t.lists {
		first := t.firstRow[l]
		if first > 0 && (bands == nil || slices.ContainsFunc(bands, func(b ToneRange) bool { return b.First < first })) {
			t.warnf(l.line, "the %v table starts at tone %d, so the tones below it count as not measured", quantity(q), first)
		}
	}
}
