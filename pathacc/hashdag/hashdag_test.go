package hashdag

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomDAG spreads n nodes over three writers, so that every mode is used.
func randomDAG(t testing.TB, rng *rand.Rand, n int) (*Memory, Link) {
	memory := new(Memory)
	writers := []*Writer{NewWriter(memory), NewWriter(memory), NewWriter(memory)}
	var links []Link
	for i := range n {
		var children []Link
		for range min(i, 1+rng.IntN(4)) {
			children = append(children, links[i-1-rng.IntN(min(i, 6))])
		}
		payload := append(AppendInt(nil, i), make([]byte, rng.IntN(3)*rng.IntN(90))...)
		links = append(links, writers[rng.IntN(3)].Add(Kind(32+i%3), payload, children...))
	}
	for _, w := range writers {
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
	}
	return memory, links[n-1]
}

// A stroll descends twice at random, opening, taking and asking for hints.
type stroll struct {
	seed        uint64
	seen, taken [][]byte
}

func (s *stroll) walk(r *Reader, root Ref) {
	rng := rand.New(rand.NewPCG(s.seed, 0))
	for range 2 {
		for ref := root; ; {
			n := r.OpenAny(ref)
			s.seen = append(s.seen, n.Payload)
			switch rng.IntN(4) {
			case 0:
				s.taken = append(s.taken, r.Take(ref, n.Kind).Payload)
			case 1:
				if !bytes.Equal(r.Hint(func(*Reader) []byte { return n.Payload[:1] }), n.Payload[:1]) {
					r.Fail(ErrMalformed)
				}
			}
			if n.Len() == 0 {
				break
			}
			ref = n.Child(rng.IntN(n.Len()))
		}
	}
}

func prove(t testing.TB, space *Space, root Link, seed uint64) ([]byte, *stroll) {
	s := &stroll{seed: seed}
	proof, err := space.Prove(nil, root.Ref, s.walk)
	if err != nil {
		t.Fatal(err)
	}
	return proof, s
}

func TestLabelIsAsDocumented(t *testing.T) {
	w := NewWriter(new(Memory))
	leaf := w.Add(32, []byte("ab"))
	parent := w.Add(33, nil, leaf, leaf)
	if leaf.Label != sha256.Sum256([]byte("\x20\x02ab")) ||
		parent.Label != sha256.Sum256(slices.Concat([]byte{33, 0}, leaf.Label[:], leaf.Label[:])) {
		t.Fatal("a label differs from its definition")
	}
}

func TestReplayEqualsRecordAndEveryBitMatters(t *testing.T) {
	for seed := range uint64(40) {
		memory, root := randomDAG(t, rand.New(rand.NewPCG(seed, 1)), 1+int(seed))
		proof, mirror := prove(t, memory.Space(), root, seed)
		verify := func(proof []byte, payloads [][]byte) error {
			user := &stroll{seed: seed}
			err := Verify(root.Label, proof, payloads, user.walk)
			if err == nil && !slices.EqualFunc(user.seen, mirror.seen, bytes.Equal) {
				t.Fatalf("seed %d: the user saw other nodes", seed)
			}
			return err
		}
		if err := verify(proof, mirror.taken); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for bit := range 8 * len(proof) {
			forged := slices.Clone(proof)
			forged[bit/8] ^= 1 << (bit % 8)
			if verify(forged, mirror.taken) == nil || verify(proof[:bit/8], mirror.taken) == nil {
				t.Fatalf("seed %d: accepted, flipped or cut at bit %d", seed, bit)
			}
		}
		lies := [][][]byte{append(slices.Clone(mirror.taken), []byte("more"))}
		for i := range mirror.taken {
			altered := slices.Clone(mirror.taken)
			altered[i] = []byte("other")
			lies = append(lies, altered, slices.Delete(slices.Clone(mirror.taken), i, i+1))
		}
		for _, lie := range lies {
			if verify(proof, lie) == nil {
				t.Fatalf("seed %d: accepted the payloads %q", seed, lie)
			}
		}
	}
}

