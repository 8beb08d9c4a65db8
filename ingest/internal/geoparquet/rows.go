package geoparquet

import (
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/cell"
	"github.com/geoauth/gisd/ingest/internal/wellknown"
)

// This file puts rows together from columns. The first leaf under a node tells whether the node is
// present and whether it repeats. Every entry that is taken must then have the levels that follow
// from that, so columns that disagree are refused, and values never slip into another row.
//
// Throughout, repetition is the level that the next entry of each leaf under the node must have.

// skipIfAbsent reports whether n is null, or an empty list. If so, it takes the entry that says so from each leaf.
func (n *node) skipIfAbsent(repetition int) (bool, error) {
	if !n.optional && !n.repeated {
		return false, nil
	}
	first := n.leaves[0]
	if err := first.peek(); err != nil || first.definition >= n.definition {
		return false, err
	}
	for _, leaf := range n.leaves {
		if _, err := leaf.take(repetition, n.definition-1); err != nil {
			return false, err
		}
	}
	return true, nil
}

// eachElement calls visit for each element of a repeated node, and has commas put between what it appends.
func (n *node) eachElement(dst []byte, repetition int, visit func(dst []byte, repetition int) ([]byte, error)) ([]byte, error) {
	if absent, err := n.skipIfAbsent(repetition); absent || err != nil {
		return dst, err
	}
	first := n.leaves[0]
	for {
		var err error
		dst, err = visit(dst, repetition)
		if err != nil || first.left == 0 {
			return dst, err
		}
		if err := first.peek(); err != nil || first.repetition != n.repetition {
			return dst, err
		}
		repetition = n.repetition
		dst = append(dst, ',')
	}
}

func (r *reader) appendField(dst []byte, n *node, repetition int) (_ []byte, err error) {
	if len(dst) > r.options.FeatureBytes {
		return nil, wellknown.TooLarge(int64(len(dst)), r.options.FeatureBytes)
	}
	if n.repeated {
		dst, err = n.eachElement(append(dst, '['), repetition, func(dst []byte, repetition int) ([]byte, error) {
			return r.appendContent(dst, n, repetition)
		})
		return append(dst, ']'), err
	}
	if absent, err := n.skipIfAbsent(repetition); absent || err != nil {
		return cell.Null(dst), err
	}
	return r.appendContent(dst, n, repetition)
}

// appendContent appends a node that is present, or one element of it.
func (r *reader) appendContent(dst []byte, n *node, repetition int) ([]byte, error) {
	switch n.shape {
	case structure:
		return n.members.Append(dst, func(dst []byte, i int) ([]byte, error) {
			return r.appendField(dst, n.children[i], repetition)
		})
	case wrapper:
		return r.appendField(dst, n.children[0], repetition)
	case mapping:
		return r.appendMap(dst, n.children[0], repetition)
	}
	value, err := n.leaves[0].take(repetition, n.definition)
	if err != nil {
		return nil, err
	}
	if len(dst)+len(value) > r.options.FeatureBytes {
		return nil, wellknown.TooLarge(int64(len(dst)+len(value)), r.options.FeatureBytes)
	}
	return n.value.append(n.writer, dst, value)
}

// appendMap appends an object. A key that is not text is named by its JSON.
func (r *reader) appendMap(dst []byte, entries *node, repetition int) (_ []byte, err error) {
	start := len(dst)
	dst, err = entries.eachElement(append(dst, '{'), repetition, func(dst []byte, repetition int) ([]byte, error) {
		key := len(dst)
		dst, err := r.appendField(dst, entries.children[0], repetition)
		if err != nil {
			return nil, err
		}
		if dst[key] != '"' {
			dst = feature.AppendString(dst[:key], string(dst[key:]))
		}
		return r.appendField(append(dst, ':'), entries.children[1], repetition)
	})
	if err != nil {
		return nil, err
	}
	sorted, _, err := feature.AppendCanonical(nil, append(dst[start:], '}'))
	if err != nil {
		return nil, fmt.Errorf("a map cannot be an object: %w; correct it, or leave the field out", err)
	}
	return append(dst[:start], sorted...), nil
}
