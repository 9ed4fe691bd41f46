package scenarios

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed *.toml *.csv
var exampleFiles embed.FS

// An Example is a commented scenario that answers one question.
type Example struct {
	Name, Question, Text string
	// Table is the text of the file Name.csv that the scenario reads, or empty.
	Table string
	// Command is the one that answers the question: "run" or "vary".
	Command string
}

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
		examples = append(examples, e)
	}
	return examples
}
