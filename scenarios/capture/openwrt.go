package capture

import (
	"encoding/json"
	"regexp"
	"slices"
)

var openWrt = format{
	name:   "OpenWrt's JSON",
	sign:   regexp.MustCompile(`"(?:hlog|qln|snr|bits)"\s*:\s*\{\s*"(?:down|up)stream"|"atu_c"\s*:|"attndr"\s*:`),
	read:   readOpenWrt,
	advice: "save the output of `ubus call dsl statistics`, and of `ubus call dsl metrics` for the figures, in one file",
}

// An openWrtReply is the reply to `statistics` or to `metrics`.
type openWrtReply struct {
	Hlog, QLN, SNR, Bits    struct{ Downstream, Upstream *openWrtList }
	Standard, Mode, Profile string
	Downstream, Upstream    struct {
		Rate                *jsonNumber `json:"data_rate"` // bit/s
		Attndr, SNR, Actatp *jsonNumber
		INP, LATN           *jsonNumber
		Delay               *jsonNumber `json:"interleave_delay"` // µs
		Retx                json.RawMessage
	}
}

type openWrtList struct {
	GroupSize, Groups jsonNumber
	Data              []jsonNumber
}

func readOpenWrt(r *reading, text string) {
	for _, found := range objects[openWrtReply](r, text, 0, len(text)) {
		reply := found.object
		r.stateMode(reply.Standard + " " + reply.Mode)
		r.stateProfile(reply.Profile)
		figures := pick(r, reply.Downstream, reply.Upstream)
		fill(&r.NetMbps, figures.Rate.value()/1e6)
		fill(&r.AttainableMbps, figures.Attndr.value()/1e6)
		fill(&r.MarginDB, figures.SNR.value())
		fill(&r.PowerDBm, figures.Actatp.value())
		fill(&r.AttenuationDB, figures.LATN.value())
		fill(&r.protection.inp, figures.INP.value())
		fill(&r.protection.delayMs, figures.Delay.value()/1e3)
		r.protection.retransmits = r.protection.retransmits || string(figures.Retx) == "true"
		fill(&r.oppositeDBm, pick(r, reply.Upstream, reply.Downstream).Actatp.value())
		// No level of noise is positive, so such a reply holds codes.
		noise := pick(r, reply.QLN.Downstream, reply.QLN.Upstream)
		coded := noise != nil && slices.ContainsFunc(noise.Data, func(x jsonNumber) bool { return x > 0 })
		for n, pair := range []struct{ Downstream, Upstream *openWrtList }{reply.Hlog, reply.QLN, reply.SNR, reply.Bits} {
			q, given := quantity(n), pick(r, pair.Downstream, pair.Upstream)
			if given == nil || len(given.Data) == 0 {
				continue
			}
			if r.lists[q] != nil {
				r.warnf(found.line, "a second %v list replaces the first; to use both as quiet and disturbed, put each in its own file", q)
			}
			l := &list{values: floats(given.Data, 1), group: given.GroupSize.size(), line: found.line, coded: coded}
			l.whole = len(l.values) >= given.Groups.size()
			if q == bits {
				l.group = max(l.group, 1)
			}
			r.lists[q] = l
		}
	}
}
