package main

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"dslsim/internal/testkit"
)

const hostileName = `<b>&"=1+1`

// phone holds a report in a frame 390 px wide, works its controls, and writes what it saw into its own title.
const phone = `<!DOCTYPE html><meta charset="utf-8"><title></title><iframe width="390" height="800" style="border: 0" srcdoc="%s"></iframe><script>
addEventListener("load", () => {
  const page = frames[0].document, one = s => page.querySelector(s), all = s => [...page.querySelectorAll(s)];
  const texts = s => all(s).map(e => e.textContent);
  const look = () => ({ position: one("#position").textContent, rates: texts("#rates li"), margins: texts("#margins li"), spectra: texts("#spectra li") });
  const pictures = () => all("canvas").map(c => c.toDataURL());
  const point = (chart, type, pointerType, share) => {
    const canvas = one(chart + " canvas"), box = canvas.getBoundingClientRect();
    canvas.dispatchEvent(new PointerEvent(type, { pointerType, clientX: box.left + share * box.width, clientY: box.top + 50 }));
    return look();
  };
  const click = s => { one(s).click(); return look(); };
  const seen = { start: look() }, drawn = pictures();
  one("#lambda").value = one("#lambda").max;
  one("#lambda").dispatchEvent(new Event("input"));
  seen.slid = look();
  seen.redrawn = pictures().every((picture, n) => picture !== drawn[n]);
  seen.mouse = point("#rates", "pointermove", "mouse", 0);
  seen.touch = point("#margins", "pointerdown", "touch", 1);
  seen.tone = point("#spectra", "pointerdown", "touch", 1);
  seen.unticked = click("#picker input");
  seen.all = click("#pick-all");
  seen.none = click("#pick-none");
  seen.again = click("#pick-first");
  all("details").forEach(d => { d.open = true; });
  seen.overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
  seen.opening = [...page.body.children].slice(0, 4).map(e => e.id || e.tagName).join(" ");
  seen.markup = all("b").length;
  seen.broken = [...page.images].filter(i => i.naturalWidth === 0).length;
  seen.fetched = frames[0].performance.getEntriesByType("resource").length;
  document.title = JSON.stringify(seen);
});
</script>`

// A view is what the page shows at one moment.
type view struct {
	Position                string
	Rates, Margins, Spectra []string
}

// A visit is what phone saw.
type visit struct {
	Start, Slid, Mouse, Touch, Tone, Unticked, All, None, Again view

	Redrawn                           bool
	Opening                           string
	Overflow, Markup, Broken, Fetched int
}

// inBrowser opens a report in a harness, and returns what that wrote into its title.
func inBrowser[T any](t *testing.T, harness, report string) (seen T) {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("skipped: chromium is not installed")
	}
	page := testkit.Must(filepath.Abs("page.html"))
	testkit.Must(0, os.WriteFile(page, fmt.Appendf(nil, harness, html.EscapeString(readText(report))), 0o666))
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
	title := html.UnescapeString(regexp.MustCompile(`<title>(.*?)</title>`).FindStringSubmatch(string(dom))[1])
	if err := json.Unmarshal([]byte(title), &seen); err != nil {
		t.Fatalf("the controls could not be worked: %v", err)
	}
	return seen
}

// browse works a report's controls on a phone, and checks what must hold of every page.
func browse(t *testing.T, report string) visit {
	seen := inBrowser[visit](t, phone, report)
	if seen.Overflow > 0 || seen.Markup+seen.Broken+seen.Fetched > 0 || seen.Opening != "H1 verdict contents lead" {
		t.Errorf("the page opens with %s, is %d px too wide, and has %d injected elements, %d broken pictures and %d downloads", seen.Opening, seen.Overflow, seen.Markup, seen.Broken, seen.Fetched)
	}
	return seen
}

