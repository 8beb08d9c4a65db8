package main

import (
	"path/filepath"
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/geoauth/gisd/geoauth/source"
)

func TestDefaultMemoryFollowsTheLeastLimit(t *testing.T) {
	none := func() (uint64, error) { return 0, memlimit.ErrNoLimit }
	for i, c := range []struct {
		machine, cgroup memlimit.Provider
		want            int64
	}{
		{memlimit.Limit(16 << 30), none, 12 << 30},
		{memlimit.Limit(16 << 30), memlimit.Limit(1 << 30), 768 << 20},
		{memlimit.Limit(4 << 30), memlimit.Limit(64 << 30), 3 << 30},
		{memlimit.Limit(4 << 30), memlimit.Limit(64 << 20), source.MinMemory},
		{none, none, unknownMemory},
	} {
		if got := defaultMemory(c.machine, c.cgroup); got != c.want {
			t.Errorf("case %d: %d, want %d", i, got, c.want)
		}
	}
}

func TestNearestFolder(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{dir: dir, filepath.Join(dir, "new", "store"): dir, "no-such-store": "."} {
		if got := nearestFolder(path); got != want {
			t.Errorf("%s: %s, want %s", path, got, want)
		}
	}
}
