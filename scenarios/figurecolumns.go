package scenarios

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/internal/files/table"
)

// A figureColumn is a figure of a DSLAM's export: the key that it stands for, and the words that people write for it.
type figureColumn struct {
	key   string
	stems []string
}

const (
	attenuationKey, modemRateKey, modemMarginKey, modemPowerKey = "attenuation_db", "modem.rate_mbps", "modem.margin_db", "modem.power_dbm"
	// A column of rates without a unit is in kbit/s if one of them passes this. Below it, they could be either only on the slowest ADSL upstream.
	mostColumnMbps = 400
)

var figureColumns = []figureColumn{
	{attenuationKey, []string{"attenuation", "line attenuation", "loop attenuation", "attn", "atten", "latn"}},
	{modemRateKey, []string{"rate", "sync", "sync rate", "sync speed", "actual rate", "actual data rate", "actual net data rate", "current rate", "net rate", "net data rate", "data rate", "modem rate"}},
	{modemMarginKey, []string{"margin", "snr margin", "noise margin", "snrm", "snr", "actual margin", "modem margin"}},
	{"modem.attainable_mbps", []string{"attainable", "attainable rate", "attainable data rate", "attainable net data rate", "max attainable", "max attainable rate", "attndr", "modem attainable"}},
	{modemPowerKey, []string{"power", "tx power", "transmit power", "output power", "actual power", "actatp", "modem power"}},
}

func (f figureColumn) isRate() bool { return strings.HasSuffix(f.key, "_mbps") }

// names returns the figure's proper names: its key, and for a rate the same in kbit/s.
func (f figureColumn) names() []string {
	if f.isRate() {
		return []string{f.key, strings.TrimSuffix(f.key, "_mbps") + "_kbps"}
	}
	return []string{f.key}
}

// stemsFor returns the words for a direction. Words that name none are taken as downstream, and so is the attenuation always.
func (f figureColumn) stemsFor(direction channel.Direction) (stems []string) {
	marks := []string{"", "ds", "down", "downstream", "dn"}
	if direction == channel.Upstream && f.key != attenuationKey {
		marks = []string{"us", "up", "upstream"}
	}
	for _, stem := range f.stems {
		for _, mark := range marks {
			stems = append(stems, mark+stem, stem+mark)
		}
	}
	return stems
}

func columnIn(layout table.Layout, name string) int {
	return slices.IndexFunc(layout.Columns, func(c table.Column) bool { return c[0] == name })
}

// figuresLayout is the layout of lines, with the figures of their modems.
func figuresLayout(direction channel.Direction) table.Layout {
	layout := linesLayout()
	for _, f := range figureColumns {
		s := table.Synonym{Stems: f.stemsFor(direction), Unitless: true}
		for _, name := range f.names() {
			s.Columns, layout.Columns = append(s.Columns, len(layout.Columns)), append(layout.Columns, table.Column{name})
		}
		if layout.Synonyms = append(layout.Synonyms, s); f.key == attenuationKey || f.key == modemRateKey {
			layout.Required[0] = append(layout.Required[0], s.Columns...)
		}
	}
	// An export's "Margin (dB)" and "Power (dBm)" are the modem's, though they read like the keys of a scenario.
	for _, name := range []string{"margin_db", "power_dbm"} {
		layout.Literal = append(layout.Literal, columnIn(layout, name))
	}
	layout.Synonyms[nameSynonym].Stems = append(layout.Synonyms[nameSynonym].Stems, "port", "port id", "interface")
	return layout
}

// layoutOf returns the layout by which a table of lines is read. Its figures count if some row cannot do without them,
// or if a header asks for them. Otherwise they may be only a record beside the lengths, and a note says how to use them.
func (r *reader) layoutOf(path, text string, plain, full table.Layout, tabulated bool) table.Layout {
	t := table.Open(path, text, full, &input.Log{})
	var headers []string
	asked := false
	for c := len(lineColumns); t != nil && c < len(full.Columns); c++ {
		if t.Has(c) && columnIn(plain, full.Columns[c][0]) < 0 && input.Fold(t.Header(c)) != input.Fold("power_dbm") { // which beside lengths is the line's budget
			headers = append(headers, input.Quote(t.Header(c)))
			asked = asked || strings.HasPrefix(t.Header(c), "modem.")
		}
	}
	old := table.Open(path, text, plain, &input.Log{})
	switch {
	case t == nil && old == nil && !strings.Contains(input.Fold(text), "atten"), t != nil && headers == nil:
		return plain
	case asked || old == nil || !tabulated && needsFigures(old):
		return full
	case headers != nil:
		r.log.Note(fmt.Sprintf("%s: the lines are modelled without their modems' figures under %s; to fit the lines to those, add a column calibrate that holds true", path, strings.Join(headers, ", ")))
	}
	return plain
}

// loopColumns give a row its loop without an attenuation.
var loopColumns = []string{"length_m", "length_ft", "length_km", "measured_file"}

