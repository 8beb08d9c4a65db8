package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
)

// unknownMemory is the budget on a system that does not tell what it has.
const unknownMemory = 2 << 30

// A memoryFlag is --memory. Its zero value follows the machine.
type memoryFlag struct {
	text string
	size int64
}

func (f *memoryFlag) register(c *cobra.Command) {
	c.Flags().Var(f, "memory", "the most memory to take, as a `SIZE` such as 1GiB (default: three quarters of the machine's, or its cgroup's)")
}

func (f *memoryFlag) String() string { return f.text }
func (*memoryFlag) Type() string     { return "size" }

func (f *memoryFlag) Set(text string) (err error) {
	f.text = text
	f.size, err = source.ParseMemory(text)
	if fault, ok := errors.AsType[*geoauth.ParamError](err); ok {
		return errors.New("it " + fault.Reason)
	}
	return err
}

// enforce returns the budget, and holds the collector to it.
func (f *memoryFlag) enforce() int64 {
	size := f.size
	if size == 0 {
		size = defaultMemory(memlimit.FromSystem, memlimit.FromCgroup)
	}
	debug.SetMemoryLimit(min(source.HeapLimit(size), debug.SetMemoryLimit(-1))) // GOMEMLIMIT may be lower still
	return size
}

// defaultMemory leaves a quarter of the least limit to the system and its cache.
func defaultMemory(limits ...memlimit.Provider) (size int64) {
	const mebibyte = 1 << 20
	for _, limit := range limits {
		total, err := limit()
		share := max(int64(total/mebibyte*3/4)*mebibyte, source.MinMemory)
		if err == nil && (size == 0 || share < size) {
			size = share
		}
	}
	return cmp.Or(size, unknownMemory)
}

// adviseMemory adds the way out to a refusal for want of memory.
func adviseMemory(err error) error {
	if errors.As(err, new(*source.MemoryError)) {
		return fmt.Errorf("%w: raise --memory, on a machine that has that much, or publish a part of the data", err)
	}
	return err
}

// nearestFolder returns the store's folder or, if that is still to be made, the nearest one above it. Temporary files
// go there because the system's own folder for them is often in memory.
func nearestFolder(dir string) string {
	for {
		if info, err := os.Stat(dir); err == nil && info.IsDir() || dir == filepath.Dir(dir) {
			return dir
		}
		dir = filepath.Dir(dir)
	}
}
