package main

import (
	"path/filepath"
	"testing"

	"dslsim/internal/testkit"
)

const secondRelease = "released-7c4341d"

func TestSecondReleaseScenariosRun(t *testing.T) {
	upgradedFrom(t, secondRelease)
	files := testkit.Must(filepath.Glob("examples/*.toml"))
	for _, file := range files {
		call(t, 0, "check", file)
	}
	if len(files) != 11 {
		t.Errorf("%d scenarios", len(files))
	}
}

func TestSecondReleaseFilesGiveItsResults(t *testing.T) {
	upgradedFrom(t, secondRelease)
	for _, scenario := range []string{"small.toml", "export/scenario.toml"} {
		call(t, 0, "run", scenario, "--no-plots", "--out", "out")
		for name := range contents("report", "*.csv") {
			expectReleasedTable(t, "out/"+name, "report/"+name)
		}
	}
	call(t, 0, "run", "import/scenario.toml", "--no-plots", "--out", "out")
	expectReleasedTable(t, "out/margins.csv", "import-margins.csv")

	call(t, 0, "vary", "street.toml", "--set", "line.near.length_m=2000,3000,4000", "--no-plots", "--out", "varied")
	for name := range contents("vary", "*.csv") {
		expectReleasedTable(t, "varied/"+name, "vary/"+name)
	}
}

func TestSecondReleaseFoldersAreKnownAsOurs(t *testing.T) {
	upgradedFrom(t, secondRelease)
	call(t, 0, "run", "street.toml", "--no-plots", "--out", "report")
	call(t, 0, "vary", "street.toml", "--set", "line.near.length_m=2000,2100", "--no-plots", "--out", "vary")
	if kept := contents(".", "*/edited-*"); len(kept) > 0 {
		t.Errorf("files of the release were taken for the user's: %v", kept)
	}
}

func TestSecondReleaseStudiesResumeAndMerge(t *testing.T) {
	upgradedFrom(t, secondRelease)
	expectResumed(t, "street.toml", "unfinished")
	call(t, 0, "merge", "shard-1", "shard-2", "--no-plots", "--out", "merged")
	expectReleasedTable(t, "merged/draws.csv", "shard-2/draws.csv")
	expectReleasedTable(t, "unfinished/draws.csv", "merged/draws.csv")
}
