package capture

import (
	"cmp"
	"encoding/json"
	"html"
	"math"
	"regexp"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/input"
)

const supportArray = `(?:(?:HLOG|QLN)(?: [DU]S)? Array|(?:SNR|Bits) Array [DU]S)`

const supportSign = `(?m)^[ \t]*(?:` + supportArray + `[ \t]*:|#{4,5} (?:BEGIN SECTION|TITLE) |////// (?:DSL|Support))`

var (
	fritzBox = format{
		name: "a FRITZ!Box spectrum",
		sign: regexp.MustCompile(supportSign + `|"ACT_(?:SNR|BIT)_VALUES"`),
		read: readFritzBox,
		advice: "the data of the page Internet > DSL Information > Spectrum gives the downstream SNR and the bits, " +
			"and the support data (fritz.box/support.lua) gives Hlog and QLN, and may give the SNR and the bits",
	}
	isSupportData = regexp.MustCompile(supportSign)
	rawPart       = regexp.MustCompile(`(?m)^////// (.*)$`)
	htmlRow       = regexp.MustCompile(`(?is)<tr\b.*?</tr>`)
	htmlCell      = regexp.MustCompile(`(?is)<t[dh]\b[^>]*>(.*?)</t[dh]>`)
	htmlTag       = regexp.MustCompile(`<[^>]*>`)
)

// A fritzSpectrum is the spectrum JSON, in any of its forms.
type fritzSpectrum struct {
	Port        []fritzPort
	Data        struct{ Ports []fritzPort }
	Information string `json:"connection_information"`
}

type fritzPort struct {
	US          *fritzPort   // both directions, despite its name
	Mode        string       `json:"MODE"`
	SNR         []jsonNumber `json:"ACT_SNR_VALUES"` // in half dB
	Bits        []jsonNumber `json:"ACT_BIT_VALUES"`
	SNRGroup    jsonNumber   `json:"TONES_PER_SNR_VALUE"`
	BitGroup    jsonNumber   `json:"TONES_PER_BAT_VALUE"`
	TopHz       jsonNumber   `json:"MAX_SNR_FREQ"`
	Upstream    []fritzBand  `json:"BIT_BANDCONFIG"`
	UpstreamNew []fritzBand  `json:"BIT_US_BANDCONFIG"`
}

// A fritzBand is in groups of the bit table.
type fritzBand struct{ First, Last jsonNumber }

// readFritzBox reads a spectrum, support data, or go-dsl's raw file, which holds both.
func readFritzBox(r *reading, text string) {
	parts := rawPart.FindAllStringSubmatchIndex(text, -1)
	if !isSupportData.MatchString(text) {
		r.readSpectrum(text, 0, len(text))
		return
	}
	r.Format = "FRITZ!Box support data"
	for n, part := range parts {
		r.Format = "go-dsl's raw file of a FRITZ!Box"
		end := len(text)
		if n+1 < len(parts) {
			end = parts[n+1][0]
		}
		switch strings.TrimSpace(text[part[2]:part[3]]) {
		case "DSL Spectrum":
			r.readSpectrum(text, part[1], end)
		case "DSL Stats":
			r.readInformation(text[part[1]:end])
			r.readStatsJSON(text[part[1]:end])
		}
	}
	r.readSupportData(text)
}

func (r *reading) readSpectrum(text string, from, to int) {
	var inUse []located[fritzPort]
	var information string
	for _, s := range objects[fritzSpectrum](r, text, from, to) {
		for n, port := range append(s.object.Port, s.object.Data.Ports...) {
			port = *cmp.Or(port.US, &port)
			if !slices.ContainsFunc(slices.Concat(port.SNR, port.Bits), func(x jsonNumber) bool { return x > 0 }) {
				continue
			}
			if inUse == nil && n == 0 { // the figures are those of the first port
				information = s.object.Information
			}
			inUse = append(inUse, located[fritzPort]{port, s.line})
		}
	}
	if inUse == nil {
		return
	}
	if len(inUse) > 1 {
		r.warnf(inUse[1].line, "the file holds the spectra of %d ports, and only the first is used; to use another, remove those before it", len(inUse))
	}
	r.readPort(inUse[0].object, inUse[0].line)
	r.readInformation(information)
}

