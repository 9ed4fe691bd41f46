package scenarios

import (
	"embed"
	"io/fs"
	"regexp"
	"strings"
)

//go:embed *.toml *.csv
var exampleFiles embed.FS

// An Example is a commented scenario that answers one question.
type Example struct {
	Name, Question, Text string
	// Table is the text of the file Name.csv that the scenario reads, or empty.
	Table string
	// Command is the one that answers the question, such as "run" or "vary".
	Command string
	// Next is that command with its arguments, as it is typed. A comment "# Next: dslsim ..." in the text gives it.
	Next string
}

var nextComment = regexp.MustCompile(`(?m)^# Next: (dslsim (\S+).*\S)`)

// Examples returns the built-in scenarios, by name.
func Examples() []Example {
	files, _ := fs.Glob(exampleFiles, "*.toml") // embedded files cannot fail to read
	var examples []Example
	for _, file := range files {
		e := Example{Name: strings.TrimSuffix(file, ".toml"), Command: "run"}
		text, _ := exampleFiles.ReadFile(file)
		table, _ := exampleFiles.ReadFile(e.Name + ".csv")
		first, _, _ := strings.Cut(string(text), "\n")
		e.Question, e.Text, e.Table = strings.Trim(first, "# \r"), string(text), string(table)
		if strings.Contains(e.Text, "\n[[vary]]") {
			e.Command = "vary"
		}
		e.Next = "dslsim " + e.Command + " " + file
		if stated := nextComment.FindStringSubmatch(e.Text); stated != nil {
			e.Next, e.Command = stated[1], stated[2]
		}
		examples = append(examples, e)
	}
	return examples
}
