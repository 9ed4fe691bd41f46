package capture

import "regexp"

// asTable is the way to use a format that holds what is needed, but has no reader.
const asTable = "copy its values into a table with the columns "

// unreadFormats are recognised, so that the error can say what to do instead.
var unreadFormats = []format{
	{
		name: "a MediaTek transcript",
		sign: regexp.MustCompile(`/proc/tc3162/|\bwan vdsl2 show\b`),
		advice: "`wan vdsl2 show pmdtestparam hlog` and `qln` write codes to the kernel log, and /proc/tc3162/vdsl_showsnr gives the SNR; " +
			asTable + "group, hlog_code and qln_code, or tone and snr_db",
	},
	{
		name:   "the carrier data of a Nokia ISAM",
		sign:   regexp.MustCompile(`\bxdsl carrier-data\b|\b(?:char-func-real|hlog-carr-grp|load-distribution) *:`),
		advice: "`show xdsl carrier-data far-end PORT detail` gives downstream Hlog, QLN and SNR as runs of hexadecimal codes; " + asTable + "group, hlog_code and qln_code, in decimal",
	},
	{
		name:   "an SNMP walk of VDSL2-LINE-MIB",
		sign:   regexp.MustCompile(`\bxdsl2(?:SCStatus|Line)[A-Z]|\b(?:3\.6\.1\.2\.1\.10|transmission)\.251\.1\.`),
		advice: "xdsl2SCStatusSegmentLog, -Qln and -Snr hold Hlog, QLN and SNR as hexadecimal codes; " + asTable + "group, hlog_code, qln_code and snr_code, in decimal",
	},
	{
		name:   "a Speedport's DSL data",
		sign:   regexp.MustCompile(`\bBinalloca(?:Down|Up)\b|/engineer/data/\w+\.json`),
		advice: "it has bits, but no Hlog, QLN or SNR, and no page of the modem is known to give them; type in its rate, margin and attenuation",
	},
	{
		name:   "a Technicolor parameter list",
		sign:   regexp.MustCompile(`\b(?:rpc|sys\.class)\.xdsl(?:ctl)?\.`),
		advice: "the modem has a Broadcom chip, so in its shell " + broadcom.advice,
	},
	{
		name:   "go-dsl's summary",
		sign:   regexp.MustCompile(`(?ms)^ *Actual rate: .*^ *Attainable rate: `),
		advice: "it has no values by tone; use the file ending in _raw.txt that go-dsl saves beside it",
	},
}
