package resident

import (
	"bytes"
	"os"
	"strconv"
	"sync"
	"syscall"
)

// statm stays open, since it is read often. It is nil where /proc is not mounted.
var statm = sync.OnceValue(func() *os.File {
	f, _ := os.Open("/proc/self/statm")
	return f
})

// fileBytes returns the size of the resident pages that files back, or 0 if that cannot be told.
func fileBytes() int64 {
	var line [128]byte
	n, _ := statm().ReadAt(line[:], 0) // it ends before the buffer does
	fields := bytes.Fields(line[:n])
	if len(fields) < 3 {
		return 0
	}
	pages, _ := strconv.ParseInt(string(fields[2]), 10, 64)
	return pages * int64(os.Getpagesize())
}

// giveBack is only advice, so it may fail.
func giveBack(mapping []byte) { _ = syscall.Madvise(mapping, syscall.MADV_DONTNEED) }
