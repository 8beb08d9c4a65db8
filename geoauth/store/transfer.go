package store

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"time"
)

// Nothing signed gives the size of these two, so they are bounded and held in memory.
const (
	maxHead     = 32 << 10
	maxManifest = 32 << 20
)

// stallLimit is how long an upstream may take over each stallBytes of a file.
const (
	stallLimit = 30 * time.Second
	stallBytes = 32 << 10
)

var errStalled = errors.New("the transfer has stalled")

// download copies up to limit bytes of a file, from an offset on, and returns how many there were.
func (f *Follower) download(ctx context.Context, to io.Writer, name string, offset, limit int64) (n int64, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(f.stallLimit, func() { cancel(errStalled) })
	defer watchdog.Stop()
	skipped := func(size int64) {
		f.fetched.Add(size)
		watchdog.Reset(f.stallLimit)
	}
	body, err := f.fetch(context.WithValue(ctx, skippedKey{}, skipped), name, offset)
	if err == nil {
		defer body.Close()
	}
	buffer := make([]byte, stallBytes)
	for err == nil && n < limit {
		var part int64
		next := io.LimitReader(body, min(stallBytes, limit-n))
		// The struct hides any ReadFrom method, so that the copy uses the one buffer.
		part, err = io.CopyBuffer(struct{ io.Writer }{to}, next, buffer)
		n += part
		f.fetched.Add(part)
		if part < stallBytes {
			break
		}
		watchdog.Reset(f.stallLimit)
	}
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if err != nil {
		return n, fmt.Errorf("fetching %s: %w", name, err)
	}
	return n, nil
}

// fetch asks the upstream for a file, which may be a pack.
func (f *Follower) fetch(ctx context.Context, name string, offset int64) (io.ReadCloser, error) {
	name, isPack := strings.CutPrefix(name, PackFolder)
	if !isPack {
		return f.upstream.Fetch(ctx, name, offset)
	}
	if packs, ok := f.upstream.(PackUpstream); ok {
		return packs.FetchPack(ctx, name)
	}
	return nil, fs.ErrNotExist
}

// A partial is a segment that is arriving. Whether packs or the object supply them, its file has the
// segment's own bytes, so either can go on from where the other stopped.
type partial struct {
	segmentFile
	path string
	out  file
	hash hash.Hash
	have int64
}

func (p *partial) Write(data []byte) (int, error) {
	n, err := p.out.Write(data)
	p.hash.Write(data[:n])
	p.have += int64(n)
	return n, err
}

// resume opens the file of a segment, with what an earlier transfer left there.
func (s *Store) resume(want segmentFile) (*partial, error) {
	p := &partial{segmentFile: want, path: filepath.Join(s.objects(), temporaryPrefix+want.Sum.String()), hash: sha256.New()}
	begun, err := s.disk.Open(p.path)
	if err == nil {
		p.have, err = io.Copy(p.hash, begun)
		begun.Close()
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	p.out, err = s.disk.Append(p.path)
	return p, err
}

// fetchSegment puts a segment in place, unless a sound one is there. It writes no more than the signed
// size, and keeps what it got of a transfer that breaks, to go on from there.
func (f *Follower) fetchSegment(ctx context.Context, want segmentFile, packs *unpacker) error {
	s := f.store
	if s.checkFile(want.Sum) == nil {
		return nil
	}
	p, err := s.resume(want)
	if err != nil {
		return err
	}
	begun := p.have
	if !f.mispacked[want.Sum] {
		err = packs.fill(ctx, p)
	}
	unpacked := p.have > begun
	if err == nil && p.have < want.Size {
		_, err = f.download(ctx, p, "objects/"+want.Sum.String(), p.have, want.Size-p.have)
	}
	if err == nil && p.have < want.Size {
		err = fmt.Errorf("the upstream's objects/%s ends after %d of %d bytes", want.Sum, p.have, want.Size)
	}
	if err != nil {
		p.out.Close()
		return err
	}
	if sum(p.hash.Sum(nil)) != want.Sum {
		p.out.Close()
		err := s.disk.Remove(p.path)
		if err == nil && unpacked {
			f.mispacked[want.Sum] = true
			return f.fetchSegment(ctx, want, packs)
		}
		return errors.Join(fmt.Errorf("the upstream's objects/%s does not have the signed hash", want.Sum), err)
	}
	if err := syncAndClose(p.out); err != nil {
		// After a failed flush the file may read well and yet never reach the disk.
		return errors.Join(err, s.disk.Remove(p.path))
	}
	return s.disk.Rename(p.path, s.object(want.Sum))
}
