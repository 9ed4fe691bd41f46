package capture

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/scenarios/internal/bytone"
)

func within(bands []ToneRange, tone int) bool {
	return slices.ContainsFunc(bands, func(b ToneRange) bool { return b.First <= tone && tone <= b.Last })
}

// lastTone returns the highest tone of the bands, or 0 if there are none.
func lastTone(bands []ToneRange) (last int) {
	for _, b := range bands {
		last = max(last, b.Last)
	}
	return last
}

// ranges returns the runs of tones up to last that are in a set.
func ranges(last int, in func(tone int) bool) []ToneRange {
	var tones []int
	for tone := range last + 1 {
		if in(tone) {
			tones = append(tones, tone)
		}
	}
	return bytone.Runs[ToneRange](tones)
}

// addBand adds a band to a direction's plan. An unused band, (0,0), is left out.
func (r *reading) addBand(d channel.Direction, first, last, line int) {
	const maxBands = 64 // twice what G.fast allows
	switch {
	case first < 0 || first > last || last > maxModemTone || len(r.plan[d]) == maxBands:
		r.errorf(line, "the band plan is damaged: it has a band from tone %d to %d; capture it again", first, last)
	case last > 0:
		r.plan[d] = append(r.plan[d], ToneRange{first, last})
	}
}

// lastUsed returns the last tone that has a value, or in a list of bits a load; or 0. An optional list is no measure for the others.
func (r *reading) lastUsed(q quantity) int {
	l := r.lists[q]
	if l == nil || l.optional {
		return 0
	}
	for at, x := range slices.Backward(l.values) {
		if measured(x) && x != 0 && !isCodeZero(q, x, r.Standard) {
			return at * l.group
		}
	}
	return 0
}

// profileTop returns the direction's last tone in the file's profile, or else in the scenario's; or 0.
func (r *reading) profileTop() int {
	p, stated := channel.ProfileByName(r.Profile, r.Direction)
	if !stated && r.opt.Profile != nil {
		p = *r.opt.Profile
	}
	if p.SpacingHz == 0 {
		return 0
	}
	return slices.Max(append(p.Tones(), 0))
}

// groupFor returns the least power of two with which so many entries reach a tone, as G.997.1 chooses it.
func groupFor(entries, tone int) int {
	group := 1
	for entries*group <= tone && group < maxGroup {
		group *= 2
	}
	return group
}

// settleGroups supplies the group sizes that a modem's file lacks, and corrects those that it disproves.
func (r *reading) settleGroups() {
	const usualGroup = 8 // that of VDSL2 17a
	if r.isTable {
		return
	}
	top := cmp.Or(lastTone(r.plan[r.Direction]), r.lastUsed(bits))
	for n, l := range r.lists {
		q := quantity(n)
		if l == nil || !slices.ContainsFunc(l.values, measured) {
			continue
		}
		switch {
		case l.group == 0 && len(l.values) > maxEntries:
			l.group = 1
		case l.group == 0 && r.plan[r.Direction] != nil:
			l.group = groupFor(maxEntries, top)
		case l.group == 0:
			l.group = usualGroup
			if r.opt.ToneGroup > 0 {
				l.group = min(r.opt.ToneGroup, maxGroup)
				break
			}
			if max(top, r.profileTop()) > 0 {
				l.group = groupFor(maxEntries, cmp.Or(top, r.profileTop()))
			}
			r.warnf(l.line, "the %v list does not state its group size, so %d tones are assumed; if that is wrong, set tone_group", q, l.group)
		case l.sparse:
		case l.whole && q != bits && len(l.values) <= maxEntries && fallsShort(l.tones(), top):
			stated := l.group
			l.group = groupFor(len(l.values), top-stated)
			r.warnf(l.line, "in groups of %d tones, as stated, the %v list would end at tone %d, but the line uses tones up to %d; groups of %d are taken instead", stated, q, len(l.values)*stated-1, top, l.group)
		case top == 0 && q != bits && len(l.values) == maxEntries && l.group == 1 && r.Standard != ADSL && fallsShort(l.tones(), r.profileTop()):
			r.warnf(l.line, "the %v list ends at tone %d, but the profile's bands go on to tone %d; either the line runs ADSL, or the modem misstates its group size, which its band plan or bits would show", q, l.tones()-1, r.profileTop())
		}
	}
}

// fallsShort reports whether so many tones lack a quarter or more of those up to top: too many for a band's edge.
func fallsShort(tones, top int) bool { return 4*tones <= 3*top }

// checkLengths finds the lists that are cut off. That is an error in a list that is needed; another is dropped.
func (r *reading) checkLengths() {
	if r.isTable {
		return
	}
	bands := r.plan[r.Direction]
	top := lastTone(bands)
	if bands == nil {
		top = max(r.lastUsed(hlog), r.lastUsed(qln), r.lastUsed(snr), r.lastUsed(bits))
	}
	for n, l := range r.lists {
		q := quantity(n)
		if l == nil || l.whole || l.group == 0 {
			continue
		}
		last := l.tones() - 1
		switch {
		case last+l.group-1 >= top:
			if bands == nil && len(l.values)%wholeMultiple != 0 && measured(l.values[len(l.values)-1]) {
				r.warnf(l.line, "the %v table ends at tone %d, where no standard's tones end; if it is cut off, capture it again", q, last)
			}
			continue
		case r.needs(q) && !l.optional:
			r.errorf(l.line, "the %v table stops at tone %d, and tones up to %d are missing; capture it again with a longer scrollback", q, last, top)
		case count(l.values, measured) > 1: // a single row is a stray line, not a table that was meant
			r.warnf(l.line, "the %v table stops at tone %d, and tones up to %d are missing, so it is not used; the line can be worked out without it", q, last, top)
		}
		r.lists[q] = nil
	}
}

