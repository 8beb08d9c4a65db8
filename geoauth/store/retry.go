package store

import (
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"syscall"
	"time"
)

// What Windows replies while another process has a file open, such as a reader of the head or a virus scanner.
const (
	errnoFileNotFound     = syscall.Errno(2)
	errnoAccessDenied     = syscall.Errno(5)
	errnoSharingViolation = syscall.Errno(32)
)

// retryFor is as long as the go command waits for such a file.
const retryFor = 2 * time.Second

// systemDisk returns the disk that stores use outside tests.
func systemDisk() disk {
	if runtime.GOOS == "windows" {
		return retryingDisk{osDisk{}, time.Sleep}
	}
	return osDisk{}
}

// A retryingDisk repeats the calls that Windows refuses for a moment. It leaves Remove alone: a file that is
// mapped stays so for long, and the next sweep takes it.
type retryingDisk struct {
	disk
	sleep func(time.Duration)
}

func (d retryingDisk) Rename(from, to string) error {
	// A rename's source exists, so there even "not found" is passing.
	passing := func(err error) bool { return isBusy(err) || errors.Is(err, errnoFileNotFound) }
	return d.retry(passing, func() error { return d.disk.Rename(from, to) })
}

func (d retryingDisk) ReadFile(path string) (data []byte, err error) {
	err = d.retry(isBusy, func() error {
		data, err = d.disk.ReadFile(path)
		return err
	})
	return data, err
}

func (d retryingDisk) Open(path string) (f io.ReadCloser, err error) {
	err = d.retry(isBusy, func() error {
		f, err = d.disk.Open(path)
		return err
	})
	return f, err
}

func isBusy(err error) bool {
	return errors.Is(err, errnoAccessDenied) || errors.Is(err, errnoSharingViolation)
}

// retry pauses for random times, so that it cannot keep in step with a reader that comes every lookEvery.
func (d retryingDisk) retry(passing func(error) bool, call func() error) error {
	const longestPause = 100 * time.Millisecond
	pause := time.Millisecond
	var waited time.Duration
	for {
		err := call()
		if !passing(err) || waited >= retryFor {
			return err
		}
		d.sleep(pause)
		waited += pause
		pause = min(pause, longestPause/2)
		pause += rand.N(pause)
	}
}
