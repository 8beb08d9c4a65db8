package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth/store/internal/pack"
)

// A packer is an origin that has packs too, which it serves through lie if that is set.
type packer struct {
	*origin
	lie      func(ctx context.Context, name string, packed []byte) (io.Reader, error)
	unpacked int // how often it has been asked for a segment as it is
}

func (p *packer) Fetch(ctx context.Context, name string, offset int64) (io.ReadCloser, error) {
	snap := must(p.Current())
	defer snap.Release()
	snap.Lease()
	if name != "head" && !strings.HasSuffix(name, sum(snap.digest.Files).String()) {
		p.unpacked++
	}
	return p.origin.Fetch(ctx, name, offset)
}

func (p *packer) FetchPack(ctx context.Context, name string) (io.ReadCloser, error) {
	snap := must(p.Current())
	defer snap.Release()
	packed, err := snap.Pack(name)
	if errors.Is(err, ErrGone) {
		return nil, fs.ErrNotExist
	}
	var body io.Reader = bytes.NewReader(packed)
	if err == nil && p.lie != nil {
		body, err = p.lie(ctx, name, packed)
	}
	return io.NopCloser(body), err
}

func (p *packer) mirror(dir string) *Follower {
	f := p.origin.mirror(dir)
	f.upstream = p
	return f
}

// scrambled returns n values that do not compress.
func scrambled(n, size int) map[string]string {
	rng := rand.NewChaCha8([32]byte{})
	values := map[string]string{}
	for i := range n {
		value := make([]byte, size)
		must(rng.Read(value))
		values[strconv.Itoa(i)] = string(value)
	}
	return values
}

func TestChangesCostAMirrorLittle(t *testing.T) {
	p, dir := &packer{origin: newOrigin(t)}, t.TempDir()
	want := content{"a": scrambled(8, 20_000)}
	p.commit(put("a", want["a"]))
	for i := range 40 { // for a long manifest, and twins
		name := fmt.Sprint("b", i)
		want[name] = numbered(200, strconv.Itoa(i/2))
		p.commit(put(name, want[name]))
	}
	f := p.mirror(dir)
	if got := mustSync(t, f); got > sizeOf(p.objects())/2 {
		t.Errorf("the first copy took %d bytes of %d", got, sizeOf(p.objects()))
	}
	for i := range 30 {
		key := strconv.Itoa(i % 3)
		want["a"][key] += "more"
		p.commit(edit("a", map[string]string{key: want["a"][key]}))
		switch i {
		case 20:
			p.commit(func(tx *Tx) error { return tx.Reclaim("a") })
		case 25:
			p.commit(put("a", want["a"]))
		}
		if got := mustSync(t, f); got > 2000 {
			t.Errorf("change %d took %d bytes", i, got)
		}
	}
	expect(t, dir, want)
	// A mirror whose version the upstream no longer has, and a new one, need no base.
	p.commit(put("a", want["a"]))
	p.expire(time.Now().Add(2 * leaseFor))
	mustSync(t, f)
	p.commit(edit("a", nil))
	mustSync(t, p.mirror(t.TempDir()))
	if p.unpacked > 0 {
		t.Errorf("%d segments were fetched as they are", p.unpacked)
	}
}

func TestAnyTroubleWithAPackFallsBackOnTheObject(t *testing.T) {
	o, want := newOrigin(t), content{"a": numbered(500, "true")}
	o.commit(put("a", want["a"]))
	other := newOrigin(t)
	other.commit(put("a", numbered(500, "lies")))
	// This pack is sound, and has the right size. Only the signed hash tells.
	snap := other.current.Load()
	consistent := must(snap.Pack(snap.manifest.Layers[0].Commits[0][0].Sum.String() + "-0"))
	reply := func(r io.Reader, err error) func(context.Context, string, []byte) (io.Reader, error) {
		return func(context.Context, string, []byte) (io.Reader, error) { return r, err }
	}
	for how, lie := range map[string]func(context.Context, string, []byte) (io.Reader, error){
		"missing":    reply(nil, fs.ErrNotExist),
		"refused":    reply(nil, errors.New("403")),
		"a web page": reply(strings.NewReader("<html>"), nil),
		"endless":    reply(endless{}, nil),
		"of others":  reply(bytes.NewReader(consistent), nil),
		"cut short": func(_ context.Context, _ string, b []byte) (io.Reader, error) {
			return bytes.NewReader(b[:len(b)-1]), nil
		},
		"silent": func(ctx context.Context, _ string, _ []byte) (io.Reader, error) { <-ctx.Done(); return nil, ctx.Err() },
	} {
		p, dir := &packer{origin: o, lie: lie}, t.TempDir()
		f := p.mirror(dir)
		f.stallLimit = 50 * time.Millisecond
		if got := mustSync(t, f); p.unpacked != 1 || got > 2*sizeOf(o.objects())+5000 {
			t.Errorf("a pack that is %s: %d requests for the object, and %d bytes", how, p.unpacked, got)
		}
		expect(t, dir, want)
	}
}

