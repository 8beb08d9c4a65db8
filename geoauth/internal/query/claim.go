package query

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Claim is an answer as a mirror gave it. None of it can be believed until
// [Claim.Check] has returned no error.
type Claim struct {
	Request    string
	Body, Note []byte
	Nodes      []byte
	Features   []feature.Feature
	Result     []byte
	// Document is the answer without its proof and links.
	Document []byte

	heads [][]byte // of Features, as records have them
	tile  *tileClaim
}

// ErrDiffers means that an answer is not the one that its own proof gives.
var ErrDiffers = errors.New("it is not what the signed data gives")

// Refusing what is shorter keeps the list of features about as large as its text.
const shortestFeature = `{"geometry":null,"id":0,"properties":{},"type":"Feature"}`

// ReadClaim parses an answer, however it has been formatted.
func ReadClaim(answer []byte) (_ *Claim, err error) {
	var tile *tileClaim
	if bytes.HasPrefix(answer, []byte(layerKey)) {
		if tile, answer, err = readTile(answer); err != nil {
			return nil, err
		}
	}
	text, err := canonical(answer)
	if err != nil {
		return nil, err
	}
	c, isTileJSON := &Claim{tile: tile}, false
	var proof, kind []byte
	others := make([][2][]byte, 0, 8)
	size := 0
	for name, value := range members(text) {
		switch string(name) {
		case "links":
			continue
		case "proof":
			proof = value
			continue
		case "type":
			kind = value
			continue
		case "tilejson":
			isTileJSON = true
		case "tiles": // which sorts after it
			if isTileJSON {
				continue
			}
		case "collections":
			value = withoutLinks(value)
		case "result":
			c.Result = value
		case "features":
			for f := range elements(value) {
				if len(f) < len(shortestFeature) {
					return nil, ErrDiffers
				}
				c.addFeature(f)
			}
		}
		others, size = append(others, [2][]byte{name, value}), size+len(name)+len(value)+4
	}
	c.Document = append(make([]byte, 0, size+len(kind)+10), '{')
	if kind != nil {
		c.Document = appendMember(c.Document, []byte("type"), kind)
	}
	start := len(c.Document)
	for _, member := range others {
		c.Document = appendMember(c.Document, member[0], member[1])
	}
	if string(kind) == `"Feature"` {
		c.addFeature(fmt.Appendf(nil, `{%s"type":"Feature"}`, c.Document[start:]))
	}
	c.Document = closeWith(c.Document, '}')
	return c, c.readProof(proof)
}

// addFeature cuts a feature where a true one has its members. Any other gives
// pieces that hash to nothing signed, or a document that differs.
func (c *Claim) addFeature(text []byte) {
	rest := bytes.TrimPrefix(text, []byte(`{"geometry":`))
	end := valueEnd(rest)
	head := bytes.TrimSuffix(rest[min(end+1, len(rest)):], []byte(`,"type":"Feature"}`))
	id, properties := record.SplitHead(head)
	c.Features = append(c.Features, feature.Feature{ID: id[:len(id):len(id)], Properties: properties[:len(properties):len(properties)], Geometry: rest[:end:end]})
	c.heads = append(c.heads, head)
}

// withoutLinks drops the links of each layer in a list.
func withoutLinks(list []byte) []byte {
	if list[0] != '[' {
		return list
	}
	out := []byte{'['}
	for entry := range elements(list) {
		out = append(out, '{')
		for name, value := range members(entry) {
			if string(name) != "links" {
				out = appendMember(out, name, value)
			}
		}
		out = append(closeWith(out, '}'), ',')
	}
	return closeWith(out, ']')
}

func (c *Claim) readProof(proof []byte) error {
	found := 0
	for name, value := range members(proof) {
		if string(name) == "body" {
			c.Body = value
			continue
		}
		text, err := unquote(value)
		switch found++; {
		case err != nil:
		case string(name) == "request":
			c.Request = string(text)
		case string(name) == "digest":
			c.Note = text
		case string(name) == "nodes":
			c.Nodes, err = base64.StdEncoding.Strict().AppendDecode(nil, text)
		default:
			err = errors.New("no such member")
		}
		if err != nil {
			return fmt.Errorf("its proof has a bad %.40q: %w", name, err)
		}
	}
	if found != 3 {
		return errors.New("it has no proof with a request, a digest and nodes")
	}
	return nil
}

// unquote is quick on the strings of a true proof, which escape only newlines.
func unquote(value []byte) ([]byte, error) {
	if value[0] != '"' {
		return nil, errors.New("not a string")
	}
	inner := value[1 : len(value)-1]
	if escapes := bytes.Count(inner, []byte{'\\'}); escapes == 0 {
		return inner, nil
	} else if escapes == bytes.Count(inner, []byte(`\n`)) {
		return bytes.ReplaceAll(inner, []byte(`\n`), []byte("\n")), nil
	}
	var text string
	err := json.Unmarshal(value, &text)
	return []byte(text), err
}

// payloads returns the texts of the claimed features that a walk for q takes.
func (c *Claim) payloads(q *Query) [][]byte {
	if c.tile != nil && len(c.tile.content) > 0 {
		return [][]byte{c.tile.content}
	}
	payloads := make([][]byte, 0, 2*len(c.heads))
	for i, head := range c.heads {
		geometry := c.Features[i].Geometry
		if strings.HasPrefix(q.route.path, networkPath) {
			geometry = network.StoredLine(geometry)
		}
		if payloads = append(payloads, head); !q.skipGeometry {
			payloads = append(payloads, geometry)
		}
	}
	return payloads
}

// Check answers q anew from the proof, given the trusted root and version, and
// requires the claim to be that answer, byte for byte.
func (c *Claim) Check(q *Query, root hashdag.Label, version uint64) (Outcome, error) {
	w := walk{q: q, version: version, out: append(make([]byte, 0, len(c.Document)), '{')}
	if err := hashdag.Verify(root, c.Nodes, c.payloads(q), w.run); err != nil {
		return Outcome{}, err
	}
	if isTile := w.ContentType == vectorTile; isTile != (c.tile != nil) || isTile && c.tile.layer != q.layer {
		return Outcome{}, ErrDiffers
	}
	if !bytes.Equal(closeWith(w.out, '}'), c.Document) {
		return Outcome{}, ErrDiffers
	}
	return w.Outcome, nil
}
