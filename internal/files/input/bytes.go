package input

// Text is [Decode] for data that may be gzipped, and may expand to the limit in bytes.
func Text(data []byte, limit int64) (text string, err error) {
	if packing(data) == gzipped {
		data, err = gunzip(data, limit)
		if err != nil {
			return "", err
		}
	}
	return Decode(data)
}
