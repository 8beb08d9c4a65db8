package forest

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// text shows every vertex of a path, and their order.
var text = &pathacc.Scheme[string]{
	Join: func(a, b string) string { return a + b },
	Reverse: func(s string) string {
		b := []byte(s)
		slices.Reverse(b)
		return string(b)
	},
	Append: func(dst []byte, s string) []byte { return append(hashdag.AppendInt(dst, len(s)), s...) },
	Read: func(f hashdag.Fields) (string, hashdag.Fields) {
		s := string(f.Bytes(f.Int()))
		return s, f
	},
}

func must(t testing.TB, err error) {
	if err != nil {
		t.Helper()
		t.Fatal(err)
	}
}

func build[P any](t testing.TB, store *hashdag.Memory, scheme *pathacc.Scheme[P], parents []int32, vertex func(int) Vertex[P]) hashdag.Link {
	w := hashdag.NewWriter(store)
	root, err := Build(w, scheme, parents, vertex)
	must(t, errors.Join(err, w.Close()))
	return root
}

func edit[P any](t testing.TB, store *hashdag.Memory, scheme *pathacc.Scheme[P], root hashdag.Link, change func(*Forest[P])) hashdag.Link {
	w := hashdag.NewWriter(store)
	must(t, store.Space().Read(func(r *hashdag.Reader) {
		f := Open(r, scheme, root.Ref)
		change(f)
		root = f.Save(w)
	}))
	must(t, w.Close())
	return root
}

// naive is the reference: a parent for each vertex but the roots.
type naive struct {
	vertices map[uint64]Vertex[string]
	parent   map[uint64]uint64
}

func (n naive) ancestors(v uint64) []uint64 {
	if parent, ok := n.parent[v]; ok {
		return append(n.ancestors(parent), v)
	}
	return []uint64{v}
}

func (n naive) tree(v uint64) (ids []uint64) {
	root := n.ancestors(v)[0]
	for id := range n.vertices {
		if n.ancestors(id)[0] == root {
			ids = append(ids, id)
		}
	}
	return ids
}

func (n naive) path(u, v uint64) (ids []uint64, err error) {
	if n.vertices[u].Property == "" || n.vertices[v].Property == "" {
		return nil, ErrMissing
	}
	up, down := n.ancestors(u), n.ancestors(v)
	if up[0] != down[0] {
		return nil, ErrNotConnected
	}
	for len(up) > 1 && len(down) > 1 && up[1] == down[1] {
		up, down = up[1:], down[1:]
	}
	slices.Reverse(up)
	return append(up, down[1:]...), nil
}

func (n naive) reroot(v uint64) {
	up := n.ancestors(v)
	for i := 1; i < len(up); i++ {
		n.parent[up[i-1]] = up[i]
	}
	delete(n.parent, v)
}

func show(v Vertex[string]) string {
	return fmt.Sprint(v.ID, string(v.Data), v.Property, v.Link.Label[0])
}

func checkPath(t *testing.T, f *Forest[string], n naive, u, v uint64) {
	ids, wantErr := n.path(u, v)
	p, err := f.Path(u, v)
	connected, missing := f.Connected(u, v)
	if !errors.Is(err, wantErr) || connected != (wantErr == nil) || errors.Is(missing, ErrMissing) != errors.Is(wantErr, ErrMissing) {
		t.Fatalf("%d to %d: got %v, %v and %v, want %v", u, v, err, connected, missing, wantErr)
	}
	var property string
	var want, got, wantTyped, gotTyped []string
	for i, id := range ids {
		property += n.vertices[id].Property
		if want = append(want, fmt.Sprint(i, show(n.vertices[id]))); n.vertices[id].Property == "c" {
			wantTyped = append(wantTyped, want[i])
		}
	}
	p.Walk(nil, func(i int, v Vertex[string]) bool {
		got = append(got, fmt.Sprint(i, show(v)))
		return true
	})
	p.Walk(func(s string) bool { return strings.Contains(s, "c") }, func(i int, v Vertex[string]) bool {
		gotTyped = append(gotTyped, fmt.Sprint(i, show(v)))
		return len(gotTyped) < 2
	})
	if p.Len() != len(ids) || p.Property() != property || !slices.Equal(got, want) || !slices.Equal(gotTyped, wantTyped[:min(2, len(wantTyped))]) {
		t.Fatalf("%d to %d: got %q %v %v, want %q %v", u, v, p.Property(), got, gotTyped, property, want)
	}
	if err == nil && p.At(len(ids)/2).ID != ids[len(ids)/2] {
		t.Fatalf("%d to %d: wrong middle vertex", u, v)
	}
	from, to := len(ids)/3, len(ids)-len(ids)/4
	property = ""
	for _, id := range slices.Backward(ids[from:to]) {
		property += n.vertices[id].Property
	}
	if back := p.Slice(from, to).Reverse(); back.Property() != property || back.Len() != to-from || to > from && back.At(0).ID != ids[to-1] {
		t.Fatalf("%d to %d: [%d:%d] backwards is %q, want %q", u, v, from, to, back.Property(), property)
	}
}