func (r *reading) readPort(p fritzPort, line int) {
	r.stateMode(p.Mode)
	r.mixed = true
	snrGroup, bitGroup := p.SNRGroup.size(), p.BitGroup.size()
	if snrGroup < 1 || bitGroup < 1 || max(snrGroup, bitGroup) > maxGroup {
		r.errorf(line, "TONES_PER_SNR_VALUE and TONES_PER_BAT_VALUE must be group sizes from 1 to %d; save the spectrum again, unchanged", maxGroup)
		return
	}
	ratios := floats(p.SNR, 0.5)
	for at, x := range ratios {
		if x == 0 {
			ratios[at] = math.NaN()
		}
	}
	if len(p.SNR) > 0 {
		r.lists[snr] = &list{values: ratios, group: snrGroup, line: line}
	}
	if len(p.Bits) > 0 {
		r.lists[bits] = &list{values: floats(p.Bits, 1), group: bitGroup, line: line}
	}
	grid := min(max(len(p.SNR)*snrGroup, len(p.Bits)*bitGroup), maxModemTone)
	if r.Standard == VDSL2 && float64(p.TopHz) == float64(grid)*spacing30a {
		r.stateProfile("30a")
	}
	for _, b := range append(p.Upstream, p.UpstreamNew...) {
		if b.Last != 0 {
			r.addBand(channel.Upstream, b.First.size()*bitGroup, (b.Last.size()+1)*bitGroup-1, line)
		}
	}
	up := r.plan[channel.Upstream]
	switch {
	case r.Standard == GFast: // both directions use every tone
		r.plan[channel.Upstream] = nil
		if r.Direction == channel.Upstream {
			r.lists[snr], r.lists[bits] = nil, nil
		}
	case up == nil:
		r.warnf(line, "the spectrum lists no upstream bands, so the scenario's bands decide which tones are %v", r.Direction)
	default:
		// The downstream has the other tones, except those below US0 and 138 kHz.
		const firstDownstream, lastUS0Start = 32, 64
		start := firstDownstream
		if up[0].First < lastUS0Start {
			start = up[0].Last
		}
		r.plan[channel.Downstream] = ranges(grid-1, func(tone int) bool { return tone >= start && !within(up, tone) })
	}
}

// readInformation reads the modem's figures from the table of its DSL page.
func (r *reading) readInformation(page string) {
	for _, row := range htmlRow.FindAllString(page, -1) {
		var texts []string
		for _, cell := range htmlCell.FindAllStringSubmatch(row, -1) {
			texts = append(texts, html.UnescapeString(htmlTag.ReplaceAllString(cell[1], "")))
		}
		if len(texts) == 4 {
			r.readFritzRow(texts[0], texts[1], texts[2], texts[3])
		}
	}
}

// readStatsJSON reads the same table as FRITZ!OS 7.39 and later send it. A page of another kind gives no figures.
func (r *reading) readStatsJSON(page string) {
	var stats struct {
		Data struct {
			NegotiatedValues []struct {
				Title string
				Val   []struct{ DS, US string }
			}
		}
	}
	if json.Unmarshal([]byte(page), &stats) != nil {
		return
	}
	for _, row := range stats.Data.NegotiatedValues {
		if len(row.Val) > 0 {
			r.readFritzRow(row.Title, "", row.Val[0].DS, row.Val[0].US)
		}
	}
}

// readFritzRow reads a row with a German or English title. Rates are in kbit/s.
func (r *reading) readFritzRow(title, unit, down, up string) {
	x := number(strings.Replace(pick(r, down, up), ",", ".", 1))
	switch input.Fold(title) {
	case "aktuelledatenrate", "currentthroughput", "currentdatarate", "actualdatarate":
		fill(&r.NetMbps, x/1e3)
	case "leitungskapazität", "attainablethroughput", "attainabledatarate", "linecapacity":
		fill(&r.AttainableMbps, x/1e3)
	case "störabstandsmarge", "signaltonoiseratio", "signaltonoiseratiomargin", "snrmargin", "noisemargin":
		fill(&r.MarginDB, x)
	case "impulsstörungsschutzinp", "impulsenoiseprotectioninp":
		fill(&r.protection.inp, x)
	case "latenz", "latency":
		delay := strings.TrimSpace(strings.TrimSuffix(pick(r, down, up), "ms"))
		if delay == "fast" || strings.HasPrefix(delay, "<") {
			delay = "0"
		}
		fill(&r.protection.delayMs, number(delay))
	case "ginp":
		r.protection.retransmits = slices.Contains([]string{"an", "on"}, input.Fold(pick(r, down, up)))
	case "profil", "profile":
		r.stateProfile(unit + " " + down)
	}
}
