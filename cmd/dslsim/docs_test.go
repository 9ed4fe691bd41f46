package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"dslsim/internal/testkit"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```")
	link      = regexp.MustCompile(`\]\(([^)#:]+)[)#]`)
)

// TestDocs works through each page in an empty folder. A code block that names a
// file after its language is saved as that file. In an sh block every dslsim
// command is run, and so is every go command of a page that has saved a go.mod.
// A text block must be part of what they last printed.
func TestDocs(t *testing.T) {
	root := testkit.Root(t)
	for _, page := range append(testkit.Must(filepath.Glob(filepath.Join(root, "docs", "*.md"))), filepath.Join(root, "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			scratch(t)
			for _, match := range link.FindAllStringSubmatch(readText(page), -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
					t.Errorf("a link is broken: %v", err)
				}
			}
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
