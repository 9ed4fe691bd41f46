package table

import (
	"fmt"
	"strings"
	"testing"

	"dslsim/internal/files/input"
)

var unitLayout = Layout{
	Columns: WithFrequency(Column{"name"}, Column{"length_m"}, Column{"length_ft"}, Column{"target_mbps", "target_mbit_s"},
		Column{"hlog_db", "hlog"}, Column{"qln_dbm_hz", "qln"}, Column{"gain"}, Column{"gain_db"}, Column{"count"}, Column{"cable"}),
	Required: [][]int{{Hz, KHz, MHz, AfterFrequency + 1, AfterFrequency + 2}},
}

// describe lists each row's line and cells, and then any errors.
func describe(text string) string {
	var log input.Log
	var words []string
	for r := Open("t", text, unitLayout, &log); r != nil && r.Next(); {
		words = append(words, fmt.Sprint(r.Line()))
		for c, column := range unitLayout.Columns {
			if r.Text(c) != "" {
				words = append(words, column[0]+"="+r.Text(c))
			}
		}
	}
	if log.Err() != nil {
		words = append(words, log.Err().Error())
	}
	return strings.Join(words, " ")
}

func TestRowOfUnits(t *testing.T) {
	for text, want := range map[string]string{
		"name,length,target\n-,(ft),Mbit/s\na,1,2":       "3 name=a length_ft=1 target_mbps=2",
		"Frequency;QLN;T\n\nkHz;[dBm/Hz];°C\n1;2;3":      "4 frequency_khz=1 qln_dbm_hz=2",
		"freq gain\nMHz dB\n1 2":                         "3 frequency_mhz=1 gain_db=2",
		"# freq gain\n# Hz linear\n1 2":                  "3 frequency_hz=1 gain=2",
		"Length (m)\tcount\thlog\nmetres\t\tdB\n1\t2\t3": "3 length_m=1 hlog_db=3 count=2",
		"length_m,count\n[-],[1]\n1,2":                   "3 length_m=1 count=2",
		"length,length\nft,m\n1,2":                       "3 length_m=2 length_ft=1",
		// These first rows are data.
		"name,length_m\nm,5":             "2 name=m length_m=5",
		"name,length_m\nft,":             "2 name=ft",
		"name,length_m\n(spare),-":       "2 name=(spare) length_m=-",
		"name,length_m,hlog\ndB,N/A,N/A": "2 name=dB length_m=N/A hlog_db=N/A",
		"name,length_m,note\nAnn,,m":     "2 name=Ann",
		"length_m,hlog\n500 m,3 dB":      "2 length_m=500 m hlog_db=3 dB",
	} {
		if got := describe(text); got != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
}

func TestWrongUnitsAreRefused(t *testing.T) {
	for _, pair := range [][2]string{{"length_ft", "m"}, {"LengthFt", "km"}, {"length", "miles"}, {"length", "[furlong]"}, {"target_mbps", "kbit/s"},
		{"target", "MB/s"}, {"hlog_db", "0.1 dB"}, {"hlog", "1/10 dB"}, {"hlog", "linear"}, {"qln", "dBm"}, {"count", "%"}} {
		got := describe(fmt.Sprintf("f,%s\nHz,%s\n1,2\n", pair[0], pair[1]))
		if !strings.HasPrefix(got, "t:2: the ") || !strings.Contains(got, `"`+pair[1]+`"`) {
			t.Errorf("%q gave %q", pair, got)
		}
	}
}

// A row with a number in it is never taken for units.
func FuzzUnits(f *testing.F) {
	f.Add("length", "ft")
	f.Add("hlog", "[0.1 dB]")
	f.Fuzz(func(t *testing.T, header, unit string) {
		describe(header + "\n" + unit + "\n1\n")
		if strings.ContainsAny(unit, "\",\n") {
			return
		}
		if got := describe("length_m,hlog\n7," + unit); !strings.HasPrefix(got, "2 length_m=7") {
			t.Fatalf("%q gave %q", unit, got)
		}
	})
}
