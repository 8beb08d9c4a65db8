package query

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"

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
	size  int // of the reply
}

// ErrDiffers means that an answer is not the one that its own proof gives.
var ErrDiffers = errors.New("it is not what the signed data gives")

// ErrNoProof means that a reply is sound JSON or a sound tile, and has no proof at all.
var ErrNoProof = errors.New("it has no proof")

// Refusing what is shorter keeps the list of features about as large as its text.
const shortestFeature = `{"geometry":null,"id":0,"properties":{},"type":"Feature"}`

// ReadClaim parses an answer, however it has been formatted.
func ReadClaim(answer []byte) (_ *Claim, err error) {
	c := &Claim{size: len(answer)}
	if bytes.HasPrefix(answer, []byte(layerKey)) {
		c.tile, answer, err = readTile(answer)
		if err != nil {
			return nil, err
		}
	}
	text, err := canonicalWithin(answer, len(answer)+len(answer)/2+Allowance, maxMembers)
	if err != nil {
		return nil, err
	}
	proof, kind, proven, err := sortMembers(text)
	if err != nil {
		return nil, err
	}
	if proof == nil {
		return nil, ErrNoProof
	}
	c.Document = assemble(kind, proven)
	if string(kind) == `"Feature"` {
		// The state is a member of the answer, and not of its feature.
		own := slices.DeleteFunc(slices.Clone(proven), func(m member) bool { return string(m.name) == `"state"` })
		if len(own) == 0 {
			return nil, ErrDiffers
		}
		// Among features, "type" comes last.
		c.addFeature(assemble(nil, append(own, member{[]byte(`"type"`), kind})))
	}
	for _, m := range proven {
		switch string(m.name) {
		case `"result"`:
			c.Result = m.value
		case `"features"`:
			// A quick count, which properties can only raise, saves growing the lists.
			most := min(bytes.Count(m.value, []byte(`"type":"Feature"}`)), len(m.value)/len(shortestFeature))
			c.Features = slices.Grow(c.Features, most)
			c.heads = slices.Grow(c.heads, most)
			for f := range feature.Elements(m.value) {
				if len(f) < len(shortestFeature) || !bytes.HasSuffix(f, []byte(`"type":"Feature"}`)) {
					return nil, ErrDiffers
				}
				c.addFeature(f)
			}
		}
	}
	return c, c.readProof(proof)
}

// A member has JSON for its name and its value.
type member struct{ name, value []byte }

// sortMembers tells an answer's proof and type from the other members that a walk writes, and drops the hints.
func sortMembers(answer []byte) (proof, kind []byte, proven []member, err error) {
	isTileJSON := false
	proven = make([]member, 0, 8)
	for name, value := range feature.Members(answer) {
		switch string(name) {
		case `"links"`:
			if len(value) > maxLinks {
				return nil, nil, nil, fmt.Errorf("its links take more than %d bytes", maxLinks)
			}
			continue
		case `"proof"`:
			proof = value
			continue
		case `"type"`:
			kind = value
			continue
		case `"tilejson"`:
			isTileJSON = true
		case `"tiles"`: // which sorts after it
			if isTileJSON {
				continue
			}
		case `"collections"`:
			value = withoutLinks(value)
		}
		proven = append(proven, member{name, value})
	}
	return proof, kind, proven, nil
}

// assemble writes a document as a walk does: its type, if it has one, and then the other members.
func assemble(kind []byte, members []member) []byte {
	size := len(`{"type":,}`) + len(kind)
	for _, m := range members {
		size += len(m.name) + len(m.value) + len(":,")
	}
	document := append(make([]byte, 0, size), '{')
	if kind != nil {
		document = appendMember(document, []byte(`"type"`), kind)
	}
	for _, m := range members {
		document = appendMember(document, m.name, m.value)
	}
	return closeWith(document, '}')
}

