package pack

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A shelf is a Sink whose segment i has the id i+1.
type shelf []*shelved

type shelved struct{ bytes.Buffer }

func (*shelved) Close() error { return nil }

func (s *shelf) Create() (uint32, io.WriteCloser, error) {
	*s = append(*s, new(shelved))
	return uint32(len(*s)), (*s)[len(*s)-1], nil
}

func (s shelf) segment(id uint32) []byte {
	if id == 0 || uint64(id) > uint64(len(s)) {
		return nil
	}
	return s[id-1].Bytes()
}

// write adds one segment, and returns its root.
func (s *shelf) write(build func(*hashdag.Writer) hashdag.Link) hashdag.Link {
	w := hashdag.NewWriter(s)
	root := build(w)
	must(0, w.Close())
	return root
}

// receiving returns a part as a mirror has it: nothing of its segment from the part on.
func (s shelf) receiving(id uint32, number int) Part {
	p := Part{ID: id, Size: int64(len(s.segment(id))), Number: number, Base: s[:id-1].segment}
	p.Layer = func(of uint32) []byte {
		if of == id {
			return s.segment(id)[:p.Start()]
		}
		return s[:id-1].segment(of)
	}
	return p
}

// roundTrip sends a segment's parts, the last first, and returns the size of their packs.
func (s shelf) roundTrip(t testing.TB, id uint32, root hashdag.Ref, oldRoots ...hashdag.Ref) (size int) {
	t.Helper()
	var packer Packer
	for number := Parts(int64(len(s.segment(id)))) - 1; number >= 0; number-- {
		p := s.receiving(id, number)
		sending := p
		sending.Layer = s.segment
		packed := must(packer.Pack(sending, root, oldRoots))
		if got, err := Unpack(packed, p); err != nil || !bytes.Equal(got, s.segment(id)[p.Start():p.End()]) {
			t.Fatalf("segment %d, part %d: %v", id, number, err)
		}
		size += len(packed)
	}
	return size
}

func noise(rng *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(rng.Uint32())
	}
	return b
}

// tangle returns segments of random nodes that link anywhere, and their roots. Payloads repeat, and nearly repeat.
func tangle(rng *rand.Rand, segments, nodes int) (s shelf, roots []hashdag.Ref) {
	var all []hashdag.Link
	stock := noise(rng, 200)
	for range segments {
		root := s.write(func(w *hashdag.Writer) hashdag.Link {
			for left := 1 + rng.IntN(nodes); left > 0; left-- {
				var children []hashdag.Link
				for range min(len(all), []int{0, 1, 2, 2, 3, 40}[rng.IntN(6)]) {
					reach := []int{1, 5, 50, len(all)}[rng.IntN(4)]
					children = append(children, all[len(all)-1-rng.IntN(min(reach, len(all)))])
				}
				payload := slices.Concat(stock[:rng.IntN(3)*70], noise(rng, rng.IntN(2)), stock[200-rng.IntN(2)*50:])
				all = append(all, w.Add(hashdag.Kind(1+254*rng.IntN(2)), payload, children...))
			}
			return all[len(all)-1]
		})
		roots = append(roots, root.Ref)
	}
	return s, roots
}

func TestRandomGraphsComeBackWhole(t *testing.T) {
	for seed := range uint64(100) {
		s, roots := tangle(rand.New(rand.NewPCG(seed, 1)), 4, 100)
		for i, root := range roots {
			s.roundTrip(t, root.Segment(), root)
			s.roundTrip(t, root.Segment(), root, roots[:i]...)
		}
	}
}

func TestNodesAcrossTheEndOfAPart(t *testing.T) {
	// The second node begins this far before the end of a part, so that its label, its header or its payload is cut.
	for _, lead := range []int{0, 1, 32, 34, 40} {
		var s shelf
		root := s.write(func(w *hashdag.Writer) hashdag.Link {
			const header = 6
			filler := w.Add(1, make([]byte, PartSize-len(segmentMagic)-labelSize-header-lead))
			cut := w.Add(2, []byte("a payload"), filler)
			if at := int(uint32(cut.Ref)); at != PartSize-lead {
				t.Fatalf("the node begins at %d", at)
			}
			return w.Add(3, nil, cut, filler)
		})
		s.roundTrip(t, 1, root.Ref)
	}
	var s shelf
	root := s.write(func(w *hashdag.Writer) hashdag.Link { return w.Add(2, nil, w.Add(1, make([]byte, 2*PartSize+9))) })
	s.roundTrip(t, 1, root.Ref)
}

