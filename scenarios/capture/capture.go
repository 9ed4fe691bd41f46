package capture

import (
	"dslsim/channel"
	"dslsim/internal/framing"
)

// Standard is the family of standards that a line runs. It decides what the codes and markers in a file mean.
type Standard string

// The standards. Their values are those of [channel.Profile.Family].
const (
	Unknown Standard = ""
	ADSL    Standard = "adsl" // with ADSL2 and ADSL2+
	VDSL2   Standard = "vdsl2"
	GFast   Standard = "gfast"
)

// A ToneRange is the tones from First to Last, both included.
type ToneRange struct{ First, Last int }

// Figures are what a modem shows of one direction. Each is NaN if the file lacks it.
type Figures struct {
	NetMbps, AttainableMbps float64
	MarginDB                float64 // the SNR margin
	PowerDBm                float64
}

// A Capture is what one file reports of one direction of a line.
// It holds numbers only: no name, address or serial number from the file.
type Capture struct {
	// Format names the file's layout for a reader, such as "a Broadcom transcript".
	Format    string
	Direction channel.Direction
	// Standard is what the file states or implies.
	Standard Standard
	// Profile is one of [channel.ProfileNames]. If ProfileStated is false, the file does
	// not say, and it is the smallest profile that suits the standard and the tones in the file.
	Profile       string
	ProfileStated bool
	// Bands are the tones that the file gives to this direction, by its band plan or its annex, or by
	// listing values for it beyond the profile's bands; nil if it does not say.
	Bands []ToneRange

	// These are by tone number, with NaN where nothing was measured or the tone is outside Bands.
	// A group's value stands on each of its tones. Each is nil if the file has no such value for this direction,
	// and otherwise ends at its last value.
	Hlog []float64 // dB
	QLN  []float64 // dBm/Hz
	SNR  []float64 // dB
	Bits []float64

	Figures
	// These are the downstream line attenuation of a status text, whichever direction was read: that of the whole line,
	// or NaN; and that of each band from the lowest, as far as it is plausible, or nil.
	AttenuationDB     float64
	BandAttenuationDB []float64
	// Protection is what the modem reports against impulses. Its kind is empty if the file does not say, and a number that it lacks is NaN.
	Protection framing.Protection
	// Advice says which commands of this modem give Hlog, QLN, SNR, bits and the figures.
	Advice string
	// Warnings name the file, and say what was not used and why, or what is implausible.
	Warnings []string
	// Notes are sentences on what a sound file holds that is not used, such as tones outside the modem's own band plan.
	Notes []string
}

// Options says what to read from a file.
type Options struct {
	Direction channel.Direction
	// Profile is the scenario's, or nil if there is none. It supplies the standard and the tone spacing
	// if the file does not state them. A file that states another spacing is refused.
	Profile *channel.Profile
	// ToneGroup is the size of a tone group in a table, or 0 if it is not given.
	ToneGroup int
	// NoiseAlone says that the file is wanted for its QLN or SNR, so that no Hlog is expected.
	NoiseAlone bool
	// Status says that a modem's status text will do. Its capture has a net rate and a margin, and no values by tone.
	Status bool
}
