package store

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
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
	body, err := f.upstream.Fetch(context.WithValue(ctx, skippedKey{}, skipped), name, offset)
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

// fetchSegment puts a segment in place, unless a sound one is there. It writes no more than the signed
// size, and keeps what it got of a transfer that breaks, to go on from there.
func (f *Follower) fetchSegment(ctx context.Context, want segmentFile) error {
	s := f.store
	if s.checkFile(want.Sum) == nil {
		return nil
	}
	path := filepath.Join(s.objects(), temporaryPrefix+want.Sum.String())
	hash := sha256.New()
	var have int64 // bytes that an earlier transfer left at path
	begun, err := s.disk.Open(path)
	if err == nil {
		have, err = io.Copy(hash, begun)
		begun.Close()
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	out, err := s.disk.Append(path)
	if err != nil {
		return err
	}
	if have < want.Size {
		n, err := f.download(ctx, io.MultiWriter(out, hash), "objects/"+want.Sum.String(), have, want.Size-have)
		if err == nil && have+n < want.Size {
			err = fmt.Errorf("the upstream's objects/%s ends after %d of %d bytes", want.Sum, have+n, want.Size)
		}
		if err != nil {
			out.Close()
			return err
		}
	}
	if sum(hash.Sum(nil)) != want.Sum {
		out.Close()
		return errors.Join(fmt.Errorf("the upstream's objects/%s does not have the signed hash", want.Sum), s.disk.Remove(path))
	}
	if err := syncAndClose(out); err != nil {
		// After a failed flush the file may read well and yet never reach the disk.
		return errors.Join(err, s.disk.Remove(path))
	}
	return s.disk.Rename(path, s.object(want.Sum))
}
