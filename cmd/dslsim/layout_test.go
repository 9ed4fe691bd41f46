package main

import (
	"strings"
	"testing"
)

// floor returns the floor of one of this module's packages, as docs/internals/architecture.md numbers them.
func floor(t *testing.T, path string) int {
	top, _, _ := strings.Cut(strings.TrimPrefix(path, "dslsim/"), "/")
	n, known := map[string]int{"cmd": 5, "reports": 4, "analysis": 3, "scenarios": 2, "parametric": 2, "channel": 1, "qp": 1, "internal": 0}[top]
	if !known {
		t.Errorf("%s has no floor", path)
	}
	return n
}

func TestNoPackageImportsAHigherFloor(t *testing.T) {
	edges := 0
	for line := range strings.Lines(goCommand(t, "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "dslsim/...")) {
		paths := strings.Fields(line)
		if paths[0] == "dslsim/internal/testkit" { // only tests import it
			continue
		}
		for _, imported := range paths[1:] {
			if !strings.HasPrefix(imported, "dslsim/") {
				continue
			}
			edges++
			if floor(t, imported) > floor(t, paths[0]) {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
	if edges == 0 {
		t.Error("no imports were listed")
	}
}
