package page

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"dslsim/reports/internal/words"
)

const (
	// briefRows is how many rows of a table the brief answer shows.
	briefRows = 12
	// widestName is how many letters of a row's name it shows.
	widestName = 27
	// longestCommand is how long the command of a step may be there.
	longestCommand = 200
)

// WriteText writes the page for a terminal: the verdict and the open sections, or else all of its text.
func (p *Page) WriteText(w io.Writer, all bool) error {
	var blocks []string
	if p.Title != "" {
		blocks = append(blocks, Wrap(p.Title))
	}
	if len(p.Verdict) > 0 {
		blocks = append(blocks, Wrap(slices.Concat(p.Verdict, p.Caveats)...))
	}
	for _, s := range p.Sections {
		if s.hasText() && (all || !s.Folded) {
			blocks = append(blocks, s.text(all))
		}
	}
	_, err := io.WriteString(w, strings.Join(blocks, "\n"))
	return err
}

func (s Section) text(all bool) string {
	var out strings.Builder
	out.WriteString(Wrap(s.Heading) + Wrap(s.Findings...))
	for _, step := range s.Steps {
		command := step.Command()
		if !all && len(command) > longestCommand { // a part of it would do something else
			command = fmt.Sprintf("(its %s too long for here: see summary.json, or add --verbose)", words.Plural(len(step.Flags), "setting is", fmt.Sprint(len(step.Flags), " settings are")))
		}
		out.WriteString(Wrap(step.Text) + "    " + command + "\n")
	}
	out.WriteString(Wrap(s.Closing...))
	for _, command := range s.Commands {
		out.WriteString("  " + command + "\n")
	}
	table, key := s.Table, slices.Concat(s.Key, s.SmallPrint)
	if !all {
		table, key = table.first(briefRows).withShortNames(), s.Key
	}
	if table.Rows != nil {
		table.Write(&out)
	}
	return out.String() + Wrap(key...)
}

// withShortNames takes the middle out of long cells in the first column.
func (t Table) withShortNames() Table {
	short := Table{Header: t.Header}
	for _, row := range t.Rows {
		if name := []rune(row[0]); len(name) > widestName {
			row = append([]string{string(name[:widestName/2]) + "…" + string(name[len(name)-widestName/2:])}, row[1:]...)
		}
		short.Add(row...)
	}
	return short
}

// Write writes the table with its columns aligned.
func (t Table) Write(out *strings.Builder) {
	var aligned strings.Builder
	tab := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{t.Header}, t.Rows...) {
		fmt.Fprintln(tab, strings.Join(row, "\t")+strings.Repeat("\t", len(t.Header)-len(row)))
	}
	tab.Flush()
	for line := range strings.Lines(aligned.String()) {
		out.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
}

// Wrap breaks sentences into lines for a terminal, each sentence starting a line.
func Wrap(sentences ...string) string {
	const width = 100
	var out strings.Builder
	for _, sentence := range sentences {
		used := 0
		for n, word := range unbroken(sentence) {
			length := len([]rune(word))
			if n > 0 && used+length >= width {
				out.WriteString("\n ")
				used = 1
			}
			if n > 0 {
				word, length = " "+word, length+1
			}
			out.WriteString(word)
			used += length
		}
		out.WriteByte('\n')
	}
	return out.String()
}

var unitWord = regexp.MustCompile(`^(m|ms|dB|dBm|dBm/Hz|[kM]?Hz|[kM]bit/s)\pP?$`)

// unbroken splits a sentence into words, but keeps each unit with its number.
func unbroken(sentence string) (words []string) {
	for word := range strings.FieldsSeq(sentence) {
		if words != nil && unitWord.MatchString(word) {
			words[len(words)-1] += " " + word
		} else {
			words = append(words, word)
		}
	}
	return words
}
