package input

// Packed holds a file to the limits on compressed input. It is for a format that compresses its own
// content, or that names a field once for any number of rows, so that a small file can be a huge layer.
func (f *File) Packed() error {
	content, err := f.ReaderAt()
	if err != nil {
		return err
	}
	if f.source.compressed == nil {
		size := content.Size()
		f.source.compressed = &size
		f.source.packed = true
	}
	return nil
}

// CheckExpansion is given the bytes that a format has expanded so far from a file that is [File.Packed].
func (f *File) CheckExpansion(expanded int64) error { return f.source.checkExpansion(expanded) }

// wayOut says how to get past the limits on compressed input.
func (s *Source) wayOut() string {
	if s.packed {
		return "convert it to GeoJSON, and publish that from disk"
	}
	return "unpack it, and publish the result from disk"
}
