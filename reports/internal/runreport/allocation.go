package runreport

import (
	"io"
	"strconv"

	"dslsim/channel"
	"dslsim/internal/files/table"
	"dslsim/parametric/dsl"
	"dslsim/reports/internal/units"
)

func (r *Report) writeAllocation(w io.Writer) error {
	m := r.Path.Model
	_, err := io.WriteString(w, "lambda,user,tone,power,frequency_hz,psd_dbm_hz,snr_db,bits,state,dpower_dlambda,whole_bits\n")
	for _, sol := range r.Solutions[:len(r.Solutions)-r.Unlisted] {
		if err == nil {
			err = table.Write(w, "", len(m.Noise), allocationRow(m, sol))
		}
	}
	return err
}

// allocationRow returns a function that adds a solution's n-th row, by user and then tone.
func allocationRow(m *channel.Model, sol *dsl.Solution) func(row *table.Rows, n int) {
	lambda, names := table.Format(sol.Lambda), table.Cells(m.Users)
	tones, frequencies := make([]string, len(m.Tones)), make([]string, len(m.Tones))
	for k, tone := range m.Tones {
		tones[k], frequencies[k] = strconv.Itoa(tone), table.Format(units.Frequency(m, k))
	}
	return func(row *table.Rows, n int) {
		i, k := n/len(m.Tones), n%len(m.Tones)
		v := k*len(names) + i
		p := sol.Power[v]
		row.Raw(lambda).Raw(names[i]).Raw(tones[k]).Float(p).Raw(frequencies[k])
		bits := m.Bits(p, sol.Floor[v])
		if p > 0 {
			row.Decibels(units.Density(m, p)).Decibels(channel.ToDB(m.Modem(i).Gap * p / sol.Floor[v]))
		} else {
			row.Raw("").Raw("")
		}
		row.Float(bits).Raw(sol.State[v].String()).Float(sol.Slope[v], channel.WholeBits(bits)).End()
	}
}
