package source

import (
	"cmp"
	"context"
	"errors"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/history"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// smallUploadShare is the part of the memory up to which the text of a new layer need not wait for its turn.
const smallUploadShare = 256

// Publish adds a layer, or replaces the one of that name. A fault in the options that describe
// it is a [*geoauth.ParamError], which names the option as the command line does.
func (s *Source) Publish(ctx context.Context, name string, features []feature.Feature, o Options) (Receipt, error) {
	return s.PublishSpool(ctx, name, spool.Of(features), o)
}

// PublishSpool is [Source.Publish] for features that need not fit in memory. It does not close the spool.
func (s *Source) PublishSpool(ctx context.Context, name string, features *spool.Spool, o Options) (Receipt, error) {
	if err := CheckName(name); err != nil {
		return Receipt{}, err
	}
	if o.OneWayProperty != "" && !o.Network {
		return Receipt{}, &geoauth.ParamError{Name: "oneway-property", Reason: "describes a road network: publish the layer as one"}
	}
	if len(o.Profiles.list()) > 0 && !o.Network {
		return Receipt{}, &geoauth.ParamError{Name: "profile", Reason: "describes a road network: publish the layer as one"}
	}
	if err := o.checkTexts(); err != nil {
		return Receipt{}, err
	}
	if !o.KeepHistory.valid() {
		return Receipt{}, badRetention(o.KeepHistory.String())
	}
	if features.Size() > s.Memory/smallUploadShare {
		done, err := s.takeTurn(ctx)
		if err != nil {
			return Receipt{}, err
		}
		defer done()
	}
	u := upload{name: name, all: features, options: o, progress: s.newProgress(o)}
	built, err := s.prebuild(ctx, u)
	if err != nil {
		return Receipt{}, asParamError(err)
	}
	if built != nil {
		defer built.stage.Close()
		u.built = built
	}
	return s.write(ctx, s.Key.public, o, func(tx *store.Tx, r *Receipt) error {
		_, err := tx.Layer(name)
		r.Created = err != nil
		return asParamError(s.put(ctx, tx, r, u))
	})
}

func (s *Source) buildOptions(ctx context.Context, r *Receipt, u upload) layerbuild.Options {
	o := u.options
	return layerbuild.Options{
		Network: o.Network, KindProperty: o.KindProperty, OneWayProperty: o.OneWayProperty, Profiles: o.Profiles.list(),
		Tiles: s.tiles(ctx, u.all, o, u.progress, r), Index: o.Index, Metadata: o.metadata(), About: o.about(u.name),
		Budget: s.budgetFor(o), Stage: u.progress.enter, Partition: u.progress.enterPartition,
	}
}

// An upload is a layer that is being published.
type upload struct {
	name     string
	all      *spool.Spool
	options  Options
	progress *progress
	built    *prebuilt // or nil
}

// put makes an upload the layer, with the history that its options call for.
func (s *Source) put(ctx context.Context, tx *store.Tx, r *Receipt, u upload) error {
	had, keep, err := s.retention(tx, u.name, u.options)
	if err != nil {
		return err
	}
	r.KeepHistory = keep
	if had != NoHistory {
		return s.succeed(ctx, tx, r, u)
	}
	root, err := s.build(ctx, tx, r, u)
	if err == nil && keep != NoHistory {
		root, err = s.beginHistory(tx, r, u.name, root)
	}
	if err != nil {
		return err
	}
	u.progress.enter(stageSigning)
	return tx.Put(u.name, root)
}

// build gives a transaction the nodes of a layer without a history.
func (s *Source) build(ctx context.Context, tx *store.Tx, r *Receipt, u upload) (hashdag.Link, error) {
	if u.built != nil {
		root, err := u.built.adopt(tx, r, u.name)
		if !errors.Is(err, store.ErrOvertaken) {
			return root, err
		}
	}
	root, report, err := layerbuild.Build(ctx, tx.Sink(u.name), u.all, s.buildOptions(ctx, r, u))
	r.Notices = report.Notices
	return root, err
}

// beginHistory gives a new layer a history that starts now. Nothing is known of the times before.
func (s *Source) beginHistory(tx *store.Tx, r *Receipt, name string, root hashdag.Link) (hashdag.Link, error) {
	at := s.stamp(tx, r)
	h := history.History{Keep: r.KeepHistory.seconds(), Current: history.Mark{Version: at.Version, Time: at.Time()}}
	w := hashdag.NewWriter(tx.Sink(name))
	err := tx.Space().ReadChecked(root, func(r *hashdag.Reader, ref hashdag.Ref) {
		root = layerbuild.WithHistory(r, w, layer.Open(r, ref), h)
	})
	return root, cmp.Or(err, w.Close())
}

// succeed replaces a layer that keeps its history.
func (s *Source) succeed(ctx context.Context, tx *store.Tx, r *Receipt, u upload) error {
	root, err := tx.Layer(u.name)
	if err != nil {
		return err
	}
	old := layerbuild.Predecessor{
		Root: root, Space: tx.Space, Sink: tx.Sink(u.name), Keep: r.KeepHistory.seconds(), At: s.stamp(tx, r),
		Scratch: tx.Sink(""), // no layer has the empty name, so the commit drops these segments
	}
	root, report, err := layerbuild.Succeed(ctx, old, u.all, s.buildOptions(ctx, r, u))
	if err != nil {
		return err
	}
	u.progress.enter(stageSigning)
	r.Notices = report.Notices
	return tx.Update(u.name, root)
}
