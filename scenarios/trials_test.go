package scenarios_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// trials give each key a value that is unlike its default. A key without a dot is tried in [system] and on a line. In front of
// a trial, and parted from it by "; ", may stand settings that it needs.
var trials = slices.Concat(strings.Split(`profile=adsl
system.direction=downstream; direction=upstream
cable=awg26
bands_khz=[[200, 400]]
band_plan=997
system.profile=vdsl2-17a; band_plan=998E17
us0=b
power_dbm=-20
mask=none
mask=[[100, -70], [9000, -80]]
notches_khz=[[300, 350], [4000, 4100]]
notches_khz=[[40000, 41000]]
notch_dbm_hz=-90
system.notches_khz=[[300, 350], [4000, 4100]]; notch_dbm_hz=-90
noise_dbm_hz=-130
gap_db=11
margin_db=3
coding_gain_db=5
bit_cap=8
spacing_hz=34400
symbol_rate=4100
time_share=0.9
fext=etsi
fext_sum=fsan
preset=typical
neighbours=4
fext_offset_db=-10
system.fext=none; fext_offset_db=-10
backoff=etsi-a
receiver_window=0.2
perturbation.carrier.1={frequency_khz=320, power_dbm=-40}; receiver_window=0.2
gains_file=other-gains.csv
name=1e3
length_m=350
length_ft=1100
length_km=0.35
attenuation_db=9
system.alien.1.profile=vdsl2-17a; length_m=350
system.alien.1.profile=vdsl2-17a; cable=awg26
system.alien.1.profile=vdsl2-17a; noise_dbm_hz=-130
sections=[{length_m=300}, {tap_m=30}]
line.1.sections=[{length_m=300, cable="cat5"}]; cable=awg26
count=2
start_m=100
target_mbps=0.123
target_up_mbps=0.123
noise_db=7
power_db=-3
efficiency=0.7
protection=fast
inp=3
delay_ms=12
inp_rein=2
system.protection=fast; inp=3
system.protection=interleaved; inp=3
system.protection=interleaved; delay_ms=4
system.protection=interleaved; inp_rein=2
system.protection=retransmission; inp_rein=2
system.protection=retransmission; line.*.protection=interleaved; system.inp=3
impulse.1={burst_ms=1}; impulse.1.burst_ms=2
impulse.1={burst_ms=1}; impulse.1.repeat_hz=100
max_margin_db=7
system.loading=waterfill; loading=flat
system.loading=flat; line.1.loading=waterfill
dpbo={length_m=2000}
measured_file=other.csv
quiet_file=other.csv
disturbed_file=other.csv
add_crosstalk=true
tone_group=2
line.1.modem={rate_mbps=0.3, margin_db=9}; line.1.calibrate=false; line.1.calibrate=true
modem={rate_mbps=0.3, margin_db=9}
line.*.cable=cat5; system.cable=awg26
line.*.bands_khz=[[200, 400], [3800, 4100]]; system.band_plan=997
line.*.bands_khz=[[200, 400], [3800, 4100]]; system.us0=b
line.*.power_dbm=0; system.power_dbm=-20
line.*.noise_db=3; perturbation.noise_db=7
line.*.target_mbps=1; sweep.target_share=0.5
perturbation.interferer.1={band_khz=[2000, 2100], level_dbm_hz=-100}
vectoring.1.depth_db=20
vectoring.1={depth_db=20, lines="a"}
perturbation.noise_db=7
perturbation.power_db=-3
.lines_file=lines.csv
.lines_sheet=Lines
sweep.lambda=[0, 2]
sweep.at=0.25
sweep.target_share=0.5
remedy.noise_db=5
remedy.lambda=0.5
remedy.lines=a
compare.lambda=0.5
compare.group=a
study.length_spread=0.1
model.tones_file=tones.csv
model.crosstalk_file=crosstalk.csv
model.spacing_hz=4000
model.direction=upstream
model.symbol_rate=1000
model.bit_cap=2
model.gap_db=3
model.target_mbps=[1, 2]
model.efficiency=0.7
model.margin_db=3
model.protection=fast
model.inp=3
model.profile=adsl
model.bearer_share=0.9
model.user_gap_db=3
model.calibrated=true
model.flat=true
model.trained=true
model.noise_rise=[1, 2]
model.cause.1={name="hum", level=-50, unit="dBm"}`, "\n"), sourceTrials("system"), sourceTrials("perturbation"))

