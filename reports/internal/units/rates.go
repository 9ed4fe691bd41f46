package units

import (
	"fmt"
	"math"

	"dslsim/channel"
	"dslsim/internal/framing"
)

// Frequency returns a tone's frequency in Hz, or NaN if tones have none.
func Frequency(m *channel.Model, k int) float64 {
	if m.SpacingHz == 0 {
		return math.NaN()
	}
	return m.Frequency(k)
}

// Density returns a power per tone in dBm/Hz. It is not finite if tones have no width.
func Density(m *channel.Model, power float64) float64 { return channel.ToDB(power / m.SpacingHz) }

// ToneName names a tone, with its frequency if it has one.
func ToneName(m *channel.Model, k int) string {
	if m.SpacingHz == 0 {
		return fmt.Sprintf("tone %d", m.Tones[k])
	}
	return fmt.Sprintf("tone %d (%.3f MHz)", m.Tones[k], m.Frequency(k)/1e6)
}

// Rates shows a model's rates: in net Mbit/s, or in bits per symbol if its tones have no frequency.
type Rates struct{ m *channel.Model }

// RatesOf returns how to show a model's rates.
func RatesOf(m *channel.Model) Rates { return Rates{m} }

// Unit names the unit.
func (r Rates) Unit() string {
	if r.m.SpacingHz == 0 {
		return "bits/symbol"
	}
	return "Mbit/s"
}

// OfBits converts a user's bits per symbol to that unit.
func (r Rates) OfBits(user int, bits float64) float64 {
	if r.m.SpacingHz == 0 {
		return bits
	}
	return r.m.NetMbps(user, bits)
}

// OfMbps converts a user's net rate to that unit.
func (r Rates) OfMbps(user int, mbps float64) float64 {
	if r.m.SpacingHz == 0 {
		return r.m.BitsFor(user, mbps)
	}
	return mbps
}

// Text writes a net rate with its unit.
func (r Rates) Text(user int, mbps float64) string {
	return fmt.Sprintf("%.4g %s", r.OfMbps(user, mbps), r.Unit())
}

// Safe writes a net rate that is promised, rounded down and without its unit. NaN is a dash.
func (r Rates) Safe(user int, mbps float64) string { return SafeRate(r.OfMbps(user, mbps)) }

// SafeRate is [Rates.Safe] for a rate that is in its unit already.
func SafeRate(rate float64) string {
	if math.IsNaN(rate) {
		return "-"
	}
	return fmt.Sprintf("%.2f", Down(rate, 2))
}

// efficiencies returns the least and the greatest of the users' efficiencies.
func (r Rates) efficiencies() (least, most float64) {
	least = 1
	for i := range r.m.Users {
		least, most = min(least, r.m.Modem(i).Efficiency), max(most, r.m.Modem(i).Efficiency)
	}
	return least, most
}

// Net reports whether any rate is less than its line rate.
func (r Rates) Net() bool {
	least, _ := r.efficiencies()
	return least < 1
}

// Label names the rates on an axis.
func (r Rates) Label() string {
	switch {
	case r.m.SpacingHz == 0:
		return "Rate (bits/symbol)"
	case r.Net():
		return "Net rate (Mbit/s)"
	}
	return "Line rate (Mbit/s)"
}

// Kind says in a sentence whether the rates are net.
func (r Rates) Kind() string {
	switch least, most := r.efficiencies(); {
	case r.m.SpacingHz == 0:
		return "Rates are in bits per symbol."
	case least == 1:
		return "Rates and targets are line rates, not net rates: modems deliver 70% to 90% of them. Set protection to work in net rates."
	case least == most:
		return fmt.Sprintf("Rates and targets are net, at %.4g%% of the line rate.", 100*least)
	default:
		return fmt.Sprintf("Rates and targets are net, at %.4g%% to %.4g%% of the line rate.", 100*least, 100*most)
	}
}

// RestsOnLength reports whether a line's rate comes from the cable model alone, and so is to be written by [Rough]. The binder may be nil.
func RestsOnLength(b *channel.Binder, line int) bool {
	return b != nil && b.Gains == nil && b.Lines[line].Measured == nil
}

// Lengths writes the length of each line of a binder, with ~ before that of a measured line. It is nil if the lines have none.
func Lengths(b *channel.Binder) (texts []string) {
	if b == nil || b.Gains != nil {
		return nil
	}
	for _, l := range b.Lines {
		texts = append(texts, Length(l.Loop.Length(), l.Measured != nil))
	}
	return texts
}

// Length writes a line's length, with ~ if it is rough.
func Length(metres float64, rough bool) string {
	if rough {
		return fmt.Sprintf("~%.0f m", metres)
	}
	return fmt.Sprintf("%.0f m", metres)
}

// Survival says in a word how a line with a kind of protection fares under impulses.
func Survival(kind framing.Kind, survives bool) string {
	switch {
	case survives:
		return "survives"
	case kind == framing.Unstated:
		return "unstated"
	}
	return "errs"
}
