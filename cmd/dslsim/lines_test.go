package main

import (
	"encoding/json"
	"maps"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
)

// readNumbers returns a CSV file's rows by column name. A cell that is no number is NaN.
func readNumbers(path string) []map[string]float64 {
	var rows []map[string]float64
	table := readCSV(path)
	for _, cells := range table[1:] {
		row := map[string]float64{}
		for n, cell := range cells {
			x, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				x = math.NaN()
			}
			row[table[0][n]] = x
		}
		rows = append(rows, row)
	}
	return rows
}

// The answers in testdata/lines come from a separate calculation by plain iteration.
func TestLinesInAModemsTerms(t *testing.T) {
	testkit.Slow(t)
	const rateTol, dbTol = 1e-3, 0.02
	files := testkit.Must(filepath.Glob(filepath.Join(testkit.Root(t), "testdata", "lines", "*.json")))
	if len(files) != 13 {
		t.Errorf("%d cases", len(files))
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			scratch(t)
			var answers []struct {
				Mbps        float64
				PowerDBm    *float64 `json:"power_dbm"`
				SNRMarginDB *float64 `json:"snr_margin_db"`
				DBErrors    *float64 `json:"db_errors"`
				AnyNoiseDBm *float64 `json:"any_noise_dbm"`
			}
			testkit.Must(0, json.Unmarshal([]byte(readText(file)), &answers))
			scenario := strings.TrimSuffix(file, "json") + "toml"
			if _, warnings := call(t, 0, "run", scenario, "--no-plots", "--hurt", "--at", "0", "--out", "out"); warnings != "" {
				t.Error(warnings)
			}
			users, margins := readNumbers("out/users.csv"), readNumbers("out/margins.csv")
			for i, want := range answers {
				near := func(what string, got float64, want *float64) {
					if want != nil && !(math.Abs(got-*want) <= dbTol) {
						t.Errorf("line %d: %s is %g, want %g", i+1, what, got, *want)
					}
				}
				if !testkit.Near(users[i]["mbps"]/want.Mbps, 1, rateTol) {
					t.Errorf("line %d has %g Mbit/s, want %g", i+1, users[i]["mbps"], want.Mbps)
				}
				near("the power", channel.ToDB(users[i]["power"]), want.PowerDBm)
				near("the SNR margin in users.csv", users[i]["snr_margin_db"], want.SNRMarginDB)
				near("the SNR margin in margins.csv", margins[i]["snr_margin_db"], want.SNRMarginDB)
				near("db_errors", margins[i]["db_errors"], want.DBErrors)
				near("any_noise_dbm", margins[i]["any_noise_dbm"], want.AnyNoiseDBm)
			}
			call(t, 0, "export", scenario, "--out", "exported")
			call(t, 0, "run", "exported/scenario.toml", "--no-plots", "--hurt", "--at", "0", "--out", "again")
			if !maps.Equal(exportedTables("out"), exportedTables("again")) {
				t.Error("the export gives other tables")
			}
		})
	}
}

func TestLavishNeighboursAreNamed(t *testing.T) {
	testkit.Slow(t)
	root := scratch(t, "cap.toml", "[system]\nprofile = '17a'\ndirection = 'up'\n[[line]]\nlength_m = 100\n[[line]]\nlength_m = 900\n")
	for scenario, want := range map[string]string{
		"cap.toml": "“1” (at the bit cap) dominates the noise of “2”",
		filepath.Join(root, "testdata/lines/near-far-full.toml"):   "“1” and “2” (far above target) dominates the noise of “3” and “4”",
		filepath.Join(root, "testdata/lines/near-far-polite.toml"): "",
		filepath.Join(root, "scenarios/near-far.toml"):             "“near-1” and “near-2” (far above target) dominates the noise of “far-1” and “far-2”",
		filepath.Join(root, "testdata/lines/bit-cap.toml"):         "",
	} {
		stdout, _ := call(t, 0, "run", scenario, "--no-plots", "--verbose", "--out", "out")
		stdout = strings.Join(strings.Fields(stdout), " ")
		if !strings.Contains(stdout, want) || strings.Contains(stdout, "dominates") != (want != "") {
			t.Errorf("%s printed %s", scenario, stdout)
		}
	}
}
