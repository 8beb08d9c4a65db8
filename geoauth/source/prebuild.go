package source

import (
	"context"
	"errors"

	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// prebuildFrom is the text from which a layer takes so long to build that edits and renewals must not wait for it.
	prebuildFrom = 1 << 20
	// A prebuilt layer leaves so many segment ids to the writes that come meanwhile: about a thousand for each second that it takes.
	leastGap    = 2048
	bytesPerGap = 4096
	mostGap     = 1 << 24
)

// A prebuilt layer was written to a stage, without the store's lock.
type prebuilt struct {
	stage   *store.Stage
	root    hashdag.Link
	receipt Receipt // with what building has found
}

var errOnlyLooked = errors.New("nothing was to be written")

// prebuild builds a large layer while other writes go on. It returns nil if the layer is to be built in its transaction
// instead: if it is small, needs the layer that it replaces, or cannot have a stage. The caller closes the stage.
func (s *Source) prebuild(ctx context.Context, u upload) (*prebuilt, error) {
	if u.all.Size() < prebuildFrom {
		return nil, nil
	}
	// What would refuse the write is found before the work, and not after it.
	worthwhile := false
	_, err := s.write(ctx, s.Key.public, u.options, func(tx *store.Tx, _ *Receipt) error {
		had, _, err := s.retention(tx, u.name, u.options)
		if err != nil {
			return err
		}
		worthwhile = had == NoHistory && tx.Base() != nil
		return errOnlyLooked
	})
	if !errors.Is(err, errOnlyLooked) {
		return nil, err
	}
	if !worthwhile {
		return nil, nil
	}
	b := new(prebuilt)
	b.stage, err = s.Store.StageAhead(ctx, uint32(min(leastGap+u.all.Size()/bytesPerGap, mostGap)))
	if errors.Is(err, store.ErrBusy) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var report layerbuild.Report
	b.root, report, err = layerbuild.Build(ctx, b.stage, u.all, s.buildOptions(ctx, &b.receipt, u))
	if err != nil {
		b.stage.Close()
		return nil, err
	}
	b.receipt.Notices = report.Notices
	return b, nil
}

// adopt gives the layer to a transaction, and returns its root. It fails with [store.ErrOvertaken] if the layer must be built again.
func (b *prebuilt) adopt(tx *store.Tx, r *Receipt, name string) (hashdag.Link, error) {
	moved, err := tx.Adopt(name, b.stage)
	if err != nil {
		return hashdag.Link{}, err
	}
	r.Notices = b.receipt.Notices
	r.MaxZoom = b.receipt.MaxZoom
	r.Accuracy = b.receipt.Accuracy
	return hashdag.Link{Ref: moved(b.root.Ref), Label: b.root.Label}, nil
}
