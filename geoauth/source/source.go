package source

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// DefaultValidity is how long a digest is valid unless the source says otherwise.
const DefaultValidity = 7 * 24 * time.Hour

// emptyValidity is the longest that a store without layers is signed for. Its digest proves that no
// layer exists, and one that was made in a mistyped folder must not say so for a week.
const emptyValidity = 10 * time.Minute

// emptyRoot is the root of a store without layers.
var emptyRoot = layerbuild.Directory(hashdag.NewWriter(new(hashdag.Memory)), nil).Label

// ErrOtherKey means that the store's version was not signed by the source's key. Signing on top of it
// would vouch for data that the source may never have seen, and would lock out the other key's users.
var ErrOtherKey = errors.New("the store is not signed by this key")

// An InputError is a fault in one of the features that were to be signed.
type InputError = layer.InputError

// A Source signs versions into a store. It is safe for concurrent use; writes take turns.
// Each write is all or nothing, and is on disk when it returns.
type Source struct {
	Store    *store.Store
	Key      *Key
	ValidFor time.Duration // zero means DefaultValidity; a store without layers gets ten minutes at most
	Tiler    Tiler         // if it is nil, layers get no tiles
	// Progress, unless it is nil, is given a line for people whenever a Publish has come further. It must be quick.
	Progress func(line string)
	// Memory is the number of bytes that a write or a background job may take. Zero is no limit. What does
	// not fit waits in temporary files in the store's folder, and what cannot wait there is refused with a [*MemoryError].
	Memory int64

	equivalent equivalentVersions
	layers     layerStates
	merging    sync.Mutex // held by the one call that starts merges
	pinning    sync.Mutex // held for a Rewrite or an Extension, so that one waits for the other
	largeWork  turns
	// quickWeight is that of [layerbuild.Policy].
	quickWeight int
	clock       func() time.Time // nil means time.Now
}

// Options steer one write.
type Options struct {
	// IfVersion, unless zero, makes the write fail with [store.ErrConflict] if the store is at another version.
	// Versions that this Source's CatchUp has made since do not count.
	IfVersion uint64
	// IfNew makes the write fail with [store.ErrConflict] unless its receipt would say Created. IfExists is the reverse.
	IfNew, IfExists bool
	// Network publishes the layer's lines as a road network too.
	Network bool
	// KindProperty names the property that holds the kind of a road. The default is "highway", or failing that "fclass".
	KindProperty string
	// OneWayProperty names the property that holds the direction of a road. The default is "oneway", or failing that "one_way".
	OneWayProperty string
	// Profiles, unless nil, are the kinds of traffic whose quickest routes the network proves.
	Profiles *Profiles

	// NoTiles publishes a layer without vector tiles.
	NoTiles bool
	// MaxZoom is the top zoom of its tiles. If it is nil, the top zoom follows the data.
	MaxZoom *int

	// These describe the layer in its signed metadata. Each is plain text of at most 10,000 bytes.
	// The default title is the layer's name.
	Title, Description, Attribution, License string
	// TimeProperty is "NAME" or "NAME,END": the property that holds the time of a feature, or those
	// of its start and its end. Without it, the layer's only field of dates or times is used.
	TimeProperty string
	// Index is "NAME,…" or "none": the fields to index for filters, now and in later edits. Without
	// it, all are indexed that fit a budget.
	Index string
	// Input, unless it is nil, says how the features were read from a file.
	Input *Input

	// Memory, unless it is zero, takes the place of [Source.Memory] for a Publish.
	Memory int64

	// KeepHistory is how long a published layer keeps its past states. Zero leaves that as it is, and a new layer keeps none.
	KeepHistory Retention
	// DiscardHistory consents to a shorter KeepHistory, or to the removal of a layer that has one.
	// Without it, such a write fails with [ErrLosesHistory], which says what would be lost.
	DiscardHistory bool
}

// A Receipt describes a write that succeeded.
type Receipt struct {
	Digest  geoauth.Digest
	Created bool     // whether the layer is new, or all that an edit put
	Notices []string // what the publisher should know
	// KeepHistory is that of the layer after a Publish.
	KeepHistory Retention

	// MaxZoom is the top zoom of the tiles that Publish drew, or nil. Their vertices are within Accuracy metres there.
	MaxZoom  *int
	Accuracy float64

	began      time.Time // the time of the state that it adds to a history, if any
	background bool      // whether a background job made the version, which then has the features of the one before
}

// CheckName reports why name cannot be a layer's, or nil.
func CheckName(name string) error { return layer.CheckName(name) }

