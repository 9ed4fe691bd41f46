package dsl_test

import (
	"flag"
	"testing"
)

// Under -short the property tests draw a tenth of their cases.
func TestMain(m *testing.M) {
	flag.Parse()
	if testing.Short() {
		*models, *binders = *models/10, *binders/10
	}
	m.Run()
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("the binders are large")
	}
}
