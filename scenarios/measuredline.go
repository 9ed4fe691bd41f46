package scenarios

import "dslsim/scenarios/capture"

// A MeasuredLine says how one line of the Binder was made from a modem's capture.
type MeasuredLine struct {
	Line int
	// Capture is the line's measured_file, with the noise of its quiet_file and the figures of its modem table.
	Capture *capture.Capture
	// FromSNR says that the line's noise was worked out from the capture's SNR, and not taken from its QLN.
	// Either way it stands in the QLN of the line's Measurement, in dBm/Hz.
	FromSNR bool
	// Calibrated says that the line's gap and efficiency were fitted to the modem's figures.
	Calibrated bool
}
