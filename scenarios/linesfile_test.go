package scenarios_test

import (
	"archive/zip"
	"io"
	"strings"
	"testing"

	"dslsim/internal/testkit"
	"dslsim/scenarios"
)

func TestALongSheetIsRefusedBeforeItsEnd(t *testing.T) {
	var book strings.Builder
	w := zip.NewWriter(&book)
	for name, text := range map[string]string{
		"xl/workbook.xml":            `<workbook xmlns:r="r"><sheets><sheet name="S" r:id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Target="worksheets/sheet1.xml"/></Relationships>`,
		// The sheet is cut short, which a reader that reached its end would report.
		"xl/worksheets/sheet1.xml": `<worksheet><sheetData><row><c t="str"><v>length_m</v></c></row>` + strings.Repeat(`<row><c><v>900</v></c></row>`, 11_000),
	} {
		testkit.Must(io.WriteString(testkit.Must(w.Create(name)), text))
	}
	testkit.Must(0, w.Close())
	for _, sheet := range []string{"", "lines_sheet = 'S'\n"} {
		_, err := scenarios.Load(folder(t, "s.toml", sheet+"lines_file = 'l.xlsx'\n[system]\nprofile = 'adsl'\n", "l.xlsx", book.String()))
		if err == nil || !strings.Contains(err.Error(), "more than 10000 rows, which is past the limit of 1000 lines") {
			t.Errorf("%q: %v", sheet, err)
		}
	}
}
