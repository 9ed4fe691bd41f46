package input

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
)

// Limits on the size of a file, in bytes, both as it is stored and once it is expanded.
const (
	MaxTOML = 64 << 20
	MaxData = 1 << 30
)

// headBytes is how much of a file is enough to refuse one that is not text.
const headBytes = 4096

// The kinds of packed file that are read.
const (
	gzipped = "a gzipped file"
	zipped  = "a workbook or zip archive"
)

// packing names the kind of archive or workbook that the data begin, or returns "".
func packing(data []byte) string {
	for _, sign := range []struct {
		at         int
		mark, kind string
	}{
		{0, "\x1f\x8b", gzipped},
		{0, "PK\x03\x04", zipped},
		{0, "PK\x05\x06", zipped},
		{0, "\xd0\xcf\x11\xe0", "an .xls workbook or one with a password"},
		{4, "1AY&SY", "a bzip2 archive"},
		{0, "\xfd7zXZ\x00", "an xz archive"},
		{0, "\x28\xb5\x2f\xfd", "a zstd archive"},
		{0, "7z\xbc\xaf\x27\x1c", "a 7z archive"},
		{0, "Rar!\x1a\x07", "a RAR archive"},
		{257, "ustar\x00", "a tar archive"},
		{257, "ustar  \x00", "a tar archive"},
	} {
		if len(data) > sign.at && bytes.HasPrefix(data[sign.at:], []byte(sign.mark)) {
			return sign.kind
		}
	}
	return ""
}

// checkHead refuses the start of a file that is neither text nor packed in a way that is read.
func checkHead(head []byte) error {
	if kind := packing(head); kind == gzipped || kind == zipped {
		return nil
	}
	_, err := Decode(head)
	return err
}

func readLimited(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	tooLarge := fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	if info.Size() > limit {
		return nil, tooLarge
	}
	var data bytes.Buffer
	if _, err := io.CopyN(&data, f, headBytes); err != nil && err != io.EOF {
		return nil, err
	}
	if err := checkHead(data.Bytes()); err != nil {
		return nil, err
	}
	if err := afford(perByte * info.Size()); err != nil {
		return nil, err
	}
	data.Grow(int(info.Size()) + bytes.MinRead)
	size, full, err := copyWithin(&data, f, int64(data.Len()), info.Size(), limit) // a pipe tells no size
	if size > limit {
		return nil, tooLarge
	}
	return data.Bytes(), cmp.Or(err, full)
}

func expandsPast(limit int64) error {
	return fmt.Errorf("once expanded, the file is larger than the limit of %d MiB", limit>>20)
}

// copyWithin copies the rest of a stream, of which size bytes have been read, and returns its whole size. It stops soon
// after that passes the limit, or passes both the size afforded already and what the memory allows, which full then says.
func copyWithin(w io.Writer, r io.Reader, size, afforded, limit int64) (whole int64, full, err error) {
	const step = 1 << 20
	for size <= limit && full == nil && err == nil {
		var n int64
		n, err = io.CopyN(w, r, step)
		if size += n; size > afforded {
			full = afford(perByte * size)
		}
	}
	if err == io.EOF {
		err = nil
	}
	return size, full, err
}
