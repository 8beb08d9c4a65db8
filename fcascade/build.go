package fcascade

import (
	"slices"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// An Entry is a proper element of a catalog.
type Entry[K any] struct {
	Key   K
	Value []byte       // comes with every proof that finds the entry
	Link  hashdag.Link // optional: a node that a walk may go on to open
}

// A Vertex is a vertex that has been written, and that later ones can have as a child.
type Vertex[K any] struct {
	bridges []K
	blocks  []hashdag.Link // one more than bridges
	parents int
}

// A Builder writes a catalog graph, children before parents. It keeps nothing
// of a vertex, so memory follows the vertices that the caller still holds.
type Builder[K any] struct {
	w       *hashdag.Writer
	order   Order[K]
	block   int
	payload []byte
	links   []hashdag.Link
}

// NewBuilder returns a Builder of blocks with the given number of elements,
// which must exceed the in-degree d of every vertex. The augmented catalogs
// then hold block/(block-d) times the entries, and a step of a search opens
// about log₂(block) nodes.
func NewBuilder[K any](w *hashdag.Writer, order Order[K], block int) *Builder[K] {
	if block < 2 {
		panic("fcascade: a block must hold at least two elements")
	}
	return &Builder[K]{w: w, order: order, block: block}
}

// Vertex writes a vertex. Its catalog must be sorted by key; of entries with
// one key only the first can be found. data may be empty. Vertex panics if the
// catalog is out of order, or if a child gets too many parents.
func (b *Builder[K]) Vertex(catalog []Entry[K], data []byte, children ...*Vertex[K]) *Vertex[K] {
	size := 1 + len(catalog)
	for _, child := range children {
		size += len(child.bridges)
	}
	v := &Vertex[K]{bridges: make([]K, 0, size/b.block), blocks: make([]hashdag.Link, 0, size/b.block+1)}
	var tree blockTree[K]
	b.augment(catalog, data, children, func(key K, last bool, element hashdag.Link) {
		b.push(&tree, key, element)
		if last || tree.size == b.block {
			v.blocks = append(v.blocks, b.finish(&tree))
			if !last {
				v.bridges = append(v.bridges, key)
			}
		}
	})
	return v
}

// Source writes the source vertex, as [Builder.Vertex] writes another, and
// returns the root of the whole structure.
func (b *Builder[K]) Source(catalog []Entry[K], data []byte, children ...*Vertex[K]) hashdag.Link {
	var tree blockTree[K]
	b.augment(catalog, data, children, func(key K, _ bool, element hashdag.Link) { b.push(&tree, key, element) })
	return b.finish(&tree)
}

// augment writes the elements of an augmented catalog in order. The last
// stands for +∞ and has no key.
func (b *Builder[K]) augment(catalog []Entry[K], data []byte, children []*Vertex[K], emit func(key K, last bool, element hashdag.Link)) {
	if !slices.IsSortedFunc(catalog, func(x, y Entry[K]) int { return b.order.Compare(x.Key, y.Key) }) {
		panic("fcascade: a catalog is not sorted")
	}
	at := make([]int, len(children)) // for each child, its current block and the bridge that ends it
	blocks := make([]hashdag.Link, len(children))
	for i, child := range children {
		child.parents++
		if child.parents >= b.block {
			panic("fcascade: the block size must exceed the in-degree of every vertex")
		}
		blocks[i] = child.blocks[0]
	}
	var fork hashdag.Link
	for {
		if len(data) > 0 && fork.Ref == 0 {
			fork = b.w.Add(kindFork, data, blocks...)
		}
		// The next key is the least of the next entry and the next bridge of each child.
		var key K
		last := len(catalog) == 0
		if !last {
			key = catalog[0].Key
		}
		for i, child := range children {
			if at[i] < len(child.bridges) && (last || b.order.Compare(child.bridges[at[i]], key) < 0) {
				key = child.bridges[at[i]]
				last = false
			}
		}
		emit(key, last, b.element(catalog, fork, blocks))
		if last {
			return
		}
		for len(catalog) > 0 && b.order.Compare(catalog[0].Key, key) == 0 {
			catalog = catalog[1:]
		}
		for i, child := range children {
			if at[i] < len(child.bridges) && b.order.Compare(child.bridges[at[i]], key) == 0 {
				at[i]++
				blocks[i] = child.blocks[at[i]]
				fork = hashdag.Link{} // it names the old block, so the next element needs a new one
			}
		}
	}
}

// element writes an element whose successor is the first entry of rest.
func (b *Builder[K]) element(rest []Entry[K], fork hashdag.Link, blocks []hashdag.Link) hashdag.Link {
	b.payload = append(b.payload[:0], 0) // the flags
	b.links = b.links[:0]
	if len(rest) > 0 {
		next := &rest[0]
		b.payload = b.order.Append(b.payload, next.Key)
		b.payload = append(b.payload, next.Value...)
		b.payload[0] |= hasEntry
		if next.Link.Ref != 0 {
			b.payload[0] |= hasLink
			b.links = append(b.links, next.Link)
		}
	}
	if fork.Ref != 0 {
		b.payload[0] |= hasFork
		b.links = append(b.links, fork)
	} else {
		b.links = append(b.links, blocks...)
	}
	return b.w.Add(kindElement, b.payload, b.links...)
}

// A blockTree is a search tree under construction: perfect subtrees, one for
// each bit of size, each with its greatest key.
type blockTree[K any] struct {
	size  int
	keys  []K
	roots []hashdag.Link
}

// push adds an element, and joins subtrees of equal size as a binary counter carries.
func (b *Builder[K]) push(t *blockTree[K], key K, element hashdag.Link) {
	t.keys = append(t.keys, key)
	t.roots = append(t.roots, element)
	t.size++
	for n := t.size; n&1 == 0; n >>= 1 {
		b.join(t)
	}
}

// join puts the last two subtrees under a split.
func (b *Builder[K]) join(t *blockTree[K]) {
	left := len(t.roots) - 2
	b.payload = b.order.Append(b.payload[:0], t.keys[left])
	t.roots[left] = b.w.Add(kindSplit, b.payload, t.roots[left:]...)
	t.keys[left] = t.keys[left+1]
	t.keys = t.keys[:left+1]
	t.roots = t.roots[:left+1]
}

// finish returns the root of t and empties it.
func (b *Builder[K]) finish(t *blockTree[K]) hashdag.Link {
	for len(t.roots) > 1 {
		b.join(t)
	}
	root := t.roots[0]
	t.size = 0
	t.keys = t.keys[:0]
	t.roots = t.roots[:0]
	return root
}
