package chart

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zlib"
)

// compression is the level of zlib beyond which plots take longer and get little smaller.
const compression = 4

// WriteTo writes the pixels as PNG. Plots are mostly flat colour, and pack well with none
// of PNG's filters; image/png would spend most of its time in trying each on every row.
func (b *bitmap) WriteTo(w io.Writer) (int64, error) {
	var packed bytes.Buffer
	packer, err := zlib.NewWriterLevel(&packed, compression)
	if err != nil {
		return 0, err
	}
	_, err = packer.Write(b.rows)
	err = errors.Join(err, packer.Close())
	if err != nil {
		return 0, err
	}
	const bitsPerSample, trueColour = 8, 2
	order, file := binary.BigEndian, []byte("\x89PNG\r\n\x1a\n")
	chunk := func(kind string, data []byte) {
		file = order.AppendUint32(file, uint32(len(data)))
		start := len(file)
		file = append(append(file, kind...), data...)
		file = order.AppendUint32(file, crc32.ChecksumIEEE(file[start:]))
	}
	size := order.AppendUint32(order.AppendUint32(nil, uint32(b.width)), uint32(b.height))
	chunk("IHDR", append(size, bitsPerSample, trueColour, 0, 0, 0))
	chunk("IDAT", packed.Bytes())
	chunk("IEND", nil)
	n, err := w.Write(file)
	return int64(n), err
}
