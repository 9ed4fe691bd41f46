//go:build !purego

package vec

import "testing"

func TestAProcessorWithoutAVX2GetsThePlainKernels(t *testing.T) {
	defer func(had bool) { hasAVX2 = had }(hasAVX2)
	hasAVX2 = false
	checkKernels(t, exported)
	checkProduct(t)
	checkEvaluate(t, (*Tableaux).Evaluate)
}