func sourceTrials(parent string) (list []string) {
	for source, changes := range map[string][]string{
		"interferer.1={band_khz=[200, 4200], level_dbm_hz=-100}": {"band_khz=[250, 4100]", "level_dbm_hz=-90"},
		"carrier.1={frequency_khz=320, power_dbm=-40}":           {"frequency_khz=330", "power_dbm=-30", "kind=amateur", "width_khz=20", "leakage=false"},
		`alien.1={profile="vdsl2-17a"}`:                          {"profile=adsl", "count=5"},
		`spectrum.1={file="noise.csv"}`:                          {"file=other-noise.csv"},
	} {
		table, _, _ := strings.Cut(source, "=")
		list = append(list, parent+"."+source)
		for _, change := range changes {
			if parent == "perturbation" { // both parents share one reader
				list = append(list, fmt.Sprintf("%s.%s; %[1]s.%[3]s.%s", parent, source, table, change))
			}
		}
	}
	return list
}

// trialFiles returns the files that the trials name, as names and texts in turn. They cover some tones of each direction.
func trialFiles() []string {
	table := func(header string, row func(tone, x float64) string) string {
		text := header + "\n"
		for _, first := range []float64{6, 110, 215} {
			for x := range 10 {
				text += row(first+float64(x), float64(x)) + "\n"
			}
		}
		return text
	}
	captured := func(header string, atFirstTone ...float64) string {
		return table("tone,"+header, func(tone, x float64) string {
			row := fmt.Sprint(tone)
			for _, level := range atFirstTone {
				row += fmt.Sprintf(",%g", level-math.Floor(x/4))
			}
			return row
		})
	}
	gains := func(db float64, names ...string) string {
		return table("tone,victim,disturber,gain_db", func(tone, _ float64) (rows string) {
			for _, victim := range names {
				for _, disturber := range names {
					rows += fmt.Sprintf("%g,%s,%s,%g\n", tone, victim, disturber, map[bool]float64{true: db, false: -70}[victim == disturber])
				}
			}
			return strings.TrimSpace(rows)
		})
	}
	return []string{
		"hlog.csv", captured("hlog_db", -8), "qln.csv", captured("hlog_db,qln_dbm_hz", -8, -110), "snr.csv", captured("snr_db", 45),
		"bits.csv", captured("snr_db,bits", 45, 10), "other.csv", captured("qln_dbm_hz,snr_db", -100, 35),
		"gains-1.csv", gains(-20, "a"), "gains-3.csv", gains(-20, "a", "b", "c"), "other-gains.csv", gains(-25, "a"),
		"noise.csv", "frequency_khz,level_dbm_hz\n100,-100\n9000,-100", "other-noise.csv", "frequency_khz,level_dbm_hz\n100,-90\n9000,-90",
		"lines.csv", "name,length_m\nrow,450", "tones.csv", "tone,user,noise\n1,a,1\n1,b,2", "crosstalk.csv", "tone,victim,disturber,coefficient\n1,a,b,0.5",
	}
}

// kindsOfLine returns a scenario for each kind of line, alone and in a binder. The line is the first, and is named a.
func kindsOfLine() map[string]string {
	const (
		system     = "[perturbation]\nnoise_db = 10\n[system]\nprofile = 'vdsl2-12a'\nspacing_hz = 34500\n" // few tones, for speed
		first      = "[[line]]\nname = 'a'\n"
		neighbours = "\n[[line]]\nname = 'b'\nlength_m = 9000\n[[line]]\nname = 'c'\nlength_m = 200\n"
	)
	kinds := map[string]string{
		"raw gains":             system + "gains_file = 'gains-1.csv'\n" + first,
		"raw gains in a binder": system + "gains_file = 'gains-3.csv'\n" + first + "[[line]]\nname = 'b'\n[[line]]\nname = 'c'\n",
		"explicit":              "[model]\nusers = ['a', 'b']\nbudget = [4, 3]\nnoise = [1, 2]\ndelta_noise = [3, 6]\ncrosstalk = [[1, 0.2], [0.2, 1]]",
		"two modelled":          system + first + "length_m = 500\n[[line]]\nlength_m = 700",
		"two captured":          system + first + "measured_file = 'snr.csv'\n[[line]]\nmeasured_file = 'snr.csv'",
		"summary":               system + first + "attenuation_db = 18\ncalibrate = true\nmodem = { rate_mbps = 4, margin_db = 9 }",
		"summary in a binder":   system + first + "calibrate = true\nmodem = { rate_mbps = 4, margin_db = 9, protection = 'interleaved', inp = 1 }" + neighbours,
	}
	for kind, line := range map[string]string{
		"modelled": "length_m = 500", "Hlog": "measured_file = 'hlog.csv'", "Hlog and QLN": "measured_file = 'qln.csv'", "SNR": "measured_file = 'snr.csv'",
		"calibrated": "measured_file = 'bits.csv'\ncalibrate = true\nmodem = { rate_mbps = 0.6, margin_db = 6 }",
	} {
		kinds[kind], kinds[kind+" in a binder"] = system+first+line, system+first+line+neighbours
		if kind != "Hlog" && kind != "calibrated" {
			kinds[kind+" upstream"] = system + "direction = 'upstream'\n" + first + line + neighbours
		}
	}
	return kinds
}
