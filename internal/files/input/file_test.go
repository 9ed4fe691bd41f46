package input

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

const testLimit = 1 << 20

func unpack(path string, data []byte, limit int64) (string, []string, error) {
	f, err := open(path, data, limit)
	if err != nil {
		return "", nil, err
	}
	return f.Text(nil)
}

// columnLetters names a column: 0 is A, and 26 is AA.
func columnLetters(column int) string {
	if column < 0 {
		return ""
	}
	return columnLetters(column/26-1) + string(rune('A'+column%26))
}

func gz(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	io.WriteString(w, text)
	w.Close()
	return b.String()
}

func zipOf(parts map[string]string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for name, text := range parts {
		f, _ := w.Create(name)
		io.WriteString(f, text)
	}
	w.Close()
	return b.String()
}

// workbook has a sheet for each text of rows. One that begins with a space is hidden.
// Its styles are plain, a percentage, a date and a level.
func workbook(sheets ...string) string {
	parts := map[string]string{
		stylesPart: `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0 dBm"/></numFmts>
			<cellXfs><xf/><xf numFmtId="9"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
		stringsPart: `<sst count="99999999999999"><si><t>東京</t><rPh><t>トウキョウ</t></rPh></si><si><r><t>a,</t></r><r><t>"b</t></r></si>
			<si><t>` + strings.Repeat("x", 30000) + `</t></si></sst>`,
	}
	list, relations := "", `<Relationship Id="b" Type="x/sharedStrings" Target="/xl/sharedStrings.xml"/>`
	for n, rows := range sheets {
		state := "visible"
		if strings.HasPrefix(rows, " ") {
			state = "hidden"
		}
		list += fmt.Sprintf(`<sheet name="S%d" state="%s" r:id="r%[1]d"/>`, n, state)
		relations += fmt.Sprintf(`<Relationship Id="r%d" Target="worksheets/%[1]d.xml"/>`, n)
		parts[fmt.Sprintf("xl/worksheets/%d.xml", n)] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
	}
	parts[workbookPart] = `<workbook xmlns:r="r"><sheets>` + list + "</sheets></workbook>"
	parts[relationsPart] = "<Relationships>" + relations + "</Relationships>"
	return zipOf(parts)
}

func TestPackedFiles(t *testing.T) {
	const one = `<row><c><v>1</v></c></row>`
	for name, c := range map[string]struct{ data, text, note string }{
		"gzip":         {gz("\ufeffa,b\r\n") + gz("1,2"), "a,b\n1,2", ""},
		"gzipped xlsx": {gz(workbook(one)), "1\n", ""},
		"numbers": {workbook(`<row r="2"><c s="1"><v>0.855</v></c><c s="3"><v>-0.30000000000000004</v></c><c><f>A2</f><v>1.5E-20</v></c><c><v>1.1000000000000001</v></c></row>`),
			"\n0.855\t-0.30000000000000004\t1.5E-20\t1.1\n", ""},
		"text": {workbook(`<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><r><t>00</t></r><r><t>7&#10;x</t></r></is></c><c t="b"><v>1</v></c><c s="2"><v>45292</v></c></row>`),
			"東京\t\"a,\"\"b\"\t007 x\ttrue\t2024-01-01\n", ""},
		"sparse":           {workbook(one + `<row r="1048576"><c r="XFD1048576"><v>2</v></c></row>`), "1\t" + strings.Repeat("\n", maxRows-1) + "\t2\n", ""},
		"sheets":           {workbook(` <row><c><v>9</v></c></row>`, "", `<row><c t="s"><v>0</v></c></row>`, one, one), "1\n", `5 sheets, only "S3"`},
		"formula":          {workbook(`<row r="2"><c><f>1+1</f><v/></c></row>`), "\n" + uncalculated + "\n", "f:2: a formula"},
		"formulas of text": {workbook(`<row><c t="str"><f>""</f><v/></c><c t="str"><f>1+1</f></c></row>`), uncalculated + "\n", "f:1: a formula"},
		"numbers as text":  {workbook(`<row><c t="s"><v>0</v></c></row>`, `<row><c t="str"><v>1,5</v></c></row>`), "1,5\n", `only "S1"`},
		"merged":           {workbook(one + `<mergeCell ref="A1:A3"/>`), "1\n", "f:1: cells are merged"},
	} {
		text, notes, err := unpack("f", []byte(c.data), testLimit)
		if note := strings.Join(notes, ""); err != nil || text != c.text || !strings.Contains(note, c.note) || c.note == "" && note != "" {
			t.Errorf("%s: %.200q, %q, %v", name, text, notes, err)
		}
	}
}

