package study

import (
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"dslsim/channel"
)

// A Fingerprint sums up each numeric field of a channel.Model, by its name, in one number.
// Unlike a hash, that number barely moves when the field is only rounded differently.
type Fingerprint map[string]float64

// fingerprintTol is the most by which two sums of one field may differ. It is about
// the relative change in all of a field's values that shows, and far above rounding.
const fingerprintTol = 1e-8

// Differences names the fields that both fingerprints have and in which they differ.
func (f Fingerprint) Differences(g Fingerprint) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(f)), func(name string) bool {
		other, shared := g[name]
		return !shared || math.Abs(f[name]-other) <= fingerprintTol
	})
}

// fingerprintOf finds the fields by reflection, so that a new one is covered without being listed here.
func fingerprintOf(m *channel.Model) Fingerprint {
	f := Fingerprint{}
	for field, value := range reflect.ValueOf(m).Elem().Fields() {
		if !field.IsExported() {
			continue
		}
		switch x := value.Interface().(type) {
		case float64:
			f[field.Name] = weightedSum([]float64{x})
		case int:
			f[field.Name] = weightedSum([]int{x})
		case []float64:
			f[field.Name] = weightedSum(x)
		case []int:
			f[field.Name] = weightedSum(x)
		case []channel.Modem:
			f.addModems(x)
		}
	}
	return f
}

// addModems sums up each field of the modems over the users. A flag counts as 0 or 1.
func (f Fingerprint) addModems(modems []channel.Modem) {
	for field := range reflect.TypeFor[channel.Modem]().Fields() {
		values := make([]float64, len(modems))
		for i, modem := range modems {
			value := reflect.ValueOf(modem).FieldByIndex(field.Index)
			switch {
			case value.CanFloat():
				values[i] = value.Float()
			case value.CanInt():
				values[i] = float64(value.Int())
			case !value.IsZero():
				values[i] = 1
			}
		}
		f["Modems."+field.Name] = weightedSum(values)
	}
}

// weightedSum adds up the values' logarithms with fixed, random weights of either sign, so that
// changes do not cancel and a small value counts as much as a large one. Stored studies depend on its definition.
func weightedSum[T int | float64](values []T) float64 {
	random, sum := rand.NewPCG(1, 1), 0.0
	for _, x := range values {
		uniform := float64(int64(random.Uint64())) / (1 << 63)
		sum += (uniform + math.Copysign(1, uniform)) * signedLog(float64(x))
	}
	return sum / math.Sqrt(float64(max(1, len(values))))
}

// signedLog is a finite, rising function that follows the logarithm of x on both sides of 0.
func signedLog(x float64) float64 {
	const logRange = 750 // beyond the logarithm of any float64
	switch {
	case x == 0:
		return 0
	case math.IsNaN(x):
		return 3 * logRange
	}
	return math.Copysign(logRange+min(math.Log(math.Abs(x)), logRange), x)
}
