package vectors_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
)

// This file is a lying mirror's view of a proof: it can rewrite one, and keep the root's label.

type reader struct{ rest []byte }

func (r *reader) bytes(n int) (b []byte) {
	b, r.rest = r.rest[:n:n], r.rest[n:]
	return b
}

func (r *reader) uvarint() int {
	v, n := binary.Uvarint(r.rest)
	r.bytes(n)
	return int(v)
}

func (r *reader) sized() []byte { return r.bytes(r.uvarint()) }

type node struct {
	label    [32]byte
	pruned   bool
	kind     byte
	payload  []byte
	named    int // the payload of the answer that it names, or -1
	children []*node
}

type proof struct {
	hints  [][]byte
	opened []*node // the root is the last
}

// payloads returns the texts that the proof of an honest answer names.
func (t truth) payloads() (texts [][]byte) {
	if len(t.content) > 0 {
		return [][]byte{t.content}
	}
	features, _ := t.json["features"].([]any)
	if t.json["type"] == "Feature" {
		features = []any{t.json}
	}
	for _, f := range features {
		f := f.(object)
		texts = append(texts, fmt.Appendf(nil, `"id":%s,"properties":%s`, canonical(f["id"]), canonical(f["properties"])))
		if strings.Contains(t.Request, "skipGeometry=true") {
			continue
		}
		geometry := canonical(f["geometry"])
		if strings.Contains(t.Request, "/network/") {
			line := decode(geometry)
			slices.Reverse(line["coordinates"].([]any))
			geometry = slices.MinFunc([][]byte{geometry, canonical(line)}, bytes.Compare)
		}
		texts = append(texts, geometry)
	}
	return texts
}

func (t truth) parse() (p proof) {
	r, payloads := reader{t.nodes()[1:]}, t.payloads()
	for range r.uvarint() {
		p.hints = append(p.hints, r.sized())
	}
	var made, stack []*node
	for len(r.rest) > 0 {
		step, n := r.uvarint(), &node{named: -1}
		switch step {
		case 0:
			n.pruned, n.label = true, [32]byte(r.bytes(32))
		case 1:
			stack = append(stack, made[r.uvarint()])
			continue
		default:
			if n.kind = r.bytes(1)[0]; step%2 == 0 {
				n.payload = r.sized()
			} else {
				n.named = r.uvarint()
				n.payload = payloads[n.named]
			}
			first := len(stack) - (step/2 - 1)
			stack, n.children = stack[:first], slices.Clone(stack[first:])
			input := sized([]byte{n.kind}, n.payload)
			for _, child := range n.children {
				input = append(input, child.label[:]...)
			}
			n.label, p.opened = sha256.Sum256(input), append(p.opened, n)
		}
		made, stack = append(made, n), append(stack, n)
	}
	return p
}

func (p proof) encode() []byte {
	b := binary.AppendUvarint([]byte{1}, uint64(len(p.hints)))
	for _, hint := range p.hints {
		b = sized(b, hint)
	}
	made, numbers := uint64(0), map[*node]uint64{}
	var write func(n *node)
	write = func(n *node) {
		if i, ok := numbers[n]; ok && !n.pruned {
			b = binary.AppendUvarint(append(b, 1), i)
			return
		}
		if n.pruned {
			b = append(append(b, 0), n.label[:]...)
		} else {
			for _, child := range n.children {
				write(child)
			}
			if step := uint64(2 + 2*len(n.children)); n.named < 0 {
				b = sized(append(binary.AppendUvarint(b, step), n.kind), n.payload)
			} else {
				b = binary.AppendUvarint(append(binary.AppendUvarint(b, step+1), n.kind), uint64(n.named))
			}
		}
		numbers[n] = made
		made++
	}
	write(p.opened[len(p.opened)-1])
	return b
}

// rewrite returns the nodes of t after a change to each opened one.
func (t truth) rewrite(change func(i int, n *node)) []byte {
	p := t.parse()
	for i, n := range p.opened {
		change(i, n)
	}
	return p.encode()
}

// graft opens below n whatever another proof under the same label opens, and reports whether that was anything.
func graft(n, other *node) (grew bool) {
	if other.pruned {
		return false
	}
	if n.pruned {
		*n = *other
		return true
	}
	for i, child := range n.children {
		grew = graft(child, other.children[i]) || grew
	}
	return grew
}
