package store

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dslsim/analysis/study"
	"dslsim/internal/files/journal"
	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

func scenario() *scenarios.Scenario {
	return testkit.Must(scenarios.Parse("s.toml", "[system]\nprofile='adsl'\n[[line]]\nname='=a,b'\nlength_m=3000\ncount=3\n[perturbation]\nnoise_db=30\n[study]\nlength_spread=0.2"))
}

func options(version string, notes *string) Options {
	return Options{Options: study.Options{Seed: 1, Draws: 4, Version: version}, Note: func(message string) { *notes += message + "\n" }}
}

// written returns the files that a source writes.
func written(s *Source) map[string]string {
	files := map[string]string{}
	testkit.Must(0, s.Write(func(name string, write func(io.Writer) error) error {
		var text strings.Builder
		err := write(&text)
		files[name] = text.String()
		return err
	}))
	return files
}

func TestResumeAfterAKillAtAnyByte(t *testing.T) {
	s, dir, notes := scenario(), t.TempDir(), ""
	opt, path := options("v", &notes), filepath.Join(dir, journalName)
	want := written(testkit.Must(Run(t.Context(), dir, s, opt)))[drawsName]
	whole := testkit.Must(os.ReadFile(path))
	for cut := 0; cut <= len(whole); cut += 5 + min(326, cut) {
		testkit.Must(0, os.WriteFile(path, whole[:cut], 0o666))
		got := written(testkit.Must(Run(t.Context(), dir, s, opt)))[drawsName]
		if got != want || !bytes.Equal(testkit.Must(os.ReadFile(path)), whole) {
			t.Fatalf("cut at byte %d:\n%s", cut, got)
		}
	}
	if !strings.Contains(notes, "resuming after 3 draws") {
		t.Errorf("too few draws were kept:\n%s", notes)
	}
}

func TestOtherJournalsAreLeftAlone(t *testing.T) {
	s, dir, notes := scenario(), t.TempDir(), ""
	opt, path := options("v", &notes), filepath.Join(dir, journalName)
	testkit.Must(Run(t.Context(), dir, s, opt))
	whole := string(testkit.Must(os.ReadFile(path)))
	for want, text := range map[string]string{
		"another seed":         strings.Replace(whole, `"seed":1`, `"seed":2`, 1),
		"another architecture": strings.Replace(whole, `"architecture":"`, `"architecture":"x`, 1),
		"it has format 2":      strings.Replace(whole, `"format":1`, `"format":2`, 1),
		"not a study":          strings.Replace(whole, `"shards":1`, `"shards":0`, 1),
		"no column status":     strings.Replace(whole, `"status"`, `"state"`, 1),
		"differs in its Gap":   strings.Replace(whole, `"Gap":`, `"Gap":1,"Other":`, 1),
		"not the plan":         "my notes",
	} {
		testkit.Must(0, os.WriteFile(path, []byte(text), 0o666))
		_, err := Run(t.Context(), dir, s, opt)
		if err == nil || !strings.Contains(err.Error(), want) || string(testkit.Must(os.ReadFile(path))) != text {
			t.Errorf("got %v, want %q and the journal unchanged", err, want)
		}
	}
}

// The other version has no lambda_frozen, has a column of its own, and writes its columns backwards.
func TestResumeWithOtherColumns(t *testing.T) {
	s, dir, notes := scenario(), t.TempDir(), ""
	s.Model.Users = []string{"a", "b", "c"} // without commas, so that rows are easily split
	opt := options("new", &notes)
	fresh := testkit.Must(Run(t.Context(), t.TempDir(), s, opt))
	other := fresh.Plan
	other.Version, other.Measures = "other", slices.DeleteFunc(slices.Clone(other.Measures), func(name string) bool { return name == "lambda_frozen" })
	reorder := func(cells []string, extra string) []string {
		slices.Reverse(cells)
		return append(cells, extra)
	}
	text := string(testkit.Must(json.Marshal(journalHead{record{Plan: other}, reorder(columns(other), "humidity")}))) + "\n"
	want := strings.Join(columns(other), ",") + "\n"
	for d := range fresh.Draws {
		want += string(encode(other, d))
		rows := ""
		for row := range strings.Lines(string(encode(other, d))) {
			rows += strings.Join(reorder(strings.Split(strings.TrimSpace(row), ","), "7"), ",") + "\n"
		}
		if d.Number <= 2 {
			text += rows + journal.Seal([]byte(rows))
		}
	}
	testkit.Must(0, os.WriteFile(filepath.Join(dir, journalName), []byte(text), 0o666))
	testkit.Must(Run(t.Context(), dir, s, opt))
	source := testkit.Must(Run(t.Context(), dir, s, opt)) // what the first resumption learnt must be in the journal
	if got := written(source)[drawsName]; got != want || !slices.Equal(source.Plan.EarlierVersions, []string{"other"}) {
		t.Errorf("versions %v, and the draws\n%s", source.Plan.EarlierVersions, got)
	}
	if !strings.Contains(notes, "after 2 draws of version other") || !strings.Contains(notes, "records lambda_frozen, humidity") {
		t.Errorf("the notes were\n%s", notes)
	}
	// An unrecorded margin must not pass for one that never ends.
	l := testkit.Must(study.Summarise(t.Context(), source.Plan, source.Draws)).Lines[0]
	if !math.IsNaN(l.Frozen[3].Value) || !(l.Adaptive[3].Value > 0) {
		t.Errorf("median margins %v and %v", l.Adaptive[3], l.Frozen[3])
	}
}

func TestStoredDrawsGiveTheSummaryOfThoseInMemory(t *testing.T) {
	for _, fail := range []bool{false, true} {
		s, notes := scenario(), ""
		s.Targets[0] = 0.001 // this line holds throughout
		if fail {
			s.Binder.Profile.SpacingHz = 0
		}
		opt := options("v", &notes)
		source := testkit.Must(Run(t.Context(), t.TempDir(), s, opt))
		got, want := testkit.Must(study.Summarise(t.Context(), source.Plan, source.Draws)), testkit.Must(study.Run(t.Context(), s, opt.Options))
		if fmt.Sprint(got) != fmt.Sprint(want) || (len(got.Failures) == 4) != fail {
			t.Errorf("got\n%v\nwant\n%v", got, want)
		}
	}
}
