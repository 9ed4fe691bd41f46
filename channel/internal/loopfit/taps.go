package loopfit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// What the search for taps covers.
const (
	mostTaps = 3
	// longestTap is in metres. The echo of a longer tap is too faint to tell its length.
	longestTap = 600
	// tapStep is the ratio of each length tried to the one before. The best is then refined.
	tapStep = 1.012
	// The search needs fewestReadings, and thins them to about mostReadings.
	fewestReadings, mostReadings = 24, 400
	// edgeShare of the readings at either end is left out, since the modem's filters roll off there.
	edgeShare = 0.02
	// faintestDB is the lowest Hlog searched. Below it a modem reports mostly its own noise.
	faintestDB = -80
	// outlierDB is the miss beyond which a reading counts by its size and not by its square.
	outlierDB = 2
)

// The evidence that a tap needs.
const (
	// mostLeft is the share of the misfit, scatter aside, that the taps may leave unexplained.
	mostLeft = 0.35
	// leastGainDB is the root mean square that each tap must explain.
	leastGainDB = 0.5
	// leastSignificance is what each tap must explain in all, in units of the variance that is left.
	leastSignificance = 50
	// strengthTol is the share by which the measured pattern may be weaker or stronger than the tap's.
	strengthTol = 0.3
	// A notch must be measured leastNotchDB deep, with shoulders as much higher on both sides.
	leastNotchDB = 2.5
)

// tapDB is the gain of an open tap on a matched line: 2(1 + e)/(3 + e), where e is its echo.
func tapDB(gamma complex128, length float64) float64 {
	echo := math.Exp(-2 * real(gamma) * length)
	inPhase := echo * math.Cos(2*imag(gamma)*length)
	return 10 / math.Ln10 * math.Log(4*(1+2*inPhase+echo*echo)/(9+6*inPhase+echo*echo))
}

// A tapSearch explains the pattern in Hlog: what is left when any smooth trend is taken out.
// The trend takes up the cable's length, a wrong gauge and a flat loss, so that no tap is needed for them.
type tapSearch struct {
	readings []Reading
	trends   [][]float64 // orthonormal
	pattern  []float64
	grid     []trialTap
}

// A trialTap is a length, and the pattern that a tap so long would leave.
type trialTap struct {
	length  float64
	pattern []float64
}

// FindTaps returns the lengths of the taps, in rising order, that readings so far apart give strong evidence of.
func FindTaps(readings []Reading, stepHz float64) (lengths []float64) {
	s := tapSearch{readings: searched(readings)}
	if len(s.readings) < fewestReadings {
		return nil
	}
	s.addTrend(func(Reading) float64 { return 1 })
	s.addTrend(Reading.lossPerMetre)
	s.addTrend(func(r Reading) float64 { return r.hz })
	s.pattern = s.detrended(func(r Reading) float64 { return r.db })
	accepted, scatter := misfit(s.pattern, nil), scatterVariance(s.pattern)
	var taps []trialTap
	for len(taps) < mostTaps && accepted-scatter > leastGainDB*leastGainDB {
		if s.grid == nil {
			s.makeGrid(stepHz)
		}
		if len(s.grid) == 0 {
			break
		}
		// A set that fails is still extended: one of two taps explains too little by itself.
		taps = s.extend(taps)
		left := s.without(taps, -1)
		now, noise := misfit(left, nil), min(scatter, scatterVariance(left))
		if now-noise > mostLeft*(accepted-noise) || !s.allEvident(taps) {
			continue
		}
		accepted, scatter, lengths = now, noise, nil
		for _, tap := range taps {
			lengths = append(lengths, tap.length)
		}
	}
	slices.Sort(lengths)
	return lengths
}

// searched picks readings evenly in √f, which keeps the low tones where long taps show.
func searched(all []Reading) (picked []Reading) {
	edge := int(edgeShare * float64(len(all)))
	all = slices.DeleteFunc(slices.Clone(all[edge:len(all)-edge]), func(r Reading) bool { return r.db < faintestDB })
	if len(all) <= mostReadings {
		return all
	}
	step, next := (math.Sqrt(all[len(all)-1].hz)-math.Sqrt(all[0].hz))/mostReadings, 0.0
	for _, r := range all {
		if math.Sqrt(r.hz) >= next {
			picked, next = append(picked, r), math.Sqrt(r.hz)+step
		}
	}
	return picked
}

func (s *tapSearch) addTrend(value func(Reading) float64) {
	trend := s.detrended(value)
	if norm := floats.Norm(trend, 2); norm > 0 {
		floats.Scale(1/norm, trend)
		s.trends = append(s.trends, trend)
	}
}

func (s *tapSearch) detrended(value func(Reading) float64) []float64 {
	values := make([]float64, len(s.readings))
	for n, r := range s.readings {
		values[n] = value(r)
	}
	for _, trend := range s.trends {
		floats.AddScaled(values, -floats.Dot(values, trend), trend)
	}
	return values
}

func (s *tapSearch) trial(length float64) trialTap {
	return trialTap{length, s.detrended(func(r Reading) float64 { return tapDB(r.gamma, length) })}
}

