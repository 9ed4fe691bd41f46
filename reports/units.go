package reports

import (
	"fmt"
	"math"

	"dslsim/channel"
)

// frequency returns a tone's frequency in Hz, or NaN if tones have none.
func frequency(m *channel.Model, k int) float64 {
	if m.SpacingHz == 0 {
		return math.NaN()
	}
	return m.Frequency(k)
}

// density returns a power per tone in dBm/Hz. It is not finite if tones have no width.
func density(m *channel.Model, power float64) float64 { return channel.ToDB(power / m.SpacingHz) }

// rates shows a model's rates: in net Mbit/s, or in bits per symbol if its tones have no frequency.
type rates struct{ m *channel.Model }

func (r rates) unit() string {
	if r.m.SpacingHz == 0 {
		return "bits/symbol"
	}
	return "Mbit/s"
}

func (r rates) ofBits(user int, bits float64) float64 {
	if r.m.SpacingHz == 0 {
		return bits
	}
	return r.m.NetMbps(user, bits)
}

func (r rates) ofMbps(user int, mbps float64) float64 {
	if r.m.SpacingHz == 0 {
		return r.m.BitsFor(user, mbps)
	}
	return mbps
}

// text writes a net rate with its unit.
func (r rates) text(user int, mbps float64) string {
	return fmt.Sprintf("%.4g %s", r.ofMbps(user, mbps), r.unit())
}

// efficiencies returns the least and the greatest of the users' efficiencies.
func (r rates) efficiencies() (least, most float64) {
	least = 1
	for i := range r.m.Users {
		least, most = min(least, r.m.Modem(i).Efficiency), max(most, r.m.Modem(i).Efficiency)
	}
	return least, most
}

// net reports whether any rate is less than its line rate.
func (r rates) net() bool {
	least, _ := r.efficiencies()
	return least < 1
}

// label names the rates on an axis.
func (r rates) label() string {
	switch {
	case r.m.SpacingHz == 0:
		return "Rate (bits/symbol)"
	case r.net():
		return "Net rate (Mbit/s)"
	}
	return "Line rate (Mbit/s)"
}

// kind says in a sentence whether the rates are net.
func (r rates) kind() string {
	switch least, most := r.efficiencies(); {
	case r.m.SpacingHz == 0:
		return "Rates are in bits per symbol."
	case least == 1:
		return "Rates and targets are line rates, not net rates: modems deliver about 80% of them. Set efficiency to work in net rates."
	case least == most:
		return fmt.Sprintf("Rates and targets are net, at %.4g%% of the line rate.", 100*least)
	default:
		return fmt.Sprintf("Rates and targets are net, at %.4g%% to %.4g%% of the line rate.", 100*least, 100*most)
	}
}
