package spool

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

func someFeatures(rng *rand.Rand, n int) (features []feature.Feature) {
	for i := range n {
		f := feature.Feature{Properties: []byte(strings.Repeat("p", rng.IntN(300))), Geometry: []byte("null")}
		if i%7 != 0 {
			f.ID = fmt.Append(nil, i)
		}
		if rng.IntN(2000) == 0 {
			f.Geometry = []byte(strings.Repeat("g", 3*blockSize))
		}
		features = append(features, f)
	}
	return features
}

func fill(t *testing.T, s *Spool, features []feature.Feature) *Spool {
	t.Cleanup(func() { s.Close() })
	for _, f := range features {
		if err := s.Add(f); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func TestFeaturesComeBackAsTheyWentIn(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 1500, 9000} {
		for _, memory := range []int64{0, 600_000, 1 << 40} {
			features, dir := someFeatures(rng, n), t.TempDir()
			s := fill(t, New(dir, memory), features)
			for range 2 {
				if got, err := s.Features(); err != nil || !reflect.DeepEqual(got, features) {
					t.Fatalf("%d features in %d bytes: other features, or %v", n, memory, err)
				}
			}
			if s.Len() != n || s.Size() != Of(features).Size() {
				t.Errorf("%d features of %d bytes", s.Len(), s.Size())
			}
			if n == 9000 && (s.file != nil) != (memory < 1<<40) {
				t.Errorf("with %d bytes, the file is %v", memory, s.file)
			}
			if err := s.Close(); err != nil {
				t.Fatal(err)
			}
			if left, _ := os.ReadDir(dir); len(left) > 0 {
				t.Errorf("%v is left", left)
			}
		}
	}
}

func TestADamagedFileIsNotBelieved(t *testing.T) {
	s := fill(t, New(t.TempDir(), 0), someFeatures(rand.New(rand.NewPCG(2, 2)), 9000))
	if _, err := s.file.f.WriteAt([]byte("q"), s.file.size/2); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Features(); err == nil || !strings.Contains(err.Error(), "check the disk") {
		t.Errorf("got %v", err)
	}
}

func TestAMissingFolderIsNamed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "gone")
	err := New(dir, 0).Add(feature.Feature{Geometry: make([]byte, blockSize)})
	if err == nil || !strings.Contains(err.Error(), "wait in the folder "+dir) {
		t.Errorf("got %v", err)
	}
}

func TestFindRepeatAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	found := 0
	for round := range 200 {
		var features []feature.Feature
		for i, id := range rng.Perm(rng.IntN(1500)) {
			if round%4 == 0 {
				id = i
			}
			features = append(features, feature.Feature{ID: fmt.Appendf(nil, []string{`%d`, `"%d"`}[rng.IntN(2)], id)})
		}
		for range min(len(features), rng.IntN(4)) {
			from := features[rng.IntN(len(features))]
			features[rng.IntN(len(features))].ID = fmt.Appendf(nil, "%q", from.Key())
		}
		var want *Repeat
		places := map[string]int{}
		for i, f := range features {
			if first, ok := places[f.Key()]; ok {
				want = &Repeat{first, i, f.Key()}
				found++
				break
			}
			places[f.Key()] = i
		}
		for _, memory := range []int64{0, 1} {
			s := Of(features)
			if round%3 == 0 { // in a file
				s = fill(t, New(t.TempDir(), 0), append(features, feature.Feature{ID: []byte("-1"), Geometry: make([]byte, blockSize)}))
			}
			if got, err := s.FindRepeat(memory); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("round %d in %d bytes: got %v and %v, want %v", round, memory, got, err, want)
			}
		}
	}
	if found < 50 || found > 190 {
		t.Errorf("%d of 200 lists had a repeat", found)
	}
}

func TestRewriteAgreesWithASlice(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, memory := range []int64{0, 1_500_000, 1 << 40, -1} {
		want := someFeatures(rng, 6000)
		s := Of(slices.Clone(want))
		if memory >= 0 {
			s = fill(t, New(t.TempDir(), memory), want)
		}
		for _, oneIn := range []int{1 << 30, 3000, 3000, 1} {
			before := s.files()
			var text []byte
			visits := 0
			err := s.Rewrite(func(place int, f *feature.Feature) (bool, error) {
				if place != visits || !reflect.DeepEqual(*f, want[place]) {
					t.Fatalf("visit %d is to another feature, at %d", visits, place)
				}
				visits++
				if rng.IntN(oneIn) != 0 {
					return false, nil
				}
				text = fmt.Appendf(text[:0], "%*d", rng.IntN(600), place)
				f.Properties = text
				want[place].Properties = slices.Clone(text)
				return true, nil
			})
			got, errRead := s.Features()
			if err != nil || errRead != nil || !reflect.DeepEqual(got, want) || s.Size() != Of(want).Size() {
				t.Fatalf("one in %d, in %d bytes: other features, or %v, %v", oneIn, memory, err, errRead)
			}
			if memory == 0 && oneIn == 1 && (len(s.older) > 0 || before[0].f.Close() == nil) {
				t.Error("a file that holds no block is still open")
			}
			if memory == 0 && oneIn == 1<<30 && s.file != nil && s.file.size > blockRoom {
				t.Errorf("%d bytes were written though nothing changed", s.file.size)
			}
		}
		s.Close()
	}
}
