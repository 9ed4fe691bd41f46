package input

import (
	"slices"
	"strings"
	"testing"
)

func TestSavedWorkbooks(t *testing.T) {
	for name, want := range map[string]string{
		"date":       "a\t900\t2026-01-10\n",
		"accounting": "a\t900\t7\n",
		"line-break": "\ttarget (Mbps)\n",
		"error-name": "\n#REF!\t900",
	} {
		if text, _, err := Read("../../../testdata/misread/"+name+".xlsx", testLimit); err != nil || !strings.Contains(text, want) {
			t.Errorf("%s: %q, %v", name, text, err)
		}
	}
}

func TestDateFormats(t *testing.T) {
	dates := []string{"yyyy-mm-dd", "mm:ss.0", "[h]", "[$-409]D-MMM", `"no. 0" d`, `[$-F800]dddd\,\ mmmm`}
	numbers := []string{"General", "General m", "@", "0.0 dBm", `_D_M0`, `*s0`, `\m0`, `"days "0`, "[Red]0", "[$DM-407] #", "0.0E+00"}
	for _, code := range slices.Concat(dates, numbers) {
		if isDateFormat(code) != slices.Contains(dates, code) {
			t.Errorf("%s is misread", code)
		}
	}
	dates = strings.Fields("14 22 27 36 45 47 50 58 71 81")
	for _, id := range append(strings.Fields("0 13 23 26 37 44 48 49 59 70 164"), dates...) {
		if isBuiltInDate(id) != slices.Contains(dates, id) {
			t.Errorf("built-in format %s is misread", id)
		}
	}
}

func TestEscapesAndErrors(t *testing.T) {
	for stored, want := range map[string]string{"a_x000D__x000a_b": "a b", "_x005F_x000D_": "_x000D_", "_xD83D__xDE00_": "😀", "a_x1_": "a_x1_"} {
		if got := oneLine(stored); got != want {
			t.Errorf("%s is read as %q", stored, got)
		}
	}
	faults := strings.Fields("#REF! #N/A #DIV/0! #NAME? #SPILL! #WERT! #¡VALOR!")
	for _, text := range append(strings.Fields("# #1 #A #note! REF! N/A"), faults...) {
		if IsCellError(text) != slices.Contains(faults, text) {
			t.Errorf("%s is misread", text)
		}
	}
}

func TestChoosingASheet(t *testing.T) {
	rows := func(value string, n int) string { return strings.Repeat(`<row><c><v>`+value+`</v></c></row>`, n) }
	// The damage at the end of the long sheet shows whether it is read that far.
	f, err := open("f", []byte(workbook(" "+rows("0", 1), rows("1", 4)+"<row>", rows("2", 1))), testLimit)
	if err != nil || !slices.Equal(f.Sheets(), []string{"S1", "S2"}) {
		t.Fatal(f.Sheets(), err)
	}
	f.MostRows = 3
	if text, notes, err := f.Sheet("s0"); text != "0\n" || notes != nil || err != nil {
		t.Errorf("by name: %q, %q, %v", text, notes, err)
	}
	if text, notes, err := f.Text(func(text string) bool { return text[0] == '2' }); text != "2\n" || len(notes) != 1 || err != nil {
		t.Errorf("by content: %q, %q, %v", text, notes, err)
	}
	for name, want := range map[string]string{"S1": "more than 3 rows", "S9": `its sheets are ["S1" "S2"]`} {
		if _, _, err := f.Sheet(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
