package source

import (
	"cmp"
	"context"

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
	if features.Size() > s.Memory/smallUploadShare {
		done, err := s.takeTurn(ctx)
		if err != nil {
			return Receipt{}, err
		}
		defer done()
	}
	return s.write(ctx, s.Key.public, o, func(tx *store.Tx, r *Receipt) error {
		_, err := tx.Layer(name)
		r.Created = err != nil
		return asParamError(s.put(ctx, tx, r, name, features, o))
	})
}

func (s *Source) buildOptions(ctx context.Context, r *Receipt, name string, all *spool.Spool, o Options, p *progress) layerbuild.Options {
	return layerbuild.Options{
		Network: o.Network, KindProperty: o.KindProperty, OneWayProperty: o.OneWayProperty, Profiles: o.Profiles.list(),
		Tiles: s.tiles(ctx, all, o, p, r), Index: o.Index, Metadata: o.metadata(), About: o.about(name),
		Budget: s.budgetFor(o), Stage: p.enter, Partition: p.enterPartition,
	}
}

// put builds a layer, with the history that the options call for.
func (s *Source) put(ctx context.Context, tx *store.Tx, r *Receipt, name string, all *spool.Spool, o Options) error {
	if !o.KeepHistory.valid() {
		return badRetention(o.KeepHistory.String())
	}
	had, keep, err := s.retention(tx, name, o)
	if err != nil {
		return err
	}
	r.KeepHistory = keep
	p := s.newProgress(o)
	options := s.buildOptions(ctx, r, name, all, o, p)
	if had != NoHistory {
		return s.succeed(ctx, tx, r, name, all, options, p)
	}
	root, report, err := layerbuild.Build(ctx, tx.Sink(name), all, options)
	if err == nil && keep != NoHistory {
		root, err = s.beginHistory(tx, r, name, root)
	}
	if err != nil {
		return err
	}
	p.enter(stageSigning)
	r.Notices = report.Notices
	return tx.Put(name, root)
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
func (s *Source) succeed(ctx context.Context, tx *store.Tx, r *Receipt, name string, all *spool.Spool, o layerbuild.Options, p *progress) error {
	root, err := tx.Layer(name)
	if err != nil {
		return err
	}
	old := layerbuild.Predecessor{
		Root: root, Space: tx.Space, Sink: tx.Sink(name), Keep: r.KeepHistory.seconds(), At: s.stamp(tx, r),
		Scratch: tx.Sink(""), // no layer has the empty name, so the commit drops these segments
	}
	root, report, err := layerbuild.Succeed(ctx, old, all, o)
	if err != nil {
		return err
	}
	p.enter(stageSigning)
	r.Notices = report.Notices
	return tx.Update(name, root)
}
