package store

import (
	"maps"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// A countingDisk adds up the bytes written.
type countingDisk struct {
	quickDisk
	written *int
}

type countingFile struct {
	file
	written *int
}

func (d countingDisk) Create(path string) (file, error) {
	f, err := d.quickDisk.Create(path)
	return countingFile{f, d.written}, err
}

func (f countingFile) Write(p []byte) (int, error) {
	*f.written += len(p)
	return f.file.Write(p)
}

func footprint(s *Store) (segments int, size int64) {
	for _, f := range s.current.Load().manifest.segments {
		segments, size = segments+1, size+f.Size
	}
	return segments, size
}

func randomEdit(rng *rand.Rand, among, changes int) map[string]string {
	values := map[string]string{}
	for range changes {
		values[strconv.Itoa(rng.IntN(among))] = strings.Repeat("y", 92) + strconv.Itoa(1e7+rng.IntN(1e7))
	}
	return values
}

func TestCompactionBoundsSegmentsSpaceAndWrites(t *testing.T) {
	const edits, among = 1500, 2000
	var written int
	rng, want := rand.New(rand.NewPCG(3, 4)), numbered(among, strings.Repeat("x", 100))
	s := must(open(countingDisk{written: &written}, t.TempDir(), true))
	defer s.Close()
	mustCommit(t, s, put("a", want))
	_, fresh := footprint(s)
	base, rewrites := s.current.Load().manifest.Layers[0].Commits[0][0], 0
	for range edits {
		values := randomEdit(rng, among, 1)
		maps.Copy(want, values)
		mustCommit(t, s, edit("a", values))
		if segments, size := footprint(s); segments > 45 || size > 2*fresh+fresh/10 {
			t.Fatalf("%d segments of %d bytes, where a fresh layer has %d", segments, size, fresh)
		}
		if first := s.current.Load().manifest.Layers[0].Commits[0][0]; first != base {
			base, rewrites = first, rewrites+1
		}
	}
	if each := written / edits; rewrites == 0 || rewrites > 5 || each > 8<<10 {
		t.Errorf("the base was rewritten %d times, and an edit wrote %d bytes", rewrites, each)
	}
	expect(t, s.dir, content{"a": want})
}

// BenchmarkEdit commits edits to a dictionary of a million entries, without the flushes.
func BenchmarkEdit(b *testing.B) {
	const among = 1_000_000
	for _, changes := range []int{3, 30} {
		b.Run(strconv.Itoa(changes)+" keys", func(b *testing.B) {
			var written, most int
			rng, s := rand.New(rand.NewPCG(5, 6)), must(open(countingDisk{written: &written}, b.TempDir(), true))
			defer s.Close()
			mustCommit(b, s, put("a", numbered(among, strings.Repeat("x", 100))))
			_, fresh := footprint(s)
			mustCommit(b, s, edit("a", randomEdit(rng, among, changes)))
			_, edited := footprint(s)
			for written = 0; b.Loop(); {
				mustCommit(b, s, edit("a", randomEdit(rng, among, changes)))
				segments, _ := footprint(s)
				most = max(most, segments)
			}
			b.ReportMetric(float64(edited-fresh), "B/segment")
			b.ReportMetric(float64(written)/float64(b.N), "B-written/op")
			b.ReportMetric(float64(most), "segments")
		})
	}
}