// addFeature cuts a feature where a true one has its members: the geometry, the head and the type.
// Any other gives pieces that hash to nothing signed, or a document that differs.
func (c *Claim) addFeature(text []byte) {
	var geometry, rest []byte
	for name, value := range feature.Members(text) {
		geometry = value
		rest = text[len(name)+len(value)+len("{:,"):]
		break
	}
	head := bytes.TrimSuffix(rest, []byte(`,"type":"Feature"}`))
	id, properties := record.SplitHead(head)
	c.Features = append(c.Features, feature.Feature{ID: slices.Clip(id), Properties: slices.Clip(properties), Geometry: geometry})
	c.heads = append(c.heads, head)
}

// withoutLinks drops the links of each layer in a list.
func withoutLinks(list []byte) []byte {
	if list[0] != '[' {
		return list
	}
	out := append(make([]byte, 0, len(list)), '[')
	for entry := range feature.Elements(list) {
		if entry[0] != '{' {
			return list
		}
		out = append(out, '{')
		for name, value := range feature.Members(entry) {
			if string(name) != `"links"` {
				out = appendMember(out, name, value)
			}
		}
		out = append(closeWith(out, '}'), ',')
	}
	return closeWith(out, ']')
}

func (c *Claim) readProof(proof []byte) error {
	const required = 3
	found := 0
	for name, value := range feature.Members(proof) {
		if string(name) == `"body"` {
			c.Body = value
			continue
		}
		found++
		if err := c.readProofString(string(name), value); err != nil {
			return fmt.Errorf("its proof has a bad %.40q: %w", name[1:len(name)-1], err)
		}
	}
	if found != required {
		return errors.New("it has no proof with a request, a digest and nodes")
	}
	return nil
}

func (c *Claim) readProofString(name string, value []byte) (err error) {
	if value[0] != '"' {
		return errors.New("not a string")
	}
	text := feature.Unquote(value)
	switch name {
	case `"request"`:
		c.Request = string(text)
	case `"digest"`:
		c.Note = text
	case `"nodes"`:
		c.Nodes, err = base64.StdEncoding.Strict().AppendDecode(nil, text)
	default:
		err = errors.New("no such member")
	}
	return err
}

// payloads returns the texts of the claimed features that a walk for q takes.
func (c *Claim) payloads(q *Query) [][]byte {
	if c.tile != nil && len(c.tile.content) > 0 {
		return [][]byte{c.tile.content}
	}
	payloads := make([][]byte, 0, 2*len(c.heads))
	for i, head := range c.heads {
		geometry := c.Features[i].Geometry
		if q.endpoint.segments {
			geometry = network.StoredLine(geometry)
		}
		payloads = append(payloads, head)
		if !q.skipGeometry {
			payloads = append(payloads, geometry)
		}
	}
	return payloads
}

// Check answers q anew from the proof, given the trusted root and version, and
// requires the claim to be that answer, byte for byte.
func (c *Claim) Check(q *Query, root hashdag.Label, version uint64) (Outcome, error) {
	if err := checkSteps(c.Nodes, c.size); err != nil {
		return Outcome{}, err
	}
	w := newWalk(make([]byte, 0, len(c.Document)), q, version, nil)
	defer w.release()
	run := func(r *hashdag.Reader, directory hashdag.Ref) {
		w.run(r, directory)
		if w.layer != nil && w.Missing != "history" {
			w.Fingerprint = w.layer.Fingerprint()
		}
	}
	if err := hashdag.Verify(root, c.Nodes, c.payloads(q), run); err != nil {
		return Outcome{}, err
	}
	w.out.EndObject()
	isTile := w.ContentType == vectorTile
	if isTile != (c.tile != nil) || isTile && c.tile.layer != w.layerName() {
		return Outcome{}, ErrDiffers
	}
	if !bytes.Equal(w.out.Bytes(), c.Document) {
		return Outcome{}, ErrDiffers
	}
	return w.Outcome, nil
}