// makeGrid tries the taps whose first notch is below the top reading, and whose notches the readings can resolve.
func (s *tapSearch) makeGrid(stepHz float64) {
	const readingsPerNotch, shortestTap = 4, 0.1
	top := s.readings[len(s.readings)-1]
	quarterWave := math.Pi / 2 / imag(top.gamma)
	longest := min(longestTap, 2*quarterWave*top.hz/(readingsPerNotch*stepHz))
	for length := max(shortestTap, quarterWave); length <= longest; length *= tapStep {
		s.grid = append(s.grid, s.trial(length))
	}
}

// without returns the pattern that the taps leave, the one at index skip aside.
func (s *tapSearch) without(taps []trialTap, skip int) []float64 {
	left := slices.Clone(s.pattern)
	for n, tap := range taps {
		if n != skip {
			floats.Sub(left, tap.pattern)
		}
	}
	return left
}

// extend adds a tap, and then chooses each tap afresh beside the others.
func (s *tapSearch) extend(taps []trialTap) []trialTap {
	const rounds = 2
	switch len(taps) {
	case 0:
		return []trialTap{s.best(s.pattern)}
	case 1:
		taps = s.bestPair()
	default:
		taps = append(taps, s.best(s.without(taps, -1)))
	}
	for range rounds {
		for n := range taps {
			taps[n] = s.best(s.without(taps, n))
		}
	}
	return taps
}

// bestPair starts from several single taps, since the best single tap may be neither of the best two.
func (s *tapSearch) bestPair() (best []trialTap) {
	const mostStarts = 8
	misses := make([]float64, len(s.grid))
	for n, tap := range s.grid {
		misses[n] = misfit(s.pattern, tap.pattern)
	}
	var starts []int
	for n, miss := range misses {
		if miss <= misses[max(0, n-1)] && miss <= misses[min(len(misses)-1, n+1)] {
			starts = append(starts, n)
		}
	}
	slices.SortStableFunc(starts, func(a, b int) int { return cmp.Compare(misses[a], misses[b]) })
	least := math.Inf(1)
	for _, n := range starts[:min(len(starts), mostStarts)] {
		pair := []trialTap{s.grid[n], {}}
		pair[1] = s.best(s.without(pair, 1))
		pair[0] = s.best(s.without(pair, 0))
		if miss := misfit(s.without(pair, -1), nil); miss < least {
			best, least = pair, miss
		}
	}
	return best
}

// best returns the one tap that best explains a pattern.
func (s *tapSearch) best(pattern []float64) trialTap {
	const halvings = 5
	best, least := s.grid[0], math.Inf(1)
	try := func(tap trialTap) {
		if miss := misfit(pattern, tap.pattern); miss < least {
			best, least = tap, miss
		}
	}
	for _, tap := range s.grid {
		try(tap)
	}
	step := best.length * (tapStep - 1)
	for range halvings {
		step /= 2
		centre := best.length
		try(s.trial(centre - step))
		try(s.trial(centre + step))
	}
	return best
}

// misfit is the mean square of pattern less model, which may be nil, with outliers counted as by Huber.
func misfit(pattern, model []float64) float64 {
	sum := 0.0
	for n, miss := range pattern {
		if model != nil {
			miss -= model[n]
		}
		miss = math.Abs(miss)
		if miss > outlierDB {
			sum += outlierDB * (2*miss - outlierDB)
		} else {
			sum += miss * miss
		}
	}
	return sum / float64(len(pattern))
}

// scatterVariance estimates the variance of the noise on each value, from the median of the second differences.
func scatterVariance(values []float64) float64 {
	const medianPerDeviation = 0.6745 * 2.4495 // a normal variable's median size, times √6
	bends := make([]float64, len(values)-2)
	for n := range bends {
		bends[n] = math.Abs(values[n] - 2*values[n+1] + values[n+2])
	}
	slices.Sort(bends)
	deviation := bends[len(bends)/2] / medianPerDeviation
	return deviation * deviation
}

// allEvident reports whether each tap, beside the others, explains enough, at its own strength, with a notch to show.
func (s *tapSearch) allEvident(taps []trialTap) bool {
	for n, tap := range taps {
		own := s.without(taps, n)
		left := misfit(own, tap.pattern)
		gain := misfit(own, nil) - left
		strength := floats.Dot(own, tap.pattern) / floats.Dot(tap.pattern, tap.pattern)
		enough := gain >= leastGainDB*leastGainDB && gain*float64(len(own)) >= leastSignificance*left
		if !enough || !(math.Abs(strength-1) <= strengthTol) || !s.showsNotch(tap, own) {
			return false
		}
	}
	return true
}

// showsNotch reports whether the tap's loss and the measured pattern both fall into a notch and rise again.
// The roll-off of a filter only falls.
func (s *tapSearch) showsNotch(tap trialTap, measured []float64) bool {
	gain := make([]float64, len(measured))
	for n, r := range s.readings {
		gain[n] = tapDB(r.gamma, tap.length)
	}
	for n := 1; n < len(gain)-1; n++ {
		if gain[n] > gain[n-1] || gain[n] > gain[n+1] {
			continue
		}
		before, after := n, n
		for before > 0 && gain[before-1] >= gain[before] {
			before--
		}
		for after < len(gain)-1 && gain[after+1] >= gain[after] {
			after++
		}
		depth := func(db []float64) float64 { return min(db[before], db[after]) - db[n] }
		if min(depth(gain), depth(measured)) >= leastNotchDB {
			return true
		}
	}
	return false
}
