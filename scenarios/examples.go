package scenarios

import (
	"embed"
	"strings"
)

//go:embed *.toml
var exampleFiles embed.FS

// An Example is a commented scenario that answers one question.
type Example struct {
	Name, Question, Text string
}

// Examples returns the built-in scenarios, by name.
func Examples() []Example {
	entries, _ := exampleFiles.ReadDir(".") // embedded files cannot fail to read
	var examples []Example
	for _, e := range entries {
		data, _ := exampleFiles.ReadFile(e.Name())
		first, _, _ := strings.Cut(string(data), "\n")
		examples = append(examples, Example{strings.TrimSuffix(e.Name(), ".toml"), strings.Trim(first, "# \r"), string(data)})
	}
	return examples
}
