package config

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
)

// Path returns the file that the value names, or "". A name in known stands for its path there. Another relative
// path lies beside the value's own file or, if it comes from the command line, perhaps in the working folder.
func (v Value) Path(known map[string]string) string {
	path := filepath.FromSlash(strings.ReplaceAll(v.Text(""), `\`, "/"))
	if path == "" && v.IsText() {
		v.Errorf("is empty; name a file")
	}
	if path == "" || filepath.IsAbs(path) || known[path] != "" {
		return cmp.Or(known[path], path)
	}
	beside := filepath.Join(filepath.Dir(v.doc.file), path)
	if _, err := os.Stat(beside); err != nil && v.origin() != "" {
		return path
	}
	return beside
}
