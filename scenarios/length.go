package scenarios

import "dslsim/internal/files/config"

// lengthUnits are the endings that a length's key may have, and the metres in each unit.
var lengthUnits = []struct {
	ending string
	metres float64
}{{"_m", 1}, {"_ft", 0.3048}, {"_km", 1000}}

// A length is a key such as length_m, in whichever unit it is given.
type length struct {
	config.Value
	unit float64 // in metres
}

// lengthKey returns the key with the given stem that the table has, or else the absent one in metres.
func lengthKey(t *config.Table, stem string) length {
	found := length{t.Get(stem + "_m"), 1}
	for _, u := range lengthUnits[1:] {
		key := t.Get(stem + u.ending)
		switch {
		case key.Given() && found.Given():
			key.Errorf("the %s is given in two units; keep one", stem)
		case key.Given():
			found = length{key, u.metres}
		}
	}
	return found
}

// metres returns the length, or the fallback if it is absent or wrong.
func (l length) metres(fallback float64) float64 {
	return l.Number(fallback/l.unit, 0, maxLength/l.unit) * l.unit
}