func TestPackedTransferResumes(t *testing.T) {
	p, want := &packer{origin: newOrigin(t)}, content{"a": numbered(90, strings.Repeat("x", 100_000))}
	p.commit(put("a", want["a"]))
	object := p.current.Load().manifest.Layers[0].Commits[0][0].Sum.String()
	dir := t.TempDir()
	var asked string
	broken := true
	p.lie = func(_ context.Context, name string, packed []byte) (io.Reader, error) {
		asked += strings.TrimPrefix(name, object)
		if broken && name != object+"-0" {
			return nil, io.ErrUnexpectedEOF
		}
		return bytes.NewReader(packed), nil
	}
	p.tamper = func(_ string, b []byte) io.Reader { return bytes.NewReader(b[:min(len(b), 1000)]) }
	err := p.mirror(dir).Sync(background)
	begun := must(os.Stat(filepath.Join(dir, "objects", temporaryPrefix+object)))
	if err == nil || asked != "-0-1-1" || begun.Size() != pack.PartSize+1000 {
		t.Fatalf("%v, with %d bytes after the parts %s", err, begun.Size(), asked)
	}
	asked, broken, p.unpacked = "", false, 0
	_, windows := newWindowsDisk(0) // which renames no file that is still mapped
	f := must(follow(windows, dir, p, p.keys))
	defer f.store.Close()
	mustSync(t, f)
	if asked != "-1-2" || p.unpacked > 0 {
		t.Errorf("went on with the parts %s, and %d objects", asked, p.unpacked)
	}
	expect(t, dir, want)
}

func TestPacksAroundDamage(t *testing.T) {
	for how, damage := range damages {
		p, dir, want := &packer{origin: newOrigin(t)}, t.TempDir(), content{"a": scrambled(1, 2*smallObject)}
		p.commit(put("a", want["a"]))
		object := p.current.Load().manifest.Layers[0].Commits[0][0].Sum
		f := p.mirror(dir)
		mustSync(t, f)
		// The next pack takes its model from a file that the mirror does not know to be damaged.
		must(0, damage(f.store.object(object)))
		want["a"]["0"] += "more"
		p.commit(put("a", want["a"]))
		mustSync(t, f)
		expect(t, dir, want)

		snap := p.current.Load()
		object = snap.manifest.Layers[0].Commits[0][0].Sum
		must(0, damage(p.object(object)))
		if _, err := snap.Pack(object.String() + "-0"); how == "cut short" && !errors.Is(err, ErrDamaged) {
			t.Errorf("packing a file that is cut short: %v", err)
		}
		if err := p.mirror(t.TempDir()).Sync(background); how != "removed" && err == nil {
			t.Errorf("a file that is %s is accepted", how)
		}
	}
}

func TestEachPackHasOneName(t *testing.T) {
	o := newOrigin(t)
	o.commit(put("a", numbered(3, "x")))
	snap := o.current.Load()
	object, manifest := snap.manifest.Layers[0].Commits[0][0].Sum.String(), sum(snap.digest.Files).String()
	must(snap.Pack(object + "-0"))
	for _, name := range []string{
		"", object, object + "-", object + "-1", object + "-00", object + "-+0", object + "--1", object + "-0-", strings.ToUpper(object) + "-0",
		object + "-0-" + sum{}.String(), object + "-0-" + object, object + "-0-" + manifest, manifest + "-0", "../head-0",
	} {
		if _, err := snap.Pack(name); !errors.Is(err, ErrGone) {
			t.Errorf("%q: %v", name, err)
		}
	}
}