func hasLoop(t *table.Reader) bool {
	return slices.ContainsFunc(loopColumns, func(name string) bool { return t.Text(lineColumn(name)) != "" })
}

// needsFigures reports whether some row has no loop, or is to be calibrated without a capture.
func needsFigures(t *table.Reader) bool {
	for row := range t.Preview(&input.Log{}) {
		if !hasLoop(row) || isYes(row.Text(lineColumn("calibrate"))) && row.Text(lineColumn("measured_file")) == "" {
			return true
		}
	}
	return false
}

// A figureSource is the column that holds a figure, and how many of its units make one of the key's.
type figureSource struct {
	key     string
	column  int
	perUnit float64
}

// findFigures returns the columns of figures that a table has, and says how each is read.
func (r *reader) findFigures(t *table.Reader, layout table.Layout, path string) (sources []figureSource) {
	for _, f := range figureColumns {
		for n, name := range f.names() {
			c := columnIn(layout, name)
			if c < 0 || !t.Has(c) {
				continue
			}
			if len(sources) > 0 && sources[len(sources)-1].key == f.key {
				t.Ignore(c, "the same figure is given in Mbit/s")
				continue
			}
			s, unit := figureSource{f.key, c, []float64{1, 1e3}[n]}, ""
			if f.isRate() && t.Unitless(c) {
				s.perUnit = r.guessRateUnit(t, c, path)
			}
			if s.perUnit != 1 {
				unit = fmt.Sprintf(", divided by %.0f", s.perUnit)
			}
			if sources = append(sources, s); t.BySynonym(c) || unit != "" {
				r.assume("The column %s of %s is read as %s%s.", input.Quote(t.Header(c)), filepath.Base(path), f.key, unit)
			}
		}
	}
	return sources
}

// guessRateUnit returns how many of a column's units make a Mbit/s, going by the size of its rates, and warns that it is a guess.
func (r *reader) guessRateUnit(t *table.Reader, column int, path string) float64 {
	most := 0.0
	for row := range t.Preview(&input.Log{}) {
		if x, ok := figureCell(row, column); ok {
			most = max(most, x)
		}
	}
	unit, perUnit := "Mbit/s", 1.0
	if most > 1e3*mostColumnMbps {
		unit, perUnit = "bit/s", 1e6
	} else if most > mostColumnMbps {
		unit, perUnit = "kbit/s", 1e3
	}
	r.log.Note(fmt.Sprintf("%s: the column %s has no unit, and is taken as %s, since its largest rate is %.0f; add (kbps) or (Mbps) to its header", path, input.Quote(t.Header(column)), unit, most))
	return perUnit
}

// figureCell returns a figure of the current row, unless the cell says that it is unknown.
func figureCell(t *table.Reader, column int) (float64, bool) {
	if slices.Contains([]string{"", "-", "--", "–", "n/a", "na", "unknown"}, strings.ToLower(t.Text(column))) {
		return 0, false
	}
	return t.Number(column)
}

// setFigures puts the current row's figures among its keys. It returns false for a line that is down, which is left out.
func (r *reader) setFigures(t *table.Reader, row *config.Table, sources []figureSource, path string) bool {
	known, down := map[string]bool{}, false
	for _, s := range sources {
		x, ok := figureCell(t, s.column)
		down = down || s.key == modemRateKey && ok && x == 0
		switch {
		case !ok || x == 0 && s.key != modemMarginKey: // which modems write for what they do not know
		case s.key == attenuationKey && hasLoop(t) && t.Text(lineColumn("measured_file")) == "":
			r.noteOnce(fmt.Sprintf("%s: where a row has a length, its %s is not used", path, input.Quote(t.Header(s.column))))
		default:
			row.Set(strings.Split(s.key, "."), config.Number(x/s.perUnit), "")
			known[s.key] = true
		}
	}
	placed := known[attenuationKey] || hasLoop(t)
	switch {
	case !placed && sources != nil && !known[modemRateKey] && (down || len(sources) > 1):
		r.log.Note(fmt.Sprintf("%s:%d: the line has no rate and no attenuation, so it is taken to be down, and is left out", path, t.Line()))
		return false
	case down:
		row.Remove("modem")
		r.log.Note(fmt.Sprintf("%s:%d: the line is down, with a rate of 0; it is modelled as if it were in service", path, t.Line()))
	case row.Peek("calibrate").Given() || row.Peek("measured_file").Given():
	case known[modemRateKey] && known[modemMarginKey]:
		row.Set([]string{"calibrate"}, config.Bool(true), "")
	case known[modemRateKey] || known[modemMarginKey]:
		r.noteOnce(fmt.Sprintf("%s: a row needs both the modem's rate and its SNR margin to be calibrated; those that lack one are modelled from their lengths", path))
	}
	return true
}

func (r *reader) noteOnce(message string) {
	if !slices.Contains(r.said, message) {
		r.said = append(r.said, message)
		r.log.Note(message)
	}
}
