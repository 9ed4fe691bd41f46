package config_test

import (
	"slices"
	"strings"
	"testing"

	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
)

// typed returns a key that was set from outside, as by --set.
func typed(text string, log *input.Log) config.Value {
	t := config.Parse("s.toml", "", log)
	t.Set([]string{"key"}, config.ParseLiteral(text), "--set")
	return t.Clone().Get("key")
}

func TestTheKeyDecidesHowAWordIsRead(t *testing.T) {
	var log input.Log
	for _, text := range []string{"998E17", "1e3", "007", "true", "1.50", "inf", "nan", "0x10", "1_000", "+5", "2024-01-31", "12:30:00", "1 # 2", "a b"} {
		if v := typed(text, &log); v.Text("") != text || v.Source() != text {
			t.Errorf("%s is read as the text %q, and written as %s", text, v.Text(""), v.Source())
		}
	}
	for text, want := range map[string]float64{"1e3": 1000, "007": 7, ".5": 0.5, "1_000": 1000, "-3": -3} {
		if got := typed(text, &log).Number(0, -1e4, 1e4); got != want {
			t.Errorf("%s is read as the number %g", text, got)
		}
	}
	if !typed("true", &log).Bool(false) || typed(`"007"`, &log).Text("") != "007" || !slices.Equal(typed("[1, 2.5]", &log).Numbers(0, 9), []float64{1, 2.5}) {
		t.Error("a truth value, a quoted text or a list is misread")
	}
	if err := log.Err(); err != nil {
		t.Error(err)
	}
}

func TestAChoiceThatLooksLikeANumber(t *testing.T) {
	var log input.Log
	choices := []string{"997", "998E17", "998E35"}
	for _, text := range []string{`998E17`, `"998e17"`, `"9.98E+19"`, `"99800000000000000000"`} {
		inFile := config.Parse("s.toml", "key = "+text, &log).Get("key")
		if a, b := inFile.Choice("", choices), typed(text, &log).Choice("", choices); a != "998E17" || b != a {
			t.Errorf("%s is %q in a file, and %q when set: %v", text, a, b, log.Err())
		}
	}
}

func TestFaultsNameTheirLineAndKey(t *testing.T) {
	const text = "name = '''\nx = 1\n'''\n[[line]]\nlength = 1\n[[line]] # [\nlength = \"2\"\nlenght = 3\nspan = [\n2, 1]\n"
	var log input.Log
	root := config.Parse("s.toml", text, &log)
	for _, line := range root.Get("line").Tables() {
		line.Get("length").Number(0, 0, 9)
		line.Get("span").Interval(0, 9)
		line.Done()
	}
	typed("true", &log).Number(0, 0, 9)
	for _, want := range []string{
		`s.toml:7: line[2].length: needs a number, without quotes or units, not the text "2"`,
		`s.toml:8: line[2].lenght: unknown key; did you mean "length"?`,
		`s.toml:9: line[2].span: the range is reversed`,
		`--set: key: needs a number, without quotes or units, not true`,
	} {
		if !strings.Contains(log.Err().Error(), want) {
			t.Errorf("no %q in:\n%v", want, log.Err())
		}
	}
}

func TestSetReachesItemsAndLeavesClonesAlone(t *testing.T) {
	var log input.Log
	root := config.Parse("s.toml", "[[a]]\nx = 1\n[[a]]\nx = 2\n", &log)
	before := root.Clone()
	for _, path := range []string{"a.3.x", "a.*.y"} {
		if err := root.Set(strings.Split(path, "."), config.Number(7), ""); err != nil {
			t.Fatal(err)
		}
	}
	for _, path := range []string{"a.5.x", "a.x", "a.1.x.y", "b.*.x"} {
		if root.Set(strings.Split(path, "."), config.Number(0), "") == nil {
			t.Errorf("%s was set", path)
		}
	}
	var got []float64
	for _, item := range append(root.Get("a").Tables(), before.Get("a").Tables()...) {
		got = append(got, item.Get("x").Number(0, 0, 9), item.Get("y").Number(0, 0, 9))
	}
	if want := []float64{1, 7, 2, 7, 7, 7, 1, 0, 2, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
