package capture

import (
	"math"
	"slices"

	"dslsim/channel"
)

// spread gives every tone in the groups of the sorted samples a sample of its own.
func spread(samples []sample, group int) (tones []sample) {
	for n, s := range samples {
		for end := s.tone + float64(group); s.tone < end && (n+1 == len(samples) || s.tone < samples[n+1].tone); s.tone++ {
			tones = append(tones, s)
		}
	}
	return tones
}

// interpolate joins sorted samples by straight lines, except across a gap that is far wider than its neighbours.
func interpolate(samples []sample) (tones []sample) {
	const onTone = 0.02 // of a spacing: frequencies are often rounded
	gap := func(n int) float64 {
		if n < 0 || n+1 >= len(samples) {
			return 0
		}
		return samples[n+1].tone - samples[n].tone
	}
	for n, a := range samples {
		nearest := math.Round(a.tone)
		if math.Abs(a.tone-nearest) <= onTone {
			tones = append(tones, sample{tone: nearest, values: a.values})
		}
		if gap(n) == 0 || len(samples) > 16 && gap(n) > 8*max(gap(n-1), gap(n+1)) {
			continue
		}
		b := samples[n+1]
		for k := math.Floor(a.tone+onTone) + 1; k < b.tone-onTone; k++ {
			s, share := sample{tone: k}, (k-a.tone)/gap(n)
			for q := range s.values {
				s.values[q] = a.values[q] + share*(b.values[q]-a.values[q])
				if isMarker(quantity(q), s.values[q], Unknown) { // a line through -150.5 is no marker
					s.values[q] += 2 * sameValue
				}
			}
			tones = append(tones, s)
		}
	}
	return tones
}

// usualStep returns the median step between rows, or 1 if that is too large for a group.
func usualStep(samples []sample) int {
	var steps []int
	for n := 1; n < len(samples); n++ {
		steps = append(steps, int(samples[n].tone-samples[n-1].tone))
	}
	slices.Sort(steps)
	if len(steps) == 0 || steps[(len(steps)-1)/2] > maxGroup {
		return 1
	}
	return steps[(len(steps)-1)/2]
}

// checkGroupSize warns if a modem's full list of groups suits the profile better with another size.
// Covering half the grid is no fault in itself: an upstream list need only reach the last upstream band.
func (r *reading) checkGroupSize(samples []sample, group int, p channel.Profile) {
	// Shares of the measured groups that lie in the bands.
	const poorFit, goodFit = 0.6, 0.85
	tones := p.Tones()
	entries := int(samples[len(samples)-1].tone)/group + 1
	if len(tones) == 0 || entries < maxEntries/2 {
		return
	}
	// Modems measure noise on every tone, but Hlog and SNR only where there is a signal.
	fit := func(size int) float64 {
		inside, all := 0.0, 0.0
		for _, s := range samples {
			if measured(s.values[hlog]) || measured(s.values[snr]) || r.lists[hlog] == nil && r.lists[snr] == nil && measured(s.values[qln]) {
				all++
				_, found := slices.BinarySearch(tones, int(s.tone)/group*size)
				if found {
					inside++
				}
			}
		}
		return inside / all
	}
	top, covered, grid := tones[len(tones)-1], entries*group, groupFor(maxEntries, int(p.TopHz()/p.SpacingHz)-1)*maxEntries
	better := 0
	switch {
	case entries == maxEntries && fallsShort(covered, top):
		better = groupFor(entries, top)
	case entries == maxEntries && covered > grid:
		better = grid / entries
	}
	for size := 1; size <= maxGroup && fit(group) < poorFit; size *= 2 {
		if fit(size) > goodFit && entries*size <= grid && !fallsShort(entries*size, top) {
			better = size
		}
	}
	switch {
	case better == 0 || better == group:
	case 2*covered == grid:
		r.warnf(0, "in groups of %d the table covers half the grid of %s, %d of its %d tones, and it suits the bands better in groups of %d; check tone_group and the profile", group, p.Name, covered, grid, better)
	default:
		r.warnf(0, "in groups of %d the table covers %d tones, but the grid of %s has %d, and it suits the bands better in groups of %d; check tone_group and the profile", group, covered, p.Name, grid, better)
	}
}
