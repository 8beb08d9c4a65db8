package geopackage

import (
	"encoding/binary"

	"github.com/geoauth/gisd/ingest/internal/input"
)

// pageSize returns what the head of a database states, or 0.
func pageSize(head []byte) int64 {
	const at = 16
	if len(head) < at+2 {
		return 0
	}
	size := int64(binary.BigEndian.Uint16(head[at:]))
	if size == 1 { // stands for the largest
		return 1 << 16
	}
	return size
}

// checkSchemaSize measures the schema in the file's own pages. SQLite parses all of it before the first query,
// in memory that it does not bound. Damage is left for SQLite to find. See https://sqlite.org/fileformat2.html.
func checkSchemaSize(in *input.File) error {
	const (
		fileHeaderSize = 100
		interiorPage   = 5
		leafPage       = 13
		mostPages      = 1 << 16 // of a tree that may have cycles
		share          = 100     // a list of numbers takes 50 times its text once it is parsed
	)
	head, err := in.Head()
	if err != nil || in.Memory() == 0 {
		return err
	}
	content, err := in.ReaderAt()
	if err != nil {
		return err
	}
	size := pageSize(head)
	page := make([]byte, max(size, 1<<16)+16) // so long that no offset in it, or number at one, is outside
	var total int64
	pages := []uint32{1}
	for i := 0; i < len(pages) && len(pages) < mostPages; i++ {
		if _, err := content.ReadAt(page[:size], (int64(pages[i])-1)*size); err != nil {
			continue
		}
		header := page
		if pages[i] == 1 {
			header = page[fileHeaderSize:]
		}
		offsets := header[8:]
		if header[0] == interiorPage {
			pages = append(pages, binary.BigEndian.Uint32(offsets))
			offsets = header[12:]
		}
		for k := range min(int(binary.BigEndian.Uint16(header[3:])), len(offsets)/2) {
			cell := page[binary.BigEndian.Uint16(offsets[2*k:]):]
			switch header[0] {
			case interiorPage:
				pages = append(pages, binary.BigEndian.Uint32(cell))
			case leafPage:
				total += min(payloadSize(cell), content.Size())
			}
		}
	}
	if len(pages) >= mostPages {
		total = content.Size()
	}
	return in.Memory().Require("the schema of the GeoPackage", share*min(total, content.Size()), "export the one layer alone")
}

// payloadSize reads the number that a cell starts with: seven bits to a byte, the highest first.
func payloadSize(cell []byte) (size int64) {
	for _, b := range cell[:8] {
		size = size<<7 | int64(b&0x7f)
		if b < 0x80 {
			break
		}
	}
	return size
}
