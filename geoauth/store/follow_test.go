package store

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/mod/sumdb/note"

	"github.com/geoauth/gisd/geoauth"
)

// An origin is a signed store. As an Upstream it serves its files, through tamper if that is set.
type origin struct {
	*Store
	t      *testing.T
	signer note.Signer
	keys   []geoauth.PublicKey
	clock  time.Time
	tamper func(name string, content []byte) io.Reader
}

func newOrigin(t *testing.T) *origin {
	secret, public, _ := note.GenerateKey(rand.Reader, "test")
	return &origin{Store: openQuick(t, t.TempDir()), t: t, signer: must(note.NewSigner(secret)), clock: time.Now().Add(-time.Hour),
		keys: []geoauth.PublicKey{must(geoauth.ParsePublicKey("gisd-public-key-1 " + public))}}
}

// backup returns a copy that goes its own way under the same key.
func (o *origin) backup() *origin {
	other, dir := *o, o.t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS(o.dir)))
	other.Store = openQuick(o.t, dir)
	return &other
}

func (o *origin) commit(changes ...func(*Tx) error) {
	for _, change := range changes {
		tx := must(o.Begin(background))
		must(0, change(tx))
		o.clock = o.clock.Add(time.Second)
		must(tx.Commit(func(d geoauth.Digest) ([]byte, error) {
			d.Name, d.Issued, d.Expires = "test", o.clock, o.clock.Add(time.Minute)
			return note.Sign(&note.Note{Text: d.Text()}, o.signer)
		}))
	}
}

func (o *origin) Fetch(_ context.Context, name string, offset int64) (io.ReadCloser, error) {
	content, err := os.ReadFile(filepath.Join(o.dir, name))
	if err != nil {
		return nil, err
	} else if o.tamper != nil {
		return io.NopCloser(o.tamper(name, content[offset:])), nil
	}
	return io.NopCloser(bytes.NewReader(content[offset:])), nil
}

func (o *origin) mirror(dir string) *Follower {
	f := must(follow(quickDisk{}, dir, o, o.keys))
	o.t.Cleanup(f.store.Close)
	return f
}

func (o *origin) sameHead(dir string) bool {
	head, _ := os.ReadFile(filepath.Join(dir, "head"))
	return bytes.Equal(head, must(os.ReadFile(o.head())))
}

func mustSync(t *testing.T, f *Follower) (fetched int64) {
	t.Helper()
	before := f.Status().Fetched
	if err := f.Sync(background); err != nil {
		t.Fatal(err)
	}
	return f.Status().Fetched - before
}

func sizeOf(dir string) (size int64) {
	for _, entry := range must(os.ReadDir(dir)) {
		size += must(entry.Info()).Size()
	}
	return size
}

func TestMirrorFetchesOnlyWhatIsNew(t *testing.T) {
	o, dir := newOrigin(t), t.TempDir()
	want := content{"a": numbered(5000, "x"), "twin": numbered(5000, "x")}
	o.commit(put("a", want["a"]), put("twin", want["twin"]))
	f, head := o.mirror(dir), int64(len(must(os.ReadFile(o.head()))))
	if got := mustSync(t, f); got != head+sizeOf(o.objects()) {
		t.Errorf("the first copy took %d bytes", got)
	}
	o.commit(renew)
	if got := mustSync(t, f); got != head || !o.sameHead(dir) {
		t.Errorf("a time stamp took %d bytes", got)
	}
	want["a"]["7"] = "y"
	o.commit(edit("a", map[string]string{"7": "y"}))
	if got := mustSync(t, o.mirror(dir)); got > 8<<10 {
		t.Errorf("an edit took %d bytes after a restart", got)
	}
	if got := mustSync(t, f); got != head || !contentOf(t, f.store.current.Load()).equal(want) {
		t.Errorf("a mirror that shares the folder took %d bytes", got)
	}
	expect(t, dir, want)
}

