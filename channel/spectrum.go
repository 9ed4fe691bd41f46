package channel

import (
	"math"
	"sort"
)

// A Breakpoint is a level in dBm/Hz at a frequency.
type Breakpoint struct{ Hz, Level float64 }

// A Spectrum is a power spectral density, straight in dB between breakpoints
// of rising frequency. Two breakpoints at one frequency make a step.
type Spectrum struct {
	Points []Breakpoint
	// LogFrequency makes the lines straight against log f instead of f.
	LogFrequency bool
}

// Level returns the density in dBm/Hz. Beyond the first and last breakpoint it
// keeps their levels; with no breakpoints it is +Inf, which as a mask is no limit.
func (s Spectrum) Level(hz float64) float64 {
	n := len(s.Points)
	if n == 0 {
		return math.Inf(1)
	}
	i := s.firstFrom(hz)
	if i == 0 || i == n {
		return s.Points[min(i, n-1)].Level
	}
	a, b := s.Points[i-1], s.Points[i]
	t := (hz - a.Hz) / (b.Hz - a.Hz)
	if s.LogFrequency {
		t = math.Log(hz/a.Hz) / math.Log(b.Hz/a.Hz)
	}
	return a.Level + t*(b.Level-a.Level)
}

// firstFrom returns the index of the first breakpoint at or above a frequency.
func (s Spectrum) firstFrom(hz float64) int {
	return sort.Search(len(s.Points), func(i int) bool { return s.Points[i].Hz >= hz })
}
