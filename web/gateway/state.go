package gateway

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/gofrs/flock"

	"github.com/geoauth/gisd/geoauth"
)

const stateFormat = 1

// stateFile is the JSON on disk.
type stateFile struct {
	Format int `json:"format"`
	// Versions has the highest version that each key was seen to sign, by the line of its .pub file.
	// A user who drops a stolen key thereby drops whatever number the thief signed.
	Versions map[string]uint64 `json:"versions"`
}

// A state keeps the highest version across restarts.
type state struct {
	path  string
	mu    sync.Mutex
	saved uint64 // the highest version that this process has written
}

// load returns the highest version under any of the keys. It writes the file too, so that a folder
// that cannot be written is found at the start.
func (s *state) load(keys []geoauth.PublicKey) (highest uint64, err error) {
	err = s.update(func(versions map[string]uint64) {
		for _, key := range keys {
			highest = max(highest, versions[key.String()])
		}
	})
	return highest, err
}

// raise puts an answer's version on disk. That comes before a client sees the data, so no restart goes back behind it.
func (s *state) raise(answer *geoauth.Answer) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	version := answer.Digest.Version
	if version <= s.saved {
		return nil
	}
	_, signer := answer.Signed()
	err := s.update(func(versions map[string]uint64) {
		versions[signer.String()] = max(versions[signer.String()], version)
	})
	if err == nil {
		s.saved = version
	}
	return err
}

// update changes the file under a lock, since other gateways may share it.
func (s *state) update(change func(versions map[string]uint64)) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("the state file %s: %w", s.path, err)
		}
	}()
	if err := os.MkdirAll(filepath.Dir(s.path), 0o700); err != nil {
		return err
	}
	lock := flock.New(s.path + ".lock")
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()
	file, err := s.read()
	if err != nil {
		return err
	}
	change(file.Versions)
	return s.write(file)
}

func (s *state) read() (file stateFile, err error) {
	text, err := os.ReadFile(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		return stateFile{stateFormat, map[string]uint64{}}, nil
	} else if err != nil {
		return file, err
	}
	err = json.Unmarshal(text, &file)
	if file.Format > stateFormat {
		return file, fmt.Errorf("its format %d needs a newer gisd", file.Format)
	}
	if err != nil || file.Format != stateFormat || file.Versions == nil {
		return file, errors.New("it is damaged, or is some other file: name another, or remove it to forget the versions that were seen")
	}
	return file, nil
}

// write replaces the file in one step.
func (s *state) write(file stateFile) error {
	text, err := json.MarshalIndent(file, "", "  ")
	if err != nil {
		return err
	}
	next, err := os.Create(s.path + ".next")
	if err != nil {
		return err
	}
	_, err = next.Write(append(text, '\n'))
	if err := errors.Join(err, next.Sync(), next.Close()); err != nil {
		return err
	}
	return os.Rename(next.Name(), s.path)
}