func TestPackedFilesAreRefused(t *testing.T) {
	var diagonal strings.Builder
	for column := range 2000 {
		fmt.Fprintf(&diagonal, `<row><c r="%s"><v>1</v></c></row>`, columnLetters(column))
	}
	const large = "once expanded, the file is larger"
	for n, c := range [][2]string{
		{gz(strings.Repeat("1", testLimit+1)), large},
		{workbook(strings.Repeat("<row/>", testLimit)), large},
		{workbook(strings.Repeat(`<row><c t="s"><v>2</v></c></row>`, 100)), large},
		{workbook(diagonal.String()), large},
		{gz("a,b\n1,2\n")[:20], "cut short"},
		{gz(gz("a")), "gzipped file, not text"},
		{gz(strings.Repeat("\x00", 257) + "ustar\x00"), "tar archive"},
		{"\xd0\xcf\x11\xe0", ".xls"},
		{zipOf(map[string]string{"content.xml": ""}), ".ods"},
		{zipOf(map[string]string{"a.csv": ""}), "a zip archive"},
		{workbook(""), "no visible sheet"},
		{workbook("<row><c><v>1</v></c></row><row>"), "cannot be read"},
		{workbook(`<row><c t="s"><v>-1</v></c></row>`), "missing"},
		{workbook(`<row r="2"/><row r="1"/>`), "out of order"},
		{workbook(`<row r="2000000000"/>`), "past the last"},
		{workbook(strings.Repeat("<a>", 200)), "nested"},
	} {
		if _, _, err := unpack("f", []byte(c[0]), testLimit); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("case %d gave %v, want %q", n, err, c[1])
		}
	}
}

func TestGarbledTextGetsANote(t *testing.T) {
	for page, names := range map[encoding.Encoding]string{
		charmap.Windows1251: "Линия Дом ул Київ", charmap.KOI8R: "Линия дом", charmap.CodePage866: "Линия Москва", charmap.Windows1253: "Αθήνα",
		charmap.Windows1255: "שלום", charmap.Windows1256: "القاهرة", charmap.Windows1250: "Białystok", simplifiedchinese.GBK: "北京 线1 用户A 上海路",
		traditionalchinese.Big5: "台北 線路", japanese.ShiftJIS: "東京 ライン", korean.EUCKR: "서울",
		charmap.Windows1252: "Müller Größe Süßöl Straße créée «Été» Œuvre à L’Haÿ ¿Dónde? Ñuñoa nº1 São ligações Å Ø Ærø Øverås Jääöljy Hämeenpää " +
			"Þórður þýðing þú æð 20°C ±½° µm² 2×Ø €/m³ „Öl“ ————",
	} {
		for name := range strings.FieldsSeq(names) {
			data, err := page.NewEncoder().String("name\n" + name + ",1\n")
			if err != nil {
				t.Fatal(name, err)
			}
			_, notes, _ := unpack("f", []byte(data), testLimit)
			if noted := len(notes) == 1 && strings.HasPrefix(notes[0], "f:2: "); noted == (page == charmap.Windows1252) {
				t.Errorf("%s in %v: %q", name, page, notes)
			}
			if _, notes, _ := unpack("f", []byte(name), testLimit); notes != nil {
				t.Errorf("%s in UTF-8: %q", name, notes)
			}
		}
	}
}

// Any sheet is refused, or gives a text of bounded size.
func FuzzWorkbook(f *testing.F) {
	f.Add(`<row r="2"><c r="B2" s="2"><f>A1</f><v>1.5</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t>a</t></is></c></row><mergeCell ref="A1:A3"/>`)
	f.Fuzz(func(t *testing.T, rows string) {
		for _, data := range []string{rows, workbook(rows)} {
			if text, _, _ := unpack("f", []byte(data), testLimit); len(text) > 3*testLimit+maxRows {
				t.Fatalf("the text has %d bytes", len(text))
			}
		}
	})
}
