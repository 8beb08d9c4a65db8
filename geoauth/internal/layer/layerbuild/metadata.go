package layerbuild

import (
	"errors"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/metadata/metadatabuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func (d *draft) setMetadata(parts metadatabuild.Parts) {
	d.parts[format.PartMetadata] = parts.Metadata
	d.parts[format.PartTime] = parts.Time
}

// editMetadata keeps the metadata true, and returns notices. A layer that was published without any stays so.
func (e *editor) editMetadata(w *hashdag.Writer, d *draft, puts []feature.Feature) []string {
	if e.Metadata == 0 {
		return nil
	}
	parts, notices, err := metadatabuild.Edit(e.r, w, e.Layer, e.removed, puts)
	if err != nil {
		e.r.Fail(blame(err))
	}
	d.setMetadata(parts)
	return notices
}

// blame turns a fault in the time of a feature into a [*layer.InputError].
func blame(err error) error {
	if fault, ok := errors.AsType[*metadatabuild.TimeError](err); ok {
		return &layer.InputError{Index: fault.Index, ID: fault.ID, Err: err}
	}
	return err
}
