package main

import (
	"context"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"dslsim/internal/testkit"
)

const hostileName = `<b>&"=1+1`

// probe moves the slider to its end, and writes what the page showed before and after into its title.
const probe = `<script>
const look = () => [".name", ".rate", "#position"].map(s => document.querySelector(s).textContent).join("|");
const picture = () => document.querySelector("canvas").toDataURL();
addEventListener("load", () => {
  const [before, drawn, control] = [look(), picture(), document.getElementById("lambda")];
  control.value = control.max;
  control.dispatchEvent(new Event("input"));
  document.title = [before, look(), picture() !== drawn, document.querySelectorAll("b").length,
    [...document.images].every(i => i.naturalWidth > 0), performance.getEntriesByType("resource").length].join("|");
});
</script>`

func TestReportInBrowser(t *testing.T) {
	scratch(t, "s.toml", "name = '</title></script><b>'\n[system]\nprofile = 'adsl'\nmask = 'none'\n[[line]]\nname = '"+hostileName+"'\nlength_m = 5000\n"+
		"[[line]]\nname = '=cmd|../../x</script>'\nstart_m = 6000\nlength_m = 1000\n[perturbation]\nnoise_db = 20\n")
	call(t, 0, "run", "s.toml", "--out", "out", "--plot-format", "svg")
	if rows := readCSV("out/margins.csv"); rows[1][0] != hostileName || rows[2][0] != "'=cmd|../../x</script>" || strings.Contains(readText("out/rates.svg"), "<b>") {
		t.Errorf("names are written as %q", rows)
	}
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("skipped: chromium is not installed")
	}
	page := testkit.Must(filepath.Abs("page.html"))
	testkit.Must(0, os.WriteFile(page, []byte(readText("out/report.html")+probe), 0o666))
	profile := testkit.Must(os.MkdirTemp("", "chromium"))
	defer os.RemoveAll(profile) // its helpers may still be writing there, which t.TempDir would report
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync", "--user-data-dir=" + profile, "--dump-dom"}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium will not start as root with it
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, browser, append(args, "file://"+page)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	users := readCSV("out/users.csv")
	shown := func(row int) string { return regexp.QuoteMeta(hostileName+"|"+users[row][6][:3]) + `\d* Mbit/s[^|]*\|` }
	want := "^" + shown(1) + `λ = 0, noise \+0.00 dB\|` + shown(5) + `λ = 1, noise \+20.00 dB\|true\|0\|true\|0$`
	if title := html.UnescapeString(regexp.MustCompile(`<title>(.*?)</title>`).FindStringSubmatch(string(dom))[1]); !regexp.MustCompile(want).MatchString(title) {
		t.Errorf("the page showed %q\nwant %s", title, want)
	}
}
