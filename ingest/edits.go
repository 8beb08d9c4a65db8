package ingest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/geoauth/gisd/geoauth/feature"
)

// Edits are changes to the features of one layer.
type Edits struct {
	Put     []feature.Feature // each has an id
	Delete  []string          // ids, as [feature.Feature.Key] gives them
	Notices []string
}

// ParseEdits reads {"put": [Feature, …], "delete": [id, …]}, where either list may be left out.
// It also takes a FeatureCollection or one Feature, to be put. Any error matches [ErrInvalid].
func ParseEdits(data []byte) (*Edits, error) {
	data = bytes.TrimPrefix(data, []byte(byteOrderMark))
	members, err := readMembers(data)
	if err != nil {
		return nil, invalidError{fmt.Errorf(`want {"put": [Feature, …], "delete": [id, …]}: %w`, err)}
	}
	e := new(Edits)
	if err := e.read(data, members); err != nil {
		return nil, invalidError{err}
	}
	return e, nil
}

type member struct {
	name  string
	value json.RawMessage
}

// readMembers keeps the members that repeat, which a map would lose.
func readMembers(data []byte) (members []member, err error) {
	d := json.NewDecoder(bytes.NewReader(data))
	if start, err := d.Token(); err != nil || start != json.Delim('{') {
		return nil, errors.New("this is not a JSON object")
	}
	for d.More() {
		var m member
		name, err := d.Token()
		if err == nil {
			m.name, _ = name.(string)
			err = d.Decode(&m.value)
		}
		if err != nil {
			return nil, fmt.Errorf("after byte %d: %w", d.InputOffset(), err)
		}
		members = append(members, m)
	}
	if _, err := d.Token(); err != nil {
		return nil, errors.New("the object has no end")
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("more text follows the object")
	}
	return members, nil
}

func (e *Edits) read(data []byte, members []member) error {
	for _, m := range members {
		if m.name == "type" && string(m.value) == `"Feature"` {
			return e.put(data)
		}
	}
	for _, m := range members {
		each := e.put
		switch m.name {
		case "put", "features":
		case "delete":
			each = e.delete
		case "type", "name", "bbox":
			continue
		case "crs":
			if bytes.Contains(m.value, []byte(`CRS84"`)) {
				continue
			}
			return errors.New(`edits must be in WGS 84, without a "crs": convert them with: ogr2ogr -t_srs EPSG:4326 -lco RFC7946=YES out.geojson FILE`)
		default:
			return fmt.Errorf(`the member %.40q is unknown: give "put" and "delete"`, m.name)
		}
		var list []json.RawMessage
		if json.Unmarshal(m.value, &list) != nil {
			return fmt.Errorf("%q must be an array", m.name)
		}
		for i, item := range list {
			if err := each(item); err != nil {
				return fmt.Errorf("item %d of %q: %w", i+1, m.name, err)
			}
		}
	}
	return nil
}

func (e *Edits) put(text []byte) error {
	f, notices, err := ParseFeature(text)
	if err != nil {
		return err
	}
	if f.ID == nil {
		return errors.New(`the feature has no "id": give it the one to add or replace`)
	}
	const mostNotices = 50
	for _, notice := range notices {
		if len(e.Notices) < mostNotices {
			e.Notices = append(e.Notices, fmt.Sprintf("id %.80s: %s", f.ID, notice))
		} else if len(e.Notices) == mostNotices {
			e.Notices = append(e.Notices, "further notices are left out")
		}
	}
	e.Put = append(e.Put, f)
	return nil
}

// delete reads an id as that of a feature, so that long integers become the same strings.
func (e *Edits) delete(id []byte) error {
	f, _, err := ParseFeature(fmt.Appendf(nil, `{"type":"Feature","geometry":null,"properties":null,"id":%s}`, id))
	if err != nil || f.ID == nil {
		return fmt.Errorf("%.80s is not an id: give a number, or a string that is not empty", id)
	}
	e.Delete = append(e.Delete, f.Key())
	return nil
}