func TestReportInBrowser(t *testing.T) {
	testkit.Slow(t)
	scratch(t, "s.toml", "name = '</title></script><b>'\n[system]\nprofile = 'adsl'\nmask = 'none'\n[[line]]\nname = '"+hostileName+"'\nlength_m = 5000\n"+
		"[[line]]\nname = '=cmd|../../x</script>'\nstart_m = 6000\nlength_m = 1000\n[perturbation]\nnoise_db = 20\n")
	call(t, 0, "run", "s.toml", "--out", "out", "--plot-format", "svg")
	if rows := readCSV("out/margins.csv"); rows[1][0] != hostileName || rows[2][0] != "'=cmd|../../x</script>" || strings.Contains(readText("out/rates.svg"), "<b>") {
		t.Errorf("names are written as %q", rows)
	}
	seen, users := browse(t, "out/report.html"), readCSV("out/users.csv")
	expect := func(control string, v view, position string, row int) {
		rate, margin := users[row][slices.Index(users[0], "mbps")], users[row][slices.Index(users[0], "snr_margin_db")]
		if v.Position != position || len(v.Rates) != 2 || !strings.HasPrefix(v.Rates[0], hostileName+": "+rate[:3]) || !strings.HasPrefix(v.Margins[0], hostileName+": "+margin[:3]) {
			t.Errorf("%s: the page showed %q, want %s Mbit/s and %s dB", control, v, rate, margin)
		}
	}
	const start, end = "At the start", "When the noise has risen by 20 dB"
	expect("start", seen.Start, start, 1)
	expect("slider", seen.Slid, end, 5)
	expect("mouse", seen.Mouse, start, 1)
	expect("touch", seen.Touch, end, 5)
	if !seen.Redrawn {
		t.Error("the slider leaves a chart as it was")
	}
	if got := seen.Tone.Spectra; got[0] != hostileName+": no power at 1.100 MHz" || !strings.HasSuffix(got[1], "dBm/Hz at 1.100 MHz") {
		t.Errorf("the last tone reads %q", got)
	}
	if !slices.Equal(seen.Unticked.Rates, seen.Touch.Rates[1:]) {
		t.Errorf("without its first line the chart lists %q", seen.Unticked.Rates)
	}
}

func TestALargeBinderStartsWithTheLinesThatMatter(t *testing.T) {
	testkit.Slow(t)
	scenario := "[system]\nprofile = 'adsl'\nbands_khz = [[140, 300]]\n[perturbation]\nnoise_db = 60\n[remedy]\nlines = ['" + strings.Repeat("long", 30) + "1']\n"
	for n := 1; n <= 25; n++ {
		scenario += fmt.Sprintf("[[line]]\nname = '%s%d'\nlength_m = %d\n", strings.Repeat("long", 30), n, 2000+100*n)
	}
	scratch(t, "s.toml", scenario)
	call(t, 0, "run", "s.toml", "--out", "out")
	seen := browse(t, "out/report.html")
	if first := seen.Start.Rates; len(first) != 4 || !strings.Contains(first[0], "long25:") || !strings.Contains(first[3], "long1:") {
		t.Errorf("the page starts with %q", first)
	}
	if len(seen.All.Rates) != 25 || len(seen.None.Rates) != 0 || len(seen.Again.Rates) != 4 {
		t.Errorf("the buttons pick %d, %d and %d lines", len(seen.All.Rates), len(seen.None.Rates), len(seen.Again.Rates))
	}
}

// desktop measures a page as it opens at 1280 px, follows its last link, and then narrows it to a phone's width.
const desktop = `<!DOCTYPE html><meta charset="utf-8"><title></title><iframe width="1280" height="800" style="border: 0" srcdoc="%s"></iframe><script>
addEventListener("load", () => {
  const page = frames[0].document, root = page.documentElement, seen = { height: root.scrollHeight };
  const link = [...page.querySelectorAll("#contents a")].pop();
  link.addEventListener("click", e => e.preventDefault());
  link.click();
  seen.reached = page.querySelector(link.hash).open ?? true;
  document.querySelector("iframe").width = 390;
  seen.overflow = root.scrollWidth - root.clientWidth;
  document.title = JSON.stringify(seen);
});
</script>`

func TestEveryPageOpensShortAndTheTerminalFitsAScreen(t *testing.T) {
	testkit.Slow(t)
	for _, lines := range []int{1, 4, 50} {
		scenario := "[system]\nprofile = 'adsl'\nbands_khz = [[140, 300]]\n[perturbation]\nnoise_db = 60\n"
		for n := range lines {
			scenario += fmt.Sprintf("[[line]]\nlength_m = %d\ntarget_mbps = 0.5\n", 2000+50*n)
		}
		t.Run(fmt.Sprint(lines, " lines"), func(t *testing.T) {
			scratch(t, "s.toml", scenario)
			for _, command := range []string{"run", "vary --set system.noise_dbm_hz=-140,-110,-80", "study --draws 2 --seed 1", "compare"} {
				out := strings.Fields(command)[0]
				text, _ := call(t, 0, append(strings.Fields(command), "s.toml", "--out", out)...)
				seen := inBrowser[struct {
					Height, Overflow int
					Reached          bool
				}](t, desktop, out+"/report.html")
				if rows := strings.Count(text, "\n"); seen.Height > 4000 || seen.Overflow > 0 || !seen.Reached || lines <= 4 && rows > 40 {
					t.Errorf("%s prints %d rows, and its page is %+v", out, rows, seen)
				}
			}
		})
	}
}