// tree writes a binary tree over the payloads.
func tree(w *hashdag.Writer, leaves [][]byte) hashdag.Link {
	if len(leaves) == 1 {
		return w.Add(1, leaves[0])
	}
	return w.Add(2, nil, tree(w, leaves[:len(leaves)/2]), tree(w, leaves[len(leaves)/2:]))
}

func TestOnlyWhatIsNewTakesRoom(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	leaves := make([][]byte, 30_000)
	for i := range leaves {
		leaves[i] = noise(rng, 100)
	}
	var s shelf
	build := func(w *hashdag.Writer) hashdag.Link { return tree(w, leaves) }
	old := s.write(build)
	if size, payloads := s.roundTrip(t, 1, old.Ref), 100*len(leaves); size < payloads || size > payloads*101/100 {
		t.Errorf("%d bytes of payloads take %d", payloads, size)
	}
	for i := 0; i < len(leaves); i += 100 {
		leaves[i] = slices.Insert(slices.Clone(leaves[i]), 50, 7)
	}
	root := s.write(build)
	if size := s.roundTrip(t, 2, root.Ref, old.Ref); size > 10_000 {
		t.Errorf("the same tree with 300 small changes takes %d bytes", size)
	}
	if got := Segments(s.segment).LastLike(1, root.Ref); got != old.Ref {
		t.Errorf("the last node is at %d, not %d", old.Ref, got)
	}
}

func TestUnrelatedNodesHideNoModels(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	tiles := make([][]byte, 5000)
	for i := range tiles {
		tiles[i] = noise(rng, 400)
	}
	// Each state has an index that shares nothing with the last, and every tile changed.
	var s shelf
	state := func(w *hashdag.Writer) hashdag.Link {
		index := make([][]byte, 10_000)
		for i := range index {
			index[i] = noise(rng, 4)
		}
		for _, tile := range tiles {
			tile[200]++
		}
		return w.Add(3, nil, tree(w, index), tree(w, tiles))
	}
	old, root := s.write(state), s.write(state)
	if size := s.roundTrip(t, 2, root.Ref, old.Ref); size > 100_000 {
		t.Errorf("2 MB of tiles with small changes, and 40 KB of index, take %d bytes", size)
	}
}

func TestModelsBeneathARootThatIsGone(t *testing.T) {
	tile := noise(rand.New(rand.NewPCG(6, 6)), 50_000)
	var s shelf
	s.write(func(w *hashdag.Writer) hashdag.Link { return w.Add(3, nil, w.Add(1, tile)) })
	other := s.write(func(w *hashdag.Writer) hashdag.Link { return w.Add(4, nil) })
	root := s.write(func(w *hashdag.Writer) hashdag.Link { return w.Add(5, nil, other, w.Add(3, nil, w.Add(1, tile[1:]))) })
	if size := s.roundTrip(t, 3, root.Ref, Segments(s.segment).Subroots(root.Ref, []uint32{1, 2})...); size > 200 {
		t.Errorf("a small change takes %d bytes", size)
	}
}

func TestDeltas(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		old := noise(rng, []int{0, 5, 30, 3000}[rng.IntN(4)])
		data := slices.Clone(old)
		edits := rng.IntN(5)
		for range edits {
			at := rng.IntN(len(data) + 1)
			if end := at + rng.IntN(len(data)-at+1); rng.IntN(2) == 0 {
				data = slices.Concat(data[at:end], data[:at], data[end:])
			} else {
				data = slices.Concat(data[:at], noise(rng, rng.IntN(9)), data[end:])
			}
		}
		packed := must(Delta(data, old))
		if got, err := Patch(packed, old, len(data)); err != nil || !bytes.Equal(got, data) || len(packed) > 90+50*edits {
			t.Fatalf("%d edits of %d bytes take %d: %v", edits, len(old), len(packed), err)
		}
		if _, err := Patch(packed, old, len(data)-1); len(data) > 0 && err == nil {
			t.Fatal("the limit is passed")
		}
	}
}