// checkDescendants passes over what lies below a vertex with the property "c".
func checkDescendants(t *testing.T, f *Forest[string], n naive, id uint64) {
	got, want := map[uint64]uint64{}, map[uint64]uint64{}
	_ = f.Descendants(id, func(v Vertex[string], parent uint64) bool {
		got[v.ID] = parent
		return v.Property != "c"
	})
	for child, parent := range n.parent {
		above, ok := parent, true
		for ok && above != id && n.vertices[above].Property != "c" {
			above, ok = n.parent[above]
		}
		if ok && above == id {
			want[child] = parent
		}
	}
	if !maps.Equal(got, want) {
		t.Fatalf("below %d: got %v, want %v", id, got, want)
	}
}

func checkVertex(t *testing.T, f *Forest[string], n naive, id uint64) {
	checkDescendants(t, f, n, id)
	var got, want []uint64
	v, err := f.Vertex(id)
	root, size, rootErr := f.Root(id)
	parent, hasParent, parentErr := f.Parent(id)
	errs := []error{err, rootErr, parentErr, f.Neighbors(id, func(v Vertex[string]) bool {
		got = append(got, v.ID)
		return true
	})}
	_, exists := n.vertices[id]
	for _, err := range errs {
		if errors.Is(err, ErrMissing) == exists {
			t.Fatalf("vertex %d: got %v", id, err)
		}
	}
	for child, parent := range n.parent {
		if child == id || parent == id {
			want = append(want, child^parent^id)
		}
	}
	slices.Sort(got)
	slices.Sort(want)
	wantParent, wantsParent := n.parent[id]
	if exists && (show(v) != show(n.vertices[id]) || root.ID != n.ancestors(id)[0] || size != len(n.tree(id)) ||
		parent.ID != wantParent || hasParent != wantsParent || !slices.Equal(got, want)) {
		t.Fatalf("vertex %d: got %v, root %d of %d, neighbours %v; want %v", id, v, root.ID, size, got, want)
	}
}

// checkLight fails if a dashed child holds more than half of its parent's subtree.
func checkLight[P any](t *testing.T, f *Forest[P], dashed dashedPath, parentSize int) {
	dashed.Walk(f.r, 0, nil, func(_ int, leaf dashedPath) bool {
		if leaf.Weight() > parentSize/2 {
			t.Fatalf("a dashed child holds %d of %d", leaf.Weight(), parentSize)
		}
		size := 0
		return f.openSolid(f.r, leaf).Walk(f.r, 0, nil, func(_ int, leaf pathacc.Path[P]) bool {
			size += leaf.Weight()
			checkLight(t, f, openFork(f.r, leaf).dashed, size)
			return true
		})
	})
}

// The updates, for apply.
const (
	opLink = iota
	opCut
	opReroot
	opUpdate
	opNewTree
	opDestroyTree
)

// apply makes one update, possible or not, to both forests.
func apply(t *testing.T, f *Forest[string], n naive, op int, vertex Vertex[string], v uint64) {
	u := vertex.ID
	var got, want error
	if _, ok := n.vertices[u]; !ok {
		want = ErrMissing
	}
	ids, pathErr := n.path(u, v)
	if op <= opCut && errors.Is(pathErr, ErrMissing) {
		want = ErrMissing
	}
	switch op {
	case opLink:
		if got = f.Link(u, v); pathErr == nil {
			want = ErrConnected
		} else if want == nil {
			if len(n.tree(u)) > len(n.tree(v)) {
				u, v = v, u
			}
			n.reroot(u)
			n.parent[u] = v
		}
	case opCut:
		if got = f.Cut(u, v); want == nil && len(ids) != 2 {
			want = ErrNoEdge
		} else if want == nil {
			if len(n.ancestors(u)) < len(n.ancestors(v)) {
				u = v
			}
			delete(n.parent, u)
		}
	case opReroot:
		got = f.Reroot(u)
		n.reroot(u)
	case opUpdate:
		if got = f.Update(vertex); want == nil {
			n.vertices[u] = vertex
		}
	case opNewTree:
		if got = f.NewTree(vertex); want == nil {
			want = ErrExists
		} else {
			n.vertices[u], want = vertex, nil
		}
	case opDestroyTree:
		got = f.DestroyTree(u)
		for _, id := range n.tree(u) {
			delete(n.vertices, id)
			delete(n.parent, id)
		}
	}
	if !errors.Is(got, want) || f.Len() != len(n.vertices) || f.Trees() != len(n.vertices)-len(n.parent) {
		t.Fatalf("update %d of %d and %d: got %v, want %v; %d vertices in %d trees", op, u, v, got, want, f.Len(), f.Trees())
	}
	checkLight(t, f, f.trees, math.MaxInt)
}

