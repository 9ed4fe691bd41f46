package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

const tableScenario = "lines_file = 'lines.csv'\n[system]\nprofile = 'adsl2+'\n[perturbation]\nnoise_db = 6\n"

// writeTable moves the test to an empty folder with a table of lines and its scenario.
func writeTable(t *testing.T, text string) {
	t.Chdir(t.TempDir())
	testkit.Must(0, os.WriteFile("s.toml", []byte(tableScenario), 0o666))
	testkit.Must(0, os.WriteFile("lines.csv", []byte(text), 0o666))
}

// runTable runs a table of lines, and returns its margins.csv and what was said of it.
func runTable(t *testing.T, text string, args ...string) (margins, stderr string) {
	t.Helper()
	writeTable(t, text)
	_, stderr = call(t, 0, append([]string{"run", "s.toml", "--no-plots", "--no-remedies", "--out", "out"}, args...)...)
	return readText("out/margins.csv"), stderr
}

func wantAll(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}

func TestMisreadTableCases(t *testing.T) {
	cases := filepath.Join(scratch(t), "testdata", "misread")
	for _, c := range []struct {
		file   string
		status int
		wants  []string
	}{
		{"cabinets.csv", 0, []string{`"Address" and "Cabinet" are not used`, "all rows are taken as one binder"}},
		{"average-row.csv", 0, []string{`average-row.csv:4: the row "Average" looks like a summary`}},
		{"cover-sheet.xlsx", 0, []string{`only "Lines" is read`}},
		{"error-name.xlsx", 2, []string{`error-name.xlsx:2: name is "#REF!"`, "spreadsheet's error"}},
	} {
		_, stderr := call(t, c.status, "check", filepath.Join(cases, "lines.toml"), "--set", "lines_file="+c.file)
		wantAll(t, stderr, c.wants...)
	}
	want, _ := runTable(t, "name,length_m,cable,target_mbps\nA,1000,awg24,10\nB,2500,awg26,5.5\nC,1800,awg24,8\n")
	if got, _ := runTable(t, "", "--set", "lines_file="+filepath.Join(cases, "cover-sheet.xlsx")); got != want {
		t.Errorf("the workbook gives\n%s, want\n%s", got, want)
	}
}

func TestTablesAsPeopleWriteThem(t *testing.T) {
	const header, rows = "name,length_m,cable,target_mbps\n", "A,1524,awg26,8\nB,3048,awg24,4\n"
	want, _ := runTable(t, header+rows)
	for text, warning := range map[string]string{
		"Line,Loop length (m),Cable type,Sold rate Mbps\nA,1524,0.4 mm,8\nB,3048,0.50mm,4\n":                  "",
		"Line name;Length [km];Gauge;Target (Mbit/s)\nA;1,524 km;0,4;8 Mbps\nB;3,048km;0,5mm;4 Mbit/s\n":      "",
		"Line,Report 7\n\nLine,Distance (ft),AWG,Target rate in Mbit/s\nA,5000 feet,26,8\nB,10000,AWG 24,4\n": "",
		"Line,Loop length,Gauge,Sold rate\n,m,,Mbit/s\nA,1524,26 AWG,8\nB,3048,24,4\n":                        "",
		header + rows + "* Lengths are estimates\n":                                                           `:4: the row "* Lengths are estimates" is skipped`,
		header + rows + ",,,\nProvisional figures,,,\n":                                                       "footnote",
		header + rows + "All lengths are estimates, not measured\n":                                           "footnote",
		"```csv\n" + header + rows + "```\n":                                                                  "",
		header + "Note: cabinet 4\n" + rows:                                                                   "footnote",
		header + "# C,900,awg24,8\n# 3 lines were dropped, see below\n" + rows:                                "",
		"length_m,name,cable,target_mbps\n1524,A,awg26,8\n3048,B,awg24,4\nTotal,,,12\n":                       `"Total" is skipped`,
		"," + header + "0,A,1524,awg26,8\n1,B,3048,awg24,4\n":                                                 "number 1 (no header) is not used",
		"Distance (ft)," + header + "1,A,1524,awg26,8\n1,B,3048,awg24,4\n":                                    `"Distance (ft)" is ignored, since "length_m" is read`,
		"Cabinet," + header + "7,A,1524,awg26,8\n7,B,3048,awg24,4\n":                                          `"Cabinet" is not used`,
		"Cable type," + header + "gold,A,1524,awg26,8\n#REF!,B,3048,awg24,4\n":                                `"Cable type" is ignored`,
	} {
		got, stderr := runTable(t, text)
		if got != want || !strings.Contains(stderr, warning) || strings.Count(stderr, "warning") != min(1, len(warning)) {
			t.Errorf("%q gives\n%s%s", text, got, stderr)
		}
	}
}

