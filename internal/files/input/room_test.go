package input

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dslsim/internal/numeric/mem"
)

func TestPaddedGzip(t *testing.T) {
	zeros := strings.Repeat("\x00", 1000)
	for _, data := range []string{gz("a,b") + "\x00", gz("a,b") + zeros, gz("a,") + zeros + gz("") + gz("b") + zeros} {
		if text, _, err := unpack("f", []byte(data), testLimit); text != "a,b" || err != nil {
			t.Errorf("%q, %v", text, err)
		}
	}
	if _, _, err := unpack("f", []byte(gz("a,b")+zeros+"1,2"), testLimit); err == nil {
		t.Error("data after the padding are dropped in silence")
	}
}

func TestFilesThatCannotFitAreRefused(t *testing.T) {
	const left, n = 5 << 20, 100_000
	room = func(int64) mem.Limit { return mem.Limit{Bytes: left, Source: "a test"} }
	defer func() { room = mem.Room }()
	many := func(part string) string { return strings.Repeat(part, n) }
	for name, c := range map[string]struct {
		data  string
		limit int64
		fits  bool
	}{
		"a table":         {strings.Repeat("100,a,b,1.2345678901234567e-09\n", n/5), MaxData, true},
		"empty lines":     {"a" + many("\n"), MaxData, true},
		"one line":        {many("0123456789"), MaxData, false},
		"gzip":            {gz(many(many("a")[:30]))[:2500], MaxData, false}, // its end is never reached
		"workbook":        {workbook(many("<row></row>") + "<"), MaxData, false},
		"shared text":     {workbook(strings.Repeat(`<row><c t="s"><v>2</v></c></row>`, 100)), MaxData, false},
		"Windows-1252":    {many("\x80\x80\x80\x80\x80\x80\x80"), MaxData, false},
		"rows":            {many("1,1\n"), MaxData, false},
		"empty cells":     {many(","), MaxData, false},
		"a quoted list":   {`nData="` + strings.Repeat(" F F F F F F F F F F\n", n/10), MaxData, false},
		"a list in JSON":  {`{"data":[` + strings.Repeat("1,1,1,1,1,1,1,1,1,1,\n", n/10), MaxData, false},
		"objects in JSON": {many(`{"":1}`), MaxData, false},
		"MPS":             {"ROWS\n" + strings.Repeat(" c r 1 s 1\n", n/5), MaxData, false},
		"TOML":            {strings.Repeat("a.b.c.d.e=1\n", n/50), MaxTOML, false},
	} {
		path := filepath.Join(t.TempDir(), "f")
		if err := os.WriteFile(path, []byte(c.data), 0o666); err != nil {
			t.Fatal(err)
		}
		_, _, err := Read(path, c.limit)
		if c.fits != (err == nil) || err != nil && !strings.Contains(err.Error(), "has 5 MB left (a test)") {
			t.Errorf("%s: %v", name, err)
		}
	}
}