func TestBrokenTransferResumes(t *testing.T) {
	for _, ranges := range []bool{true, false} {
		o, dir, want := newOrigin(t), t.TempDir(), content{"a": numbered(5000, "x")}
		o.commit(put("a", want["a"]))
		o.tamper = func(_ string, content []byte) io.Reader {
			if len(content) > 100_000 {
				return io.MultiReader(bytes.NewReader(content[:100_000]), iotest.ErrReader(io.ErrUnexpectedEOF))
			}
			return bytes.NewReader(content)
		}
		if err := o.mirror(dir).Sync(background); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatal(err)
		}
		asked := make(chan string, 9)
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			asked <- r.Header.Get("Range")
			if !ranges {
				r.Header.Del("Range")
			}
			http.StripPrefix("/maps", http.FileServer(http.Dir(o.dir))).ServeHTTP(w, r)
		}))
		f := o.mirror(dir)
		f.upstream = must(WebUpstream(server.URL + "/maps/"))
		mustSync(t, f)
		server.Close()
		if len(asked) != 3 || <-asked+<-asked+<-asked != "bytes=100000-" {
			t.Error("want a request for the head, one for a pack, and one for the rest of the segment")
		}
		expect(t, dir, want)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestHostileUpstreamChangesNothing(t *testing.T) {
	o, old := newOrigin(t), content{"a": numbered(3, "old")}
	o.commit(put("a", nil))
	older := o.backup()
	o.commit(put("a", old["a"]))
	template, stranger := o.backup(), newOrigin(t)
	stranger.commit(put("a", nil), put("b", nil), put("c", nil))
	fork, early := older.backup(), o.backup()
	fork.commit(put("a", numbered(3, "other")))
	early.clock = time.Now().Add(time.Hour)
	early.commit(renew)
	o.commit(put("a", numbered(5000, "new")))
	// lie changes the files that begin with a prefix.
	lie := func(prefix string, change func([]byte) io.Reader) *origin {
		liar := *o
		liar.tamper = func(_ string, content []byte) io.Reader {
			if bytes.HasPrefix(content, []byte(prefix)) {
				return change(content)
			}
			return bytes.NewReader(content)
		}
		return &liar
	}
	swap := func(from, to string) func([]byte) io.Reader {
		return func(b []byte) io.Reader { return strings.NewReader(strings.Replace(string(b), from, to, 1)) }
	}
	flood := func([]byte) io.Reader { return endless{} }
	for _, c := range []struct {
		upstream Upstream
		cause    string
	}{
		{older, "offers version 1"}, {stranger, "another key"}, {fork, ErrFork.Error()}, {early, "in the future"},
		{lie("gisd", swap("version 3", "version 4")), "altered"},
		{lie("gisd", swap("=\n", "=\n— other AAAAAAAA\n")), "altered"},
		{lie("gisd", flood), "does not begin"},
		{lie("{", swap(`"size":`, `"size":99`)), "signed hash"},
		{lie("{", flood), "signed hash"},
		{lie("hashdag", swap("new", "now")), "signed hash"},
		{lie("hashdag", flood), "signed hash"},
		{lie("hashdag", func(b []byte) io.Reader { return bytes.NewReader(b[:9]) }), "ends after 9"},
	} {
		dir := template.backup().dir
		f := o.mirror(dir)
		f.upstream = c.upstream
		if err := f.Sync(background); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %v, want %q", err, c.cause)
		}
		if got, _ := inspect(t, dir); !got.equal(old) || !template.sameHead(dir) || sizeOf(f.store.objects()) > 4<<10 {
			t.Errorf("%s: the store changed", c.cause)
		}
		evidence, _ := os.ReadFile(filepath.Join(dir, "fork"))
		if forked := c.upstream == fork; f.Status().Forked != forked || forked != (bytes.Count(evidence, []byte("version 2")) == 2) {
			t.Errorf("%s: %+v, evidence %q", c.cause, f.Status(), evidence)
		}
		f.upstream = o
		mustSync(t, f)
		expect(t, dir, content{"a": numbered(5000, "new")})
	}
}

func TestUnfinishedVersionsDoNotPileUp(t *testing.T) {
	o := newOrigin(t)
	f := o.mirror(t.TempDir())
	o.tamper = func(_ string, b []byte) io.Reader { return bytes.NewReader(b[:min(len(b), 50_000)]) }
	for i := range 10 {
		o.commit(put("a", numbered(1000, strconv.Itoa(i))), put("b", numbered(5000, strconv.Itoa(i))))
		if err := f.Sync(background); err == nil || sizeOf(f.store.objects()) > sizeOf(o.objects()) {
			t.Fatalf("version %d: %v, with %d bytes on disk", i, err, sizeOf(f.store.objects()))
		}
	}
}

func TestWebUpstreamNeitherHangsNorWanders(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/silent/head":
			_ = http.NewResponseController(w).Flush()
			<-r.Context().Done()
		case "/moved/head":
			http.Redirect(w, r, "/elsewhere", http.StatusFound)
		case "/elsewhere":
			t.Error("a redirect was followed")
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	for path, cause := range map[string]string{"/silent": "stalled", "/moved": "redirects", "/empty": fs.ErrNotExist.Error()} {
		f := newOrigin(t).mirror(t.TempDir())
		f.upstream = must(WebUpstream(strings.Replace(server.URL, "//", "//user:secret@", 1) + path))
		if path == "/silent" {
			f.stallLimit = 50 * time.Millisecond
		}
		if err := f.Sync(background); err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestMirrorSparesAnotherSourcesStore(t *testing.T) {
	o, other := newOrigin(t), newOrigin(t)
	other.commit(put("a", nil))
	if _, err := Follow(other.dir, o, o.keys); !errors.Is(err, geoauth.ErrOtherKey) {
		t.Errorf("got %v", err)
	}
}

func TestLeasedObjectsOutliveTheirFiles(t *testing.T) {
	s := openQuick(t, t.TempDir())
	publish := func(value string) (segment string, content []byte) {
		mustCommit(t, s, put("a", numbered(1, value)))
		snap := s.current.Load()
		snap.Lease()
		object := snap.manifest.Layers[0].Commits[0][0].Sum
		return object.String(), must(os.ReadFile(s.object(object)))
	}
	holds := func(object string, want []byte) bool {
		snap, err := s.Holding(object)
		if err != nil {
			return false
		}
		defer snap.Release()
		return bytes.Equal(must(io.ReadAll(snap.Object(object))), want)
	}
	busy, busyContent := publish(strings.Repeat("x", smallObject))
	idle, idleContent := publish("idle")
	for i := range maxLeases - 1 {
		publish(strconv.Itoa(i))
		if !holds(busy, busyContent) {
			t.Fatalf("gone after %d versions", i)
		}
	}
	if holds(idle, idleContent) || holds("../head", nil) {
		t.Error("past the bound, the version unused for longest should go")
	}
	s.expire(time.Now().Add(leaseFor + time.Second))
	if holds(busy, busyContent) {
		t.Error("a version is leased past its time")
	}
}