func TestDoubtfulTablesStillRun(t *testing.T) {
	for text, wants := range map[string][]string{
		"name,length_m\n# 1,900\n# 2,1200\n":                          {"\n# 1,", "\n# 2,", "not as comments"},
		"Line,Line name,length_m\na,b,900\n":                          {"\n1,", `"Line" and "Line name" could each be name`},
		"Line,length_m\na,900\na,1200\n":                              {"\n2,", `"a" in line 3 does not suit`},
		"Cable type,length_m\naerial,900\n":                           {`"aerial" in line 2 does not suit`},
		"Street,length_m\nMill Lane,900\nGrand total:,900\n":          {"\n2,", `"Grand total:" looks like a summary`},
		"length_m,Sold rate\n,kbit/s\n900,8000\n":                     {`"Sold rate" is ignored`},
		"Cab,Line,length_m,profile\n1,a,900,17a\n2,b,900,VDSL2 17a\n": {"\nb,", "one binder"},
	} {
		margins, stderr := runTable(t, text)
		wantAll(t, margins+stderr, wants...)
	}
	// A line that a synonym names still answers to its number.
	runTable(t, "Line,length_m\na,900\nb,900\n", "--set", "compare.group=1")
}

func TestBadTablesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"name,Loop length (m)\nA,450 ft\n":                `:2: length_m is "450 ft": the unit "ft" is not that of the column "Loop length (m)"`,
		"length_m,target_mbps\n450,4 MB/s\n":              `the unit "MB/s"`,
		"Loop length (m),Distance (ft)\n450,900\n":        `"Loop length (m)" and "Distance (ft)" could each be length_m`,
		"name,Loop length (m),Distance (m)\nA,450,900\n":  "could each be length_m",
		"name,Loop length (m)\n,ft\nA,450\n":              "mind the unit",
		"name,Length\nA,450\n":                            `"Length" is ignored`,
		"name,length_m\nA,#N/A\n":                         `:2: length_m is "#N/A": the cell under "length_m" holds a spreadsheet's error`,
		"length_m\n450\n#DIV/0!\n":                        `:3: length_m is "#DIV/0!"`,
		"name,length_m\nA,450\npair 9,\n":                 ":3:",
		"name,length_m\nA,450\nThe old mill house,\nB,90": ":3:",
		"length_m,cable\n450,4 mm\n":                      `"4 mm" is unknown`,
	} {
		writeTable(t, text)
		_, stderr := call(t, 2, "check", "s.toml")
		wantAll(t, stderr, want)
	}
}

func TestHeadersAndGaugesAreAssumptions(t *testing.T) {
	scratch(t, "s.toml", tableScenario, "lines.csv", "Distance (m),Gauge\n900,0.4 mm\n")
	stdout, _ := call(t, 0, "check", "s.toml")
	wantAll(t, strings.Join(strings.Fields(stdout), " "), `"Distance (m)" of lines.csv is read as length_m`, "0.4 mm is taken as the model awg26")
}

func TestEveryTableNamesWhatItLeavesOut(t *testing.T) {
	scratch(t, "s.toml", "[system]\nprofile = 'adsl'\n[[line]]\nmeasured_file = 'c.csv'\n[[perturbation.spectrum]]\nfile = 'n.csv'\n",
		"c.csv", "tone,hlog_db,qln_dbm_hz,Comment\n40,-20 dB,-130,ok\n41,-21,N/A,\n42,-22,#N/A,\n43,-22,-130,\nMean,-21,-130,\n",
		"n.csv", "khz,mhz,level_dbm_hz,Probe\n100,1,-120 dBm/Hz,a\n900,2,-120,b\nSource: field team\n")
	_, stderr := call(t, 0, "check", "s.toml")
	wantAll(t, stderr, `c.csv:1: the column "Comment" is not used`, `c.csv:6: the row "Mean" is skipped`, `"mhz" and "Probe" are not used`, "n.csv:4: the row")
}

func TestLinesSheetNamesTheTable(t *testing.T) {
	cases := filepath.Join(scratch(t), "testdata", "misread")
	check := func(status int, file, sheet string) string {
		_, stderr := call(t, status, "check", filepath.Join(cases, "lines.toml"), "--set", "lines_file="+file, "--set", "lines_sheet="+sheet)
		return stderr
	}
	if stderr := check(0, "cover-sheet.xlsx", "lines"); stderr != "" {
		t.Error(stderr)
	}
	wantAll(t, check(2, "cover-sheet.xlsx", "Cover"), "no header row")
	wantAll(t, check(2, "cover-sheet.xlsx", "North"), `no sheet "North"`, `"Lines"`)
	wantAll(t, check(2, "cabinets.csv", "Lines"), "not a workbook")
}

func TestGaugesInAScenario(t *testing.T) {
	const text = "[system]\nprofile = 'adsl'\ncable = '%s'\n[perturbation]\nnoise_db = 6\n[[line]]\nsections = [{ length_m = 2000 }, { length_m = 900, cable = '%s' }]\n"
	scratch(t, "a.toml", fmt.Sprintf(text, "0.4 mm", "0,5mm"), "b.toml", fmt.Sprintf(text, "awg26", "awg24"))
	for _, name := range []string{"a", "b"} {
		call(t, 0, "run", name+".toml", "--no-plots", "--no-remedies", "--out", name)
	}
	if readText("a/margins.csv") != readText("b/margins.csv") {
		t.Error("the gauges give other results than their models")
	}
	stdout, _ := call(t, 0, "check", "a.toml")
	wantAll(t, stdout, "0.4 mm is taken as the model awg26", "0.5 mm is taken as the model awg24")
}