func TestBombsAreRefused(t *testing.T) {
	frame := func(window, size int) []byte {
		var out bytes.Buffer
		z := must(zstd.NewWriter(&out, zstd.WithWindowSize(window), zstd.WithEncoderLevel(zstd.SpeedFastest)))
		zeros := make([]byte, 1<<20)
		for range size >> 20 {
			must(z.Write(zeros))
		}
		must(0, z.Close())
		return out.Bytes()
	}
	sealed := func(bodySize int, frame []byte) []byte {
		return append(hashdag.AppendInt([]byte(magic+"0000"), bodySize), frame...)
	}
	node := func(shapes ...int) []byte {
		var b body
		b.kinds.put(1)
		for _, v := range shapes {
			b.columns(1).shapes.putInt(v)
		}
		return must(b.seal(nil))
	}
	long := frame(PartSize, 128<<20)
	p := Part{ID: 1, Size: PartSize, Layer: shelf{}.segment, Base: shelf{}.segment}
	for name, packed := range map[string][]byte{
		"a long body":            sealed(128<<20, long),
		"a body past its length": sealed(1<<20, long),
		"a wide window":          sealed(1<<20, frame(8*PartSize, 1<<20)),
		"countless children":     node(nodeForms<<28, 0),
		"an endless payload":     node(0, 1<<30),
		"a link to nowhere":      node(nodeForms, 0),
		"a model from nowhere":   node(formSame),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Unpack(packed, p)
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, ErrMalformed) || spent > 3*PartSize {
			t.Errorf("%s: %v, after allocating %d bytes", name, err, spent)
		}
	}
}

// attacked returns a segment whose pack uses every form, that pack, and its body.
func attacked() (s shelf, packed, plain []byte) {
	s, roots := tangle(rand.New(rand.NewPCG(4, 4)), 2, 30)
	rng := rand.New(rand.NewPCG(5, 5))
	leaves := [][]byte{noise(rng, 40), noise(rng, 40), noise(rng, 40), nil}
	far := func(i int) hashdag.Link {
		n, _ := Segments(s.segment).open(roots[i])
		return hashdag.Link{Ref: n.ref, Label: n.label()}
	}
	old := s.write(func(w *hashdag.Writer) hashdag.Link { return w.Add(3, nil, tree(w, leaves)) })
	leaves[1][30]++
	root := s.write(func(w *hashdag.Writer) hashdag.Link {
		first := w.Add(4, nil)
		return w.Add(3, nil, tree(w, leaves), tree(w, leaves), first, far(0), far(1), far(0))
	})
	p := s.receiving(4, 0)
	p.Layer = s.segment
	packed = must(new(Packer).Pack(p, root.Ref, []hashdag.Ref{old.Ref}))
	in := stream{data: packed[len(magic)+4:]}
	in.uvarint()
	return s, packed, must(must(zstd.NewReader(nil)).DecodeAll(in.data, nil))
}

// tryBody unpacks a well-formed frame around any body. Only the true bytes may come of it.
func tryBody(t *testing.T, s shelf, packed, plain []byte) error {
	z := compressors.Get().(*zstd.Encoder)
	defer compressors.Put(z)
	header := hashdag.AppendInt(slices.Clone(packed[:len(magic)+4]), len(plain))
	forged := z.EncodeAll(plain, header)
	_, _ = Patch(forged, s.segment(1), 1000)
	got, err := Unpack(forged, s.receiving(4, 0))
	if err == nil && !bytes.Equal(got, s.segment(4)) || err != nil && !errors.Is(err, ErrMalformed) {
		t.Fatalf("the body %x gives other bytes, or %v", plain, err)
	}
	return err
}

func TestEveryChangedByteIsHarmless(t *testing.T) {
	s, packed, plain := attacked()
	must(0, tryBody(t, s, packed, plain))
	for i := range plain {
		for _, bits := range []byte{1, 2, 4, 0x40, 0x80} {
			plain[i] ^= bits
			_ = tryBody(t, s, packed, plain)
			plain[i] ^= bits
		}
	}
	for size := range packed {
		if _, err := Unpack(packed[:size], s.receiving(4, 0)); err == nil {
			t.Errorf("the first %d bytes are accepted", size)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	s, packed, plain := attacked()
	f.Add(packed)
	f.Add(plain)
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = Unpack(data, s.receiving(4, 0))
		_ = tryBody(t, s, packed, data)
	})
}
