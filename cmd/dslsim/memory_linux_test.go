package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"dslsim/internal/testkit"
)

func TestABinderTooLargeForMemoryIsRefused(t *testing.T) {
	testkit.Slow(t)
	program := filepath.Join(t.TempDir(), "dslsim")
	goCommand(t, "build", "-o", program, ".")
	scratch(t, "s.toml", "[system]\nprofile = 'vdsl2-17a'\n[[line]]\nlength_m = 900\ncount = 414\n")
	for _, line := range []string{"run s.toml", "check s.toml", "export s.toml --out o", "compare s.toml", "study s.toml --draws 2 --seed 1 --out o"} {
		out, err := exec.Command("sh", "-c", `ulimit -v 4000000 && exec "$0" `+line, program).CombinedOutput()
		var exit *exec.ExitError
		figures := regexp.MustCompile(`^dslsim: s.toml: 414 lines on 2917 tones need about [\d.]+ GB of memory.*, but this process may have [\d.]+ [GM]B .*\n$`)
		if !errors.As(err, &exit) || exit.ExitCode() != 1 || !figures.Match(out) {
			t.Errorf("%s: %v\n%s", line, err, out)
		}
	}
	if files, _ := os.ReadDir("."); len(files) != 1 {
		t.Errorf("the refused commands left %v", files)
	}
}