func TestHonestNodesOfAnotherWalk(t *testing.T) {
	var memory Memory
	w := NewWriter(&memory)
	root := w.Add(32, nil, w.Add(32, []byte("a")), w.Add(32, []byte("b")))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	visit := func(open func(*Reader, Ref, Kind) Node, order ...int) func(*Reader, Ref) {
		return func(r *Reader, root Ref) {
			n := r.Open(root, 32)
			for _, i := range order {
				open(r, n.Child(i), 32)
			}
		}
	}
	open, take := (*Reader).Open, (*Reader).Take
	for name, c := range map[string]struct {
		mirror, user func(*Reader, Ref)
		payloads     string
		want         error
	}{
		"less":         {visit(open, 0), visit(open, 0, 1), "", ErrIncomplete},
		"more":         {visit(open, 0, 1), visit(open, 0), "", ErrMalformed},
		"reordered":    {visit(take, 1, 0), visit(take, 0, 1), "b a", ErrMismatch},
		"added":        {visit(take, 0, 1), visit(take, 0), "a b", ErrMismatch},
		"repeated":     {visit(take, 0, 0), visit(take, 0), "a a", ErrMismatch},
		"second copy":  {visit(open, 0), visit(take, 0), "z", ErrMismatch},
		"kept back":    {visit(open, 0), visit(take, 0), "", ErrIncomplete},
		"taken twice":  {visit(take, 0, 0), visit(take, 0, 0), "a a", nil},
		"second wrong": {visit(take, 0, 0), visit(take, 0, 0), "a b", ErrMismatch},
	} {
		proof, _ := memory.Space().Prove(nil, root.Ref, c.mirror)
		if err := Verify(root.Label, proof, bytes.Fields([]byte(c.payloads)), c.user); !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
}

func TestCopyKeepsProofsAndDropsSegments(t *testing.T) {
	for seed := range uint64(20) {
		memory, root := randomDAG(t, rand.New(rand.NewPCG(seed, 2)), 3000)
		want, _ := prove(t, memory.Space(), root, seed)
		first, last := 1+uint32(seed)*memory.last/20, memory.last
		w := NewWriter(memory)
		moved, err := w.Copy(memory.Space(), root.Ref, first)
		if err = errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		kept := NewSpace(slices.DeleteFunc(memory.segments, func(s *Segment) bool { return s.id >= first && s.id <= last })...)
		if got, _ := prove(t, kept, moved, seed); !bytes.Equal(got, want) || kept.Check(memory.last) != nil {
			t.Fatalf("seed %d: the copy differs", seed)
		}
	}
}

func TestDamageIsAnErrorAndCheckFindsIt(t *testing.T) {
	memory, root := randomDAG(t, rand.New(rand.NewPCG(3, 3)), 25)
	space := memory.Space()
	_, sound := prove(t, space, root, 0)
	for i, payload := range sound.seen {
		sound.seen[i] = slices.Clone(payload)
	}
	for _, s := range space.segments {
		if err := space.Check(s.id); err != nil {
			t.Fatal(err)
		}
		for i := range s.data {
			s.data[i] ^= 0x10
			if _, err := space.Prove(nil, root.Ref, new(stroll).walk); err != nil && !errors.Is(err, ErrDamaged) {
				t.Fatal(err)
			}
			if again := new(stroll); space.ReadChecked(root, again.walk) == nil && !slices.EqualFunc(again.seen, sound.seen, bytes.Equal) {
				t.Fatalf("segment %d, byte %d: a checked walk read the damage", s.id, i)
			}
			if !errors.Is(space.Check(s.id), ErrDamaged) {
				t.Fatalf("segment %d, byte %d: not found", s.id, i)
			}
			s.data[i] ^= 0x10
		}
	}
}

type fullSink struct{}

func (fullSink) Create() (uint32, io.WriteCloser, error) { return 0, nil, io.ErrShortWrite }

func TestCloseReportsTheFirstError(t *testing.T) {
	w := NewWriter(fullSink{})
	w.Add(32, nil, w.Add(32, make([]byte, flushSize)))
	if err := w.Close(); !errors.Is(err, io.ErrShortWrite) {
		t.Fatal(err)
	}
}

func FuzzVerify(f *testing.F) {
	memory, root := randomDAG(f, rand.New(rand.NewPCG(4, 4)), 20)
	proof, mirror := prove(f, memory.Space(), root, 4)
	f.Add(proof)
	f.Add(append([]byte{proofVersion, 0, stepPruned}, root.Label[:]...))
	f.Fuzz(func(t *testing.T, proof []byte) {
		user := &stroll{seed: 4}
		err := Verify(root.Label, proof, mirror.taken, user.walk)
		if errors.Is(err, ErrDamaged) || err == nil && !slices.EqualFunc(user.seen, mirror.seen, bytes.Equal) {
			t.Fatalf("the walk ran on other nodes: %v", err)
		}
	})
}