// needs reports whether the line cannot be worked out as its owner meant without a list that the file has.
func (r *reading) needs(q quantity) bool {
	switch q {
	case hlog:
		return !r.opt.NoiseAlone
	case snr:
		return r.lastUsed(qln) == 0 || r.lastUsed(hlog) == 0 && !r.opt.NoiseAlone
	}
	return q == qln
}

// keepDirection spreads the lists over the tones of the wanted direction.
func (r *reading) keepDirection() {
	own, other := r.plan[r.Direction], r.plan[1-r.Direction]
	if own != nil {
		// Modems list US0 as reaching into DS1, where the tones carry downstream data. In G.fast the directions take turns.
		yields := r.Direction == channel.Upstream && r.Standard != GFast
		r.Bands = ranges(lastTone(own), func(tone int) bool { return within(own, tone) && !(yields && within(other, tone)) })
	}
	var byTone [quantities][]float64
	for n, l := range r.lists {
		if l == nil {
			continue
		}
		q, outside := quantity(n), 0
		r.extent = max(r.extent, l.tones())
		for tone := range l.tones() {
			x := l.values[tone/l.group]
			switch {
			case !measured(x):
			case own == nil || within(r.Bands, tone):
				byTone[q] = store(byTone[q], tone, x)
			case q != bits && !within(other, tone):
				outside++
			}
		}
		// Groups overhang the edges of each band.
		if outside > 2*len(own)*(l.group-1) {
			r.notef("The %v of %d tones is not used, because they lie outside the modem's band plan.", q, outside)
		}
	}
	// What was skipped may be why nothing is left.
	skipped := strings.Join(append([]string{""}, r.log.Warnings...), "\n")
	r.dropEmpty(&byTone)
	r.Hlog, r.QLN, r.SNR, r.Bits = byTone[hlog], byTone[qln], byTone[snr], byTone[bits]
	switch {
	case r.Hlog != nil || r.QLN != nil || r.SNR != nil || r.log.Count() > 0:
	case r.isTable:
		r.errorf(0, "no tone was measured: every Hlog, QLN and SNR is empty or stands for \"not measured\", as an Hlog of -96 dB or less does; if the numbers are in tenths of a dB, divide by 10")
	case r.Bits != nil:
		r.errorf(0, "this is %s with %v bits, but no Hlog, QLN or SNR for that direction, and bits alone do not tell the noise; %s%s", r.Format, r.Direction, r.Advice, skipped)
	case r.opt.Status || r.opt.NoiseAlone || !r.hasNoTones():
		r.errorf(0, "this is %s with no Hlog, QLN or SNR for the %v direction; %s%s", r.Format, r.Direction, r.Advice, skipped)
	default:
		r.errorf(0, "this is %s with no Hlog, QLN or SNR for the %v direction; %s. To start from its figures alone, give the file itself to `dslsim run`, or to `dslsim import`, which writes them as keys%s", r.Format, r.Direction, r.Advice, skipped)
	}
}

// dropEmpty removes what firmware writes when it has no data: code 0, and lists of nothing but zeros.
func (r *reading) dropEmpty(byTone *[quantities][]float64) {
	const fewZeros = 64 // a short table may mean an Hlog of 0 dB
	for _, q := range []quantity{bits, snr, qln, hlog} {
		if r.lists[q] == nil {
			continue
		}
		values, line := byTone[q], r.lists[q].line
		isZero := func(x float64) bool { return isCodeZero(q, x, r.Standard) }
		all, codes, zeros := count(values, measured), count(values, isZero), count(values, func(x float64) bool { return x == 0 })
		onlyZeros := all > 0 && (codes == all || codes+zeros == all && (q != hlog || zeros >= fewZeros))
		byTone[q] = nil
		switch {
		case onlyZeros && byTone[snr] == nil && (q == qln || q == hlog && !r.opt.NoiseAlone):
			r.errorf(line, "the %v list holds only zeros, which is how a modem says that it has no data; capture it again once the line is up, or leave it out", q)
		case onlyZeros:
			r.warnf(line, "the %v list holds only zeros, which is no data, so it is not used", q)
		case all == 0 && q != bits:
			r.warnf(line, "the %v list has no measured value for the %v direction, so it is not used", q, r.Direction)
		default:
			if codes > 0 {
				r.warnf(line, "%d tones have the %v code 0, which some modems write for no data, and count as not measured", codes, q)
			}
			for tone, x := range values {
				if !math.IsNaN(x) && !isZero(x) {
					byTone[q] = store(byTone[q], tone, x)
				}
			}
		}
	}
}
