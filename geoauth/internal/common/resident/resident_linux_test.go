package resident

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/edsrzf/mmap-go"
)

func TestTrimGivesBackPagesAndKeepsTheirContent(t *testing.T) {
	const size = 16 << 20
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, bytes.Repeat([]byte{7}, size), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	data, err := mmap.Map(f, mmap.RDONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = data.Unmap() }()
	defer Track(data)()
	Trim(0)
	for range 2 {
		if n := bytes.Count(data, []byte{7}); n != size {
			t.Fatalf("%d bytes are left", n)
		}
		read := fileBytes()
		Trim(2 * size)
		kept := fileBytes()
		Trim(size / 2)
		if trimmed := fileBytes(); read-kept > size/4 || read-trimmed < size/2 {
			t.Errorf("resident: %d once read, %d within the limit, %d beyond it", read, kept, trimmed)
		}
	}
}