func lettered(i int) Vertex[string] {
	return Vertex[string]{ID: uint64(i), Data: []byte{byte(i)}, Property: string(rune('a' + i%26))}
}

func naiveOf(parents []int32) naive {
	n := naive{map[uint64]Vertex[string]{}, map[uint64]uint64{}}
	for i, parent := range parents {
		if n.vertices[uint64(i)] = lettered(i); parent >= 0 {
			n.parent[uint64(i)] = uint64(parent)
		}
	}
	return n
}

// eachForest yields every forest of up to limit vertices whose parents come first.
func eachForest(parents []int32, limit int, yield func([]int32)) {
	yield(parents)
	for parent := -1; len(parents) < limit && parent < len(parents); parent++ {
		eachForest(append(parents, int32(parent)), limit, yield)
	}
}

func TestEveryUpdateOfEverySmallForest(t *testing.T) {
	eachForest(nil, 5, func(parents []int32) {
		var store hashdag.Memory
		root, ids := build(t, &store, text, parents, lettered), uint64(len(parents)+1)
		must(t, store.Space().Read(func(r *hashdag.Reader) {
			for pair := range ids * ids {
				for op := range opDestroyTree + 1 {
					if op > opCut && pair >= ids {
						break
					}
					f, n := Open(r, text, root.Ref), naiveOf(parents)
					apply(t, f, n, op, Vertex[string]{ID: pair % ids, Property: "z"}, pair/ids)
					for u := range ids {
						checkVertex(t, f, n, u)
						checkPath(t, f, n, u, pair%ids)
					}
				}
			}
		}))
	})
}

// verify runs a query as a mirror and as a user, and returns the proof's size.
func verify[P any](t testing.TB, space *hashdag.Space, scheme *pathacc.Scheme[P], root hashdag.Link, query func(*Forest[P])) int {
	walk := func(r *hashdag.Reader, root hashdag.Ref) { query(Open(r, scheme, root)) }
	proof, err := space.Prove(nil, root.Ref, walk)
	must(t, err)
	must(t, hashdag.Verify(root.Label, proof, nil, walk))
	return len(proof)
}

func TestRandomUpdatesKeepEveryVersion(t *testing.T) {
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 8))
		size := 20 + 15*int(seed)
		parents := shapes[int(seed)%len(shapes)].parents(size, random)
		var store hashdag.Memory
		root, n := build(t, &store, text, parents, lettered), naiveOf(parents)
		someID := func() uint64 { return uint64(random.IntN(size + 20)) }
		versions := map[hashdag.Link]naive{}
		for round := range 40 {
			versions[root] = naive{maps.Clone(n.vertices), maps.Clone(n.parent)}
			base, note := root.Ref.Segment(), root
			// A version that is written and abandoned must not mislead the later ones.
			edit(t, &store, text, root, func(f *Forest[string]) { _ = f.Reroot(someID()) })
			root = edit(t, &store, text, root, func(f *Forest[string]) {
				for range []int{1, 3, 20, 150}[round%4] {
					op := []int{opLink, opLink, opLink, opLink, opCut, opCut, opReroot, opUpdate, opNewTree, opDestroyTree}[random.IntN(10)]
					vertex := lettered(random.IntN(3))
					if vertex.ID = someID(); random.IntN(2) == 0 {
						vertex.Link = note
					}
					v := someID()
					if op == opCut && random.IntN(2) == 0 {
						v = n.parent[vertex.ID]
					} else if op == opDestroyTree && len(n.tree(vertex.ID)) > 6 {
						continue
					}
					apply(t, f, n, op, vertex, v)
					checkPath(t, f, n, someID(), someID())
				}
			})
			if round%7 == 6 {
				w := hashdag.NewWriter(&store)
				moved, err := w.Copy(store.Space(), root.Ref, 1+random.Uint32N(base))
				must(t, errors.Join(err, w.Close()))
				root = moved
			}
		}
		for root, n := range versions {
			for i := range uint64(8) {
				u, v := (seed+17*i)%uint64(size+20), (uint64(len(n.parent))+5*i)%uint64(size+20)
				verify(t, store.Space(), text, root, func(f *Forest[string]) {
					checkPath(t, f, n, u, v)
					checkVertex(t, f, n, u)
				})
			}
		}
	}
}

func TestBuildRefusesWhatIsNoForest(t *testing.T) {
	for want, parents := range map[string][]int32{
		"parents[1] is 2":        {-1, 2},
		"parents[0] is -2":       {-2},
		"index 1 run in a cycle": {-1, 2, 1},
		"index 0 run in a cycle": {0},
		"0: the id is in use":    {-1, 0, 0, 0},
	} {
		_, err := Build(hashdag.NewWriter(new(hashdag.Memory)), text, parents, func(i int) Vertex[string] { return lettered(i % 3) })
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v: got %v, want %q", parents, err, want)
		}
	}
}
