package store

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/geoauth/gisd/geoauth/store/internal/pack"
)

// An unpacker rebuilds the segments of one layer from the upstream's packs.
type unpacker struct {
	follower *Follower
	layer    layerFiles
	old      *Snapshot // the mirror's version, or nil
	sound    mappings  // its segments that are not known to be damaged
}

// fill adds parts to a segment until it is whole, or there is any trouble with a pack. The object has to supply
// the rest then, and its transfer reports what is wrong with the upstream. So the only error is that of a write.
func (u *unpacker) fill(ctx context.Context, p *partial) error {
	name := packName{object: p.Sum}
	if u.old.isBaseFor(u.layer, p.segmentFile) {
		name.base = u.old.digest.Files
	}
	for p.have < p.Size {
		name.part = int(p.have / pack.PartSize)
		data, err := u.part(ctx, name, p)
		if err != nil && name.base != (sum{}) {
			name.base = sum{}
			data, err = u.part(ctx, name, p)
		}
		if err != nil {
			return nil //nolint:nilerr // the object takes over
		}
		if _, err := p.Write(data[p.have%pack.PartSize:]); err != nil {
			return err
		}
	}
	return nil
}

// part fetches and unpacks one part of a segment.
func (u *unpacker) part(ctx context.Context, name packName, p *partial) ([]byte, error) {
	part := pack.Part{ID: p.ID, Size: p.Size, Number: name.part}
	size := int(part.End() - part.Start())
	packed, err := u.follower.downloadPack(ctx, name, size)
	// Giving up may mean a gigabyte unpacked, so a large segment is worth a second try.
	if err != nil && pack.Parts(p.Size) > 1 && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errStalled) {
		packed, err = u.follower.downloadPack(ctx, name, size)
	}
	if err != nil {
		return nil, err
	}
	// Files are mapped for one part at a time, so their pages do not add up, and none is mapped when it is renamed.
	var unmaps []func()
	defer func() {
		for _, unmap := range unmaps {
			unmap()
		}
	}()
	mapped := map[uint32][]byte{}
	part.Layer = func(id uint32) []byte {
		data, ok := mapped[id]
		if !ok {
			var unmap func()
			data, unmap = u.open(id, p)
			mapped[id] = data
			if unmap != nil {
				unmaps = append(unmaps, unmap)
			}
		}
		return data
	}
	part.Base = part.Layer
	if name.base != (sum{}) {
		part.Base = u.sound.byID(u.old.manifest.layerOrNone(u.layer.Name))
	}
	return pack.Unpack(packed, part)
}

// open returns what has arrived of one of the layer's segments, and what frees that. Both may be nil.
func (u *unpacker) open(id uint32, p *partial) (data []byte, unmap func()) {
	s := u.follower.store
	files := slices.Concat(u.layer.Commits...)
	i := slices.IndexFunc(files, func(f segmentFile) bool { return f.ID == id })
	var err error
	switch {
	case i < 0:
	case id == p.ID:
		data, unmap, err = s.disk.Map(p.path, p.have)
	case u.sound[files[i]] != nil:
		data = u.sound[files[i]].data
	default:
		data, unmap, err = s.disk.Map(s.object(files[i].Sum), files[i].Size)
	}
	if err != nil {
		return nil, nil
	}
	return data, unmap
}

// downloadPack returns a pack that stands for up to size bytes.
func (f *Follower) downloadPack(ctx context.Context, name packName, size int) ([]byte, error) {
	var packed bytes.Buffer
	_, err := f.download(ctx, &packed, PackFolder+name.String(), 0, int64(pack.MaxSize(size)))
	return packed.Bytes(), err
}

// patchManifest returns what the upstream's pack makes of the manifest of old, which may be nil.
// It returns nil after any trouble.
func (f *Follower) patchManifest(ctx context.Context, next sum, old *Snapshot) []byte {
	if !old.isBaseForManifest(next) {
		return nil
	}
	packed, err := f.downloadPack(ctx, packName{object: next, base: old.digest.Files}, pack.PartSize)
	if err != nil {
		return nil
	}
	text, _ := pack.Patch(packed, old.manifest.text, pack.PartSize)
	return text
}
