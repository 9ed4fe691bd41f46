package capture

import (
	"math"
	"regexp"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/input"
)

var (
	statusRow = regexp.MustCompile(`(?i)^(Status|Mode|VDSL2 Profile|G\.?fast Profile|(?:Last )?Retrain Reason|Max|Bearer|Path|Channel|` +
		`SNR ?\(dB\)|SNRM ?\(dB\)|Pwr ?\(dBm\)|TxPwr ?\(dBm\)|ATTNDR ?\(Kbps\)|Actual Aggregate Tx Power|INP|INPRein|delay|RxQueue|ReXmt)\s*:\s*(.*)$`)
	ratePair = regexp.MustCompile(`(?i)(?:(\w+),\s*)?Upstream rate\s*=\s*(\d+)\s*Kbps,\s*Downstream rate\s*=\s*(\d+)`)
)

// Shares by which a rate must change to show a retrain. Seamless rate adaptation and passing noise move them by less.
const (
	netRateJump    = 0.1
	attainableJump = 0.25
)

// A session is the time between two retrains of a modem.
type session struct {
	Figures
	protection    protectionFigures
	retrainReason string
	down          bool // the modem's status was not Showtime
}

func newSession() session { return session{Figures: noFigures(), protection: noProtection()} }

// status is what the status blocks of a Broadcom transcript say.
type status struct {
	mode, profile string
	pair          string // the line of a bonded pair that is read
	sessions      []session
	fresh         bool // the latest session began with the current block
}

// current returns the latest session. If the block being read shows a retrain, that is a new one.
func (s *status) current(retrained bool) *session {
	if retrained && !s.fresh {
		s.sessions, s.fresh = append(s.sessions, newSession()), true
	}
	return &s.sessions[len(s.sessions)-1]
}

// readStatus reads a line if it is a row of a status block.
func (s *status) readStatus(line string, d channel.Direction) {
	match := statusRow.FindStringSubmatch(line)
	if match == nil {
		return
	}
	now, value := s.current(false), match[2]
	column := func(n int) float64 {
		columns := cells(strings.ReplaceAll(value, "dBm", " "))
		if len(columns) != 2 {
			return math.NaN()
		}
		return number(columns[n])
	}
	key := input.Fold(match[1])
	switch key {
	case "status":
		s.fresh = false
		folded := input.Fold(value)
		down := folded == "idle" || strings.HasPrefix(folded, "g99") || strings.Contains(folded, "training")
		if down || folded == "showtime" {
			s.current(down != now.down).down = down
		}
	case "mode":
		// Other commands print a mode too.
		var probe reading
		probe.stateMode(value)
		if probe.Standard != Unknown {
			s.mode = value
		}
	case "vdsl2profile", "gfastprofile":
		s.profile = value
	case "retrainreason", "lastretrainreason":
		s.current(now.retrainReason != "" && now.retrainReason != value).retrainReason = value
	case "max", "bearer", "path", "channel":
		s.readRates(key == "max", value, d)
	case "snrdb", "snrmdb":
		fill(&now.MarginDB, column(int(d)))
	case "pwrdbm", "txpwrdbm":
		fill(&now.PowerDBm, column(int(d)))
	case "attndrkbps":
		fill(&now.AttainableMbps, column(int(d))/1e3)
	case "inp": // the first bearer's come first, and it carries the data
		fill(&now.protection.inp, column(int(d)))
	case "inprein":
		fill(&now.protection.inpRein, column(int(d)))
	case "delay":
		fill(&now.protection.delayMs, column(int(d)))
	case "rxqueue", "rexmt":
		now.protection.retransmits = now.protection.retransmits || column(int(d)) > 0
	case "actualaggregatetxpower": // upstream first
		fill(&now.PowerDBm, column(1-int(d)))
	}
}

// readRates reads the attainable rate, or a bearer's net rate.
func (s *status) readRates(attainable bool, value string, d channel.Direction) {
	match := ratePair.FindStringSubmatch(value)
	if match == nil {
		return
	}
	rate, now := number(match[3-int(d)])/1e3, s.current(false)
	switch {
	case rate == 0: // such as the second bearer of G.INP, which carries only overhead
	case attainable:
		fill(&s.current(math.Abs(rate/now.AttainableMbps-1) > attainableJump).AttainableMbps, rate)
	case match[1] == "1":
		fill(&now.NetMbps, rate)
	default:
		fill(&s.current(math.Abs(rate/now.NetMbps-1) > netRateJump).NetMbps, rate)
	}
}

// compareSessions takes the figures from the session of the table that depends on them most,
// and warns of the tables from another.
func (t *transcript) compareSessions() {
	var first *list
	var leader quantity
	for _, q := range []quantity{snr, bits, qln, hlog} {
		l := t.lists[q]
		switch {
		case l == nil:
			continue
		case first == nil:
			first, leader = l, q
			t.Figures, t.protection = t.sessions[t.taken[l]].Figures, t.sessions[t.taken[l]].protection
		case t.taken[l] != t.taken[first]:
			t.warnf(l.line, "the %v table is from another session than the %v table on line %d: the modem retrained between them, so they may not agree", q, leader, first.line)
		}
		if t.sessions[t.taken[l]].down {
			t.warnf(l.line, "the line was not in showtime when the %v table was printed, so it may be stale or empty", q)
		}
	}
	for _, s := range t.sessions {
		if first != nil && !measured(t.MarginDB) && measured(s.MarginDB) {
			t.warnf(0, "the modem's margin is from another session than the %v table on line %d, so it is not used", leader, first.line)
			return
		}
	}
}

// takeLatestSession takes the figures of a transcript without tables from the last session that has a rate and a margin, or else a rate.
func (t *transcript) takeLatestSession() {
	taken := 0
	for n, s := range t.sessions {
		if measured(s.NetMbps) && (measured(s.MarginDB) || !measured(t.sessions[taken].MarginDB)) {
			taken = n
		}
	}
	t.Figures, t.protection = t.sessions[taken].Figures, t.sessions[taken].protection
	if len(t.sessions) > 1 {
		t.warnf(0, "the modem retrained during the transcript, so only the figures of the session at %g Mbit/s are used", t.NetMbps)
	}
}