// Delete removes a layer, or returns [store.ErrNoLayer]. One with a history needs [Options.DiscardHistory].
func (s *Source) Delete(ctx context.Context, name string, o Options) (Receipt, error) {
	o.KeepHistory = NoHistory
	return s.write(ctx, s.Key.public, o, func(tx *store.Tx, _ *Receipt) error {
		if _, _, err := s.retention(tx, name, o); err != nil {
			return err
		}
		return tx.Delete(name)
	})
}

// Renew signs the current version with a new time stamp. In an empty store it signs a first version without layers.
func (s *Source) Renew(ctx context.Context) (Receipt, error) { return s.Adopt(ctx, s.Key.public) }

// Adopt is like [Source.Renew] for a store that the previous key signed. It is how a source changes its key.
func (s *Source) Adopt(ctx context.Context, previous geoauth.PublicKey) (Receipt, error) {
	return s.write(ctx, previous, Options{}, func(*store.Tx, *Receipt) error { return nil })
}

// SkipTo signs the current data under a higher version number. A source that was restored from a backup
// does so to get ahead of what its mirrors and users have seen.
func (s *Source) SkipTo(ctx context.Context, version uint64) (Receipt, error) {
	return s.write(ctx, s.Key.public, Options{}, func(tx *store.Tx, _ *Receipt) error { return tx.SkipTo(version) })
}

// An existenceError is a [store.ErrConflict] that is not about a version.
type existenceError string

func (e existenceError) Error() string { return string(e) }
func (existenceError) Unwrap() error   { return store.ErrConflict }

// write commits change on top of a version that signer must have signed.
func (s *Source) write(ctx context.Context, signer geoauth.PublicKey, o Options, change func(*store.Tx, *Receipt) error) (Receipt, error) {
	tx, err := s.Store.Begin(ctx)
	if err != nil {
		return Receipt{}, err
	}
	defer tx.Close()
	tx.SetMemory(s.Memory / largeRewriteShare)
	// The commit frees the store for the next writer. This lock holds that writer back until the range is extended.
	s.equivalent.mu.Lock()
	defer s.equivalent.mu.Unlock()
	var before geoauth.Digest
	if base := tx.Base(); base != nil {
		before = base.Digest()
		trust := geoauth.Trust{Keys: []geoauth.PublicKey{signer}, At: before.Issued} // it may well have expired
		if _, err := trust.Open(base.Note()); err != nil {
			return Receipt{}, fmt.Errorf("%w: use the key that signed it, named %q, or change keys with `gisd sign --previous OLD.pub`",
				ErrOtherKey, before.Name)
		}
	}
	if o.IfVersion != 0 {
		if err := tx.Require(s.equivalent.latest(o.IfVersion)); err != nil {
			return Receipt{}, err
		}
	}
	var r Receipt
	if err := change(tx, &r); err != nil {
		return Receipt{}, err
	}
	if o.IfNew && !r.Created {
		return Receipt{}, existenceError("the layer or feature exists already, and the write was only for a new one")
	}
	if o.IfExists && r.Created {
		return Receipt{}, existenceError("the layer or feature does not exist, and the write was only for one that does")
	}
	if err := ctx.Err(); err != nil {
		return Receipt{}, err
	}
	earliest := s.earliestIssue(tx, &r)
	r.Digest, err = tx.Commit(func(d geoauth.Digest) ([]byte, error) { return s.sign(d, before, earliest) })
	if err != nil {
		return Receipt{}, err
	}
	if r.background {
		s.equivalent.extend(r.Digest.Version)
	}
	return r, nil
}

func (s *Source) sign(d, before geoauth.Digest, earliest time.Time) ([]byte, error) {
	validFor := s.ValidFor
	if validFor == 0 {
		validFor = DefaultValidity
	} else if validFor < 0 {
		return nil, fmt.Errorf("a digest cannot be valid for %s", validFor)
	}
	if d.Root == emptyRoot {
		validFor = min(validFor, emptyValidity)
	}
	d.Issued = later(s.now(), earliest)
	// Mirrors order the notes of one version by time, so a quick renewal still moves forward. A time
	// stamp that is far ahead came from a wrong clock, and only a store with history follows it.
	if ahead := before.Issued.Sub(d.Issued); d.Version == before.Version && ahead >= 0 && ahead < time.Second {
		d.Issued = before.Issued.Add(time.Millisecond)
	}
	d.Expires = d.Issued.Add(validFor)
	return s.Key.Sign(d)
}
