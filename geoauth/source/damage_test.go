package source

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A purge that overlooked a run's tombstones would leave them to be subtracted, on every mirror that has that run whole.
func TestAPurgeIsNotSignedIfDamageHidesTombstones(t *testing.T) {
	features, remove := generate(1000, func(i int) (string, bool) { return gridPoint(i), i < 60 })
	s, ctx := newSource(t), t.Context()
	s.Memory = withRoom(400_000)
	must(s.Publish(ctx, "a", features, Options{KeepHistory: Forever}))
	must(s.Edit(ctx, "a", nil, remove, Options{}))
	runs, labels := runsOf(s)
	if !runs[0].Partition || runs[len(runs)-1].Size > 0 {
		t.Fatalf("the runs are %+v", runs)
	}

	// The payload of the last run begins with the mask of its indexes, in which only that of the tombstones is set.
	last, mask := labels[len(labels)-1], []byte{0x80, 0x02}
	for _, path := range must(filepath.Glob(filepath.Join(s.Store.Dir(), "objects", "*"))) {
		data := must(os.ReadFile(path))
		if at := bytes.Index(data, last[:]); at >= 0 {
			at += len(hashdag.Label{})
			data[at+bytes.Index(data[at:], mask)+1] = 0x01
			must(0, os.Chmod(path, 0o600))
			must(0, os.WriteFile(path, data, 0o600))
		}
	}
	damaged := &Source{Store: must(store.Open(s.Store.Dir())), Key: s.Key, Memory: s.Memory}
	defer damaged.Store.Close()
	damaged.layers.update("a", func(state *layerState) { state.purge = labels })
	before := version(damaged)
	if err := damaged.mergeAll(ctx); !errors.Is(err, store.ErrDamaged) || version(damaged) != before {
		t.Errorf("version %d has become %d: %v", before, version(damaged), err)
	}
}
