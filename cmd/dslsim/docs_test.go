package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```")
	link      = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInSlug = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// TestDocs checks each page's links, and works through it in an empty folder. A code block that names a
// file after its language is saved as that file. In an sh block every dslsim
// command is run, and so is every go command of a page that has saved a go.mod.
// A text block must be part of what they last printed; -update puts the most similar part in its place.
func TestDocs(t *testing.T) {
	root := testkit.Root(t)
	for _, page := range manual(root) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			for _, broken := range brokenLinks(page) {
				t.Errorf("the link %s leads nowhere", broken)
			}
			if testing.Short() && filepath.Base(page) != "README.md" {
				t.Skip("skipped: the short tests run the commands of the README only")
			}
			scratch(t)
			printed, ownModule := "", false
			for _, block := range codeBlock.FindAllStringSubmatch(readText(page), -1) {
				switch language, file, text := block[1], block[2], block[3]; {
				case file == "go.mod":
					testkit.Must(0, os.WriteFile(file, []byte(strings.Replace(text, "../dslsim", strconv.Quote(root), 1)), 0o666))
					testkit.Must(0, os.WriteFile("go.sum", []byte(readText(filepath.Join(root, "go.sum"))), 0o666))
					ownModule = true
				case file != "":
					testkit.Must(0, os.WriteFile(file, []byte(text), 0o666))
				case language == "toml":
					t.Errorf("this scenario has no file name, so it is not tested:\n%s", text)
				case language == "text" && !strings.Contains(printed, text) && *update:
					testkit.Must(0, os.WriteFile(page, []byte(strings.Replace(readText(page), text, likeness(printed, text), 1)), 0o666))
				case language == "text" && !strings.Contains(printed, text):
					t.Errorf("the page shows\n%s\nbut the command printed\n%s", text, printed)
				case language == "sh":
					for line := range strings.Lines(text) {
						line, _, _ = strings.Cut(line, "#")
						if args := strings.Fields(line); len(args) > 0 && args[0] == "dslsim" {
							printed, _ = call(t, 0, args[1:]...)
						} else if len(args) > 0 && args[0] == "go" && ownModule {
							printed = goCommand(t, args[1:]...)
						}
					}
				}
			}
		})
	}
}

// brokenLinks lists the links of a page whose file or heading does not exist.
func brokenLinks(page string) (broken []string) {
	for _, match := range link.FindAllStringSubmatch(prose(page), -1) {
		target, file, anchor := page, match[1], match[2]
		if file != "" {
			target = filepath.Join(filepath.Dir(page), file)
		}
		if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(target), anchor) {
			broken = append(broken, match[0][1:])
		}
	}
	return broken
}

// anchors names a page's headings as GitHub does.
func anchors(page string) (slugs []string) {
	for _, match := range heading.FindAllStringSubmatch(prose(page), -1) {
		slugs = append(slugs, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return slugs
}

func prose(page string) string { return codeBlock.ReplaceAllString(readText(page), "") }

func TestBrokenLinksAreFound(t *testing.T) {
	scratch(t)
	testkit.Must(0, os.WriteFile("b.md", []byte("## Many λ, and `two.json`\n```sh\n# comment\n```\n"), 0o666))
	testkit.Must(0, os.WriteFile("a.md", []byte("# Top\n[](#top) [](b.md) [](b.md#many-λ-and-twojson) [](https://go.dev/#x) [](#end) [](b.md#top) [](b.md#comment) [](c.md)"), 0o666))
	if got, want := brokenLinks("a.md"), []string{"(#end)", "(b.md#top)", "(b.md#comment)", "(c.md)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// manual lists the README and every page under docs.
func manual(root string) (pages []string) {
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/*/*.md"} {
		pages = append(pages, testkit.Must(filepath.Glob(filepath.Join(root, pattern)))...)
	}
	return pages
}

// likeness returns the lines of a text from the one that begins most like a block's first, to the one most like its last.
func likeness(text, block string) string {
	nearest := func(lines []string, to string) (best int) {
		shared := func(line string) (n int) {
			for n < min(len(line), len(to)) && line[n] == to[n] {
				n++
			}
			return n
		}
		for n, line := range lines {
			if shared(line) > shared(lines[best]) {
				best = n
			}
		}
		return best
	}
	lines, old := slices.Collect(strings.Lines(text)), slices.Collect(strings.Lines(block))
	lines = lines[nearest(lines, old[0]):]
	return strings.Join(lines[:min(len(lines), max(len(old), nearest(lines, old[len(old)-1])+1))], "")
}

// goCommand runs the go tool. It may fetch the go.mod files of modules that no build needs.
func goCommand(t *testing.T, args ...string) string {
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Env = append(os.Environ(), "GOWORK=off")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}
