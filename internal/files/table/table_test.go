package table

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"dslsim/internal/files/input"
)

var layout = Layout{Columns: []Column{{"tone"}, {"user"}, {"level_db"}}, Required: [][]int{{0}, {1}, {2}}}

func read(data string) (string, error) {
	text, err := input.Decode([]byte(data))
	if err != nil {
		return "", err
	}
	var log input.Log
	var rows strings.Builder
	for t := Open("t.csv", text, layout, &log); t != nil && t.Next(); {
		tone, _ := t.Index(0, 5000)
		level, _ := t.Number(2)
		fmt.Fprintf(&rows, "%d|%s|%g ", tone, Unguard(t.Text(1)), level)
	}
	return rows.String(), log.Err()
}

func TestSavedFormsReadAlike(t *testing.T) {
	const clean, want = "tone,user,level_db\n1,Müller,-1.5\n2,\"=a,\"\"b\",2000\n", `1|Müller|-1.5 2|=a,"b|2000 `
	encoded := func(text string, err error) string { return text }
	for name, text := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"), "no end": strings.TrimSpace(clean),
		"UTF-16":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)),
		"UTF-16 unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(clean)),
		"Windows-1252":    encoded(charmap.Windows1252.NewEncoder().String(clean)),
		"semicolons":      "sep=;\nTone;User;Level (dB)\n1;Müller;-1,500\n;;\n2,0;\"'=a,\"\"b\";2e3\n",
		"tabs and title":  "Tone and user level db\n\nnote\tLEVEL_DB\tuser\ttone\t\n5\" pipe\t −1,5 \tMüller\t1\n\n# remark\n\t2000\t=a,\"b\t2\n",
		"comments":        "tone,user,level_db\n# 9,\"x,1\n1,Müller,-1.5\n# a, b, c, d\n2,\"=a,\"\"b\",2000\n",
		"a note first":    "note,tone,user,level_db\n# 1 of 2,1,Müller,-1.5\n\"two\nlines\",2,\"=a,\"\"b\",2000\n",
		"numpy":           "# tone user level_db snr\n1 Müller -1.5 3\n2 =a,\"b 2000 3\n",
		"spaces":          "  tone  user  level_db\n 1  Müller  -1.5\n 2  =a,\"b  2000 \n",
	} {
		if got, err := read(text); got != want || err != nil {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for rows, want := range map[string]string{
		"1,a,NaN":                "t.csv:2: level_db is \"NaN\": a finite",
		"1,a,1,5":                "t.csv:2: the row has 4 cells",
		"1,a,\"1,234\"":          "t.csv:2: \"1,234\" is ambiguous",
		"1,a,\"1,5\"\n2,a,1.234": "line 3 has a decimal point",
		"1.000,a,1":              "may separate thousands",
		"1.5,a,1\n-1,a,x":        "t.csv:3: level_db",
		"1,\"a,1\n2,b,2":         "t.csv:2: a quote is opened",
		"1,a,\"\n2,b,\"":         "t.csv:2: a quote opened here takes in the next row",
		"1,a":                    "a number is needed",
	} {
		if _, err := read("tone,user,level_db\n" + rows); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", rows, err, want)
		}
	}
	for text, want := range map[string]string{"tone,user\n": "t.csv:1: no header row names these columns: level_db", "tone,user,level_db,Tone\n": "given twice", "tone;user;level_db\n1;a;1.250": "ambiguous", "PK\x03\x04": "workbook", "tone user level_db\n1 2": "no cell can be empty",
		"tone,user,level_db,note\n1,a,1,\"see\n2,b,2,\"": "takes in the next row"} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func TestDoubtsGetAWarning(t *testing.T) {
	layout := Layout{Columns: []Column{{"tone"}, {"noise"}, {"mask"}}, Required: [][]int{{0}, {1}}, Optional: [][]int{{2}}}
	for text, want := range map[string]string{
		"tone,noise,max\n1,0.5,2\n":               `"max" are ignored, and there is no column mask`,
		"tone,noise,mask\n1,0.5,2\n2,0.":          "t.csv:3: only this last row",
		"tone,mask,noise,note\n1,2,0,25\n":        "if those are decimals after a comma",
		"tone,noise,note\n1,0.5,good\n":           `the column "note" is not used`,
		"tone,noise,mask\n1,0.5\n2,1,3\n3,1\n":    "",
		"tone,mask,noise,snr\n1,2,3,25\n2,2,.5,1": `the column "snr" is not used`,
	} {
		var log input.Log
		for r := Open("t.csv", text, layout, &log); r.Next(); {
			r.Text(0)
			r.Number(1)
			r.Text(2)
		}
		if got := strings.Join(log.Warnings, ""); log.Err() != nil || !strings.Contains(got, want) || strings.Contains(got, "decimals") != strings.Contains(want, "decimals") || want == "" && got != "" {
			t.Errorf("%q gave %q, %v", text, got, log.Err())
		}
	}
}

// Any name is written as a cell that is no formula, and reads back as itself.
func FuzzCell(f *testing.F) {
	for _, name := range []string{"=1+1", `<b>&"`, "'quoted", "-1", "@x;=2", "a,b"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if _, err := read(name); err == nil && !strings.Contains(input.Fold(name), "leveldb") {
			t.Fatal("text without a header was read as a table")
		}
		if decoded, err := input.Decode([]byte(name)); err != nil || decoded != name || name != strings.TrimSpace(name) {
			return
		}
		got, err := read("tone,user,level_db\n1," + Cell(name) + ",2\n")
		if err != nil || got != "1|"+name+"|2 " || strings.IndexAny(strings.TrimPrefix(Cell(name), `"`), "=+-@") == 0 {
			t.Fatalf("%q is written %q and read %q, %v", name, Cell(name), got, err)
		}
	})
}
