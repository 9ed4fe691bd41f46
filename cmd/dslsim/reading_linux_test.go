package main

import (
	"bytes"
	"compress/gzip"
	"maps"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"dslsim/internal/testkit"
)

func TestReadingStopsInTime(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the program")
	}
	program := build(t)
	scratch(t, "s.toml", "[system]\nprofile = 'adsl2+'\n[[line]]\nlength_m = 900\n")
	readers := []string{"run in --out out", "run s.toml --set lines_file=in --out out", "import in --out out", "qp solve in",
		"study in --draws 2 --seed 1 --out out", "vary in --set line.*.length_m=100,200 --out out"}

	t.Run("on a signal", func(t *testing.T) {
		execute(t, nil, program, "run", "s.toml", "--no-plots", "--out", "out")
		before := contents("out", "*")
		testkit.Must(0, syscall.Mkfifo("in", 0o666))
		defer os.Remove("in")
		for n, line := range readers {
			var said bytes.Buffer
			cmd := exec.CommandContext(t.Context(), program, strings.Fields(line)...)
			cmd.Stderr = &said
			testkit.Must(0, cmd.Start())
			pipe := testkit.Must(os.OpenFile("in", os.O_WRONLY, 0)) // returns once the program is reading
			testkit.Must(0, cmd.Process.Signal([]os.Signal{os.Interrupt, syscall.SIGTERM}[n%2]))
			cmd.Wait()
			pipe.Close()
			if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(said.String(), "interrupted") || !maps.Equal(contents("out", "*"), before) {
				t.Errorf("%s: %v\n%s", line, cmd.ProcessState, &said)
			}
		}
	})

	t.Run("when memory is short", func(t *testing.T) {
		var member bytes.Buffer
		z := gzip.NewWriter(&member)
		testkit.Must(z.Write(bytes.Repeat([]byte("a,900\n"), 1<<18)))
		testkit.Must(0, z.Close())
		testkit.Must(0, os.WriteFile("in", bytes.Repeat(member.Bytes(), 600), 0o666))
		for _, line := range readers[1:4] {
			cmd := exec.Command("sh", "-c", `ulimit -v 2000000 && exec "$0" `+line, program)
			if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !bytes.Contains(out, []byte("in: once expanded, reading the file needs at least")) {
				t.Errorf("%s: %v\n%.300s", line, cmd.ProcessState, out)
			}
		}
	})
}
