package main

import (
	"bufio"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"dslsim/internal/testkit"
)

// together starts a process for each command line at once, and returns what they all print as errors. Each must succeed.
func together(t *testing.T, program string, lines ...string) (stderr string) {
	t.Helper()
	var commands []*exec.Cmd
	for _, line := range lines {
		cmd := exec.Command(program, strings.Fields(line)...)
		cmd.Stderr = &strings.Builder{}
		testkit.Must(0, cmd.Start())
		commands = append(commands, cmd)
	}
	for _, cmd := range commands {
		if err := cmd.Wait(); err != nil {
			t.Errorf("%v: %v\n%s", cmd.Args, err, cmd.Stderr)
		}
		stderr += fmt.Sprint(cmd.Stderr)
	}
	return stderr
}

func TestProcessesTakeTurnsInAFolder(t *testing.T) {
	testkit.Slow(t)
	program := build(t)
	const binder = "[system]\nprofile = 'adsl'\n[perturbation]\nnoise_db = 30\n[[line]]\ncount = 3\nlength_m = "
	scratch(t, "a.toml", binder+"2000", "b.toml", binder+"3000")

	for command, pairs := range map[string]int{"run --no-plots --at 0": 100, "study --no-plots --draws 4 --seed 1": 30, "export": 30} {
		t.Run(strings.Fields(command)[0], func(t *testing.T) {
			alone := t.TempDir()
			together(t, program, command+" a.toml --out "+alone+"/a", command+" b.toml --out "+alone+"/b")
			a, b := contents(alone+"/a", "*"), contents(alone+"/b", "*")
			for pair := range pairs {
				out := fmt.Sprint(alone, "/", pair/2) // a new folder, then one with results in it
				together(t, program, command+" a.toml --out "+out, command+" b.toml --out "+out)
				if got := contents(out, "*"); !maps.Equal(got, a) && !maps.Equal(got, b) {
					t.Fatalf("pair %d left a mixture: %v", pair, slices.Sorted(maps.Keys(got)))
				}
			}
		})
	}

	t.Run("killed", func(t *testing.T) {
		long := exec.Command(program, strings.Fields("study a.toml --draws 4000000 --seed 1 --out held")...)
		testkit.Must(0, long.Start())
		defer long.Wait()
		defer long.Process.Kill()
		for start := time.Now(); len(contents("held", "study.journal")) == 0; time.Sleep(5 * time.Millisecond) {
			if time.Since(start) > time.Minute {
				t.Fatal("the study never began")
			}
		}
		next := exec.Command(program, strings.Fields("export a.toml --out held")...)
		stderr := bufio.NewReader(testkit.Must(next.StderrPipe()))
		testkit.Must(0, next.Start())
		note, _ := stderr.ReadString('\n')
		testkit.Must(0, long.Process.Kill())
		if err := next.Wait(); err != nil || !strings.Contains(note, "waiting for it to finish") {
			t.Errorf("the second run gave %v, after %q", err, note)
		}
		if _, err := os.Stat("held/.dslsim-lock"); err == nil {
			t.Error("the lock file is left")
		}
	})
}
