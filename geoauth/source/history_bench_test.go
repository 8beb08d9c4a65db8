//go:build unix

package source

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/store"
)

func cpuTime() time.Duration {
	var usage syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkHistory moves one of a million points in each of 10,000 versions, in a store with a history and in
// one without, by turns. It then asks both. Run it with -benchtime 1x, and TMPDIR in memory. Times are CPU time.
func BenchmarkHistory(b *testing.B) {
	const size, versions, questions, turn = 1_000_000, 10_000, 2000, 100
	rng, ctx := rand.New(rand.NewPCG(1, 1)), b.Context()
	point := func(id int) feature.Feature {
		geometry := fmt.Appendf(nil, `{"coordinates":[%g,%g],"type":"Point"}`, float64(rng.IntN(1e5))/1e3, float64(rng.IntN(5e4))/1e3)
		return feature.Feature{ID: fmt.Append(nil, id), Properties: []byte(`{"name":"a name"}`), Geometry: geometry}
	}
	features := make([]feature.Feature, size)
	for id := range features {
		features[id] = point(id)
	}
	var sources [2]*Source
	var dirs [2]string
	for i, keep := range []Retention{NoHistory, Forever} {
		dirs[i] = b.TempDir()
		sources[i] = &Source{Store: must(store.Open(dirs[i])), Key: must(GenerateKey("maps.example"))}
		defer sources[i].Store.Close()
		must(sources[i].Publish(ctx, "a", features, Options{KeepHistory: keep}))
	}
	published := storeSize(dirs[0])
	runtime.GC()

	// Each version is asked about while it is current, so that the past is held against the same state.
	type question struct {
		request string
		version int
		bytes   int
	}
	var asked []question
	var editing [2]time.Duration
	for done := 0; done < versions; done += turn {
		edits := make([]feature.Feature, turn)
		for i := range edits {
			edits[i] = point(rng.IntN(size))
		}
		for i, s := range sources {
			start := cpuTime()
			for j := range edits {
				must(s.Edit(ctx, "a", edits[j:j+1], nil, Options{}))
			}
			editing[i] += cpuTime() - start
		}
		for range questions * turn / versions {
			request := fmt.Sprintf("nearest?k=10&point=%g,%g", 100*rng.Float64(), 50*rng.Float64())
			asked = append(asked, question{request, 1 + done + turn, ask(sources[0], request).ProofSize})
		}
	}
	var added, most int
	for _, q := range asked {
		more := askThen(sources[1], fmt.Sprintf("%s&version=%d", q.request, q.version)).ProofSize - q.bytes
		added += more
		most = max(most, more)
	}
	b.Logf("an edit: %v without history, %v with", editing[0]/versions, editing[1]/versions)
	b.Logf("the store: %d bytes when published, %d after the edits without history, %d with", published, storeSize(dirs[0]), storeSize(dirs[1]))
	b.Logf("a proof of the past: %d bytes more on average, %d at most", added/len(asked), most)

	// The state before the last stands for the past, since it has almost the runs of the present.
	snap := must(sources[1].Store.Current())
	defer snap.Release()
	trust := geoauth.Trust{Keys: []geoauth.PublicKey{sources[1].Key.Public()}}
	for _, form := range []string{"items/%[1]d?f=json", "nearest?k=10&point=%[2]g,25"} {
		var proving, verifying [2]time.Duration
		for round := range 20 {
			var queries []*geoauth.Query
			for range questions {
				request := fmt.Sprintf(form, rng.IntN(size), 100*rng.Float64()) + []string{"", fmt.Sprint("&version=", versions)}[round%2]
				queries = append(queries, must(geoauth.ParseQuery("/collections/a/"+request, nil)))
			}
			var buffer []byte
			start := cpuTime()
			for _, q := range queries {
				buffer = must(snap.Answer(buffer[:0], q, nil)).Body
			}
			proving[round%2] += cpuTime() - start
			var replies [][]byte
			for _, q := range queries {
				replies = append(replies, must(snap.Answer(nil, q, nil)).Body)
			}
			start = cpuTime()
			for i, q := range queries {
				must(geoauth.Verify(replies[i], q, trust))
			}
			verifying[round%2] += cpuTime() - start
		}
		const n = 10 * questions
		b.Logf("%s: proving %v now, %v in the past; verifying %v and %v", form, proving[0]/n, proving[1]/n, verifying[0]/n, verifying[1]/n)
	}
}
