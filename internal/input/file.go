package input

import (
	"bytes"
	"compress/gzip"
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
	data.Grow(int(info.Size()) + bytes.MinRead)
	if _, err := data.ReadFrom(io.LimitReader(f, limit)); err != nil {
		return nil, err
	}
	if int64(data.Len()) > limit {
		return nil, tooLarge
	}
	return data.Bytes(), nil
}

func expandsPast(limit int64) error {
	return fmt.Errorf("once expanded, the file is larger than the limit of %d MiB", limit>>20)
}

// gunzip expands the data twice: first only to measure them, so that too large a file costs no memory.
func gunzip(packed []byte, limit int64) ([]byte, error) {
	damaged := func(err error) error {
		return fmt.Errorf("the gzipped file is damaged or cut short (%v); copy or compress it again", err)
	}
	z, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, damaged(err)
	}
	head, err := io.ReadAll(io.LimitReader(z, headBytes))
	if err != nil {
		return nil, damaged(err)
	}
	if err := checkHead(head); err != nil {
		return nil, fmt.Errorf("once expanded, %w", err)
	}
	size, err := io.Copy(io.Discard, io.LimitReader(z, limit))
	if err != nil {
		return nil, damaged(err)
	}
	size += int64(len(head))
	if size > limit {
		return nil, expandsPast(limit)
	}
	if err := z.Reset(bytes.NewReader(packed)); err != nil {
		return nil, damaged(err)
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(z, data); err != nil {
		return nil, damaged(err)
	}
	return data, nil
}
