package fastget

import (
	"io"
	"net"
	"syscall"
	"unsafe"
)

// socketOf returns what reads and writes a connection, within its deadlines.
//
// Package net tells the scheduler of each system call, in case it blocks. That wakes the runtime's monitor
// thread, which then polls every 20 µs and hands the caller's processor to another thread. The socket is
// non-blocking, so these calls go untold. Waiting for it is still left to package net.
func socketOf(c net.Conn) io.ReadWriter {
	system, ok := c.(syscall.Conn)
	if !ok {
		return c
	}
	raw, err := system.SyscallConn()
	if err != nil {
		return c
	}
	return &socket{newCall(syscall.SYS_READ, raw.Read), newCall(syscall.SYS_WRITE, raw.Write)}
}

type socket struct{ read, write *call }

func (s *socket) Read(p []byte) (int, error) {
	n, err := s.read.do(p)
	if n == 0 && err == nil {
		return 0, io.EOF
	}
	return n, err
}

// maxWrite keeps each call short, since the collector cannot stop a thread that is in one.
const maxWrite = 2 * maxJoined

func (s *socket) Write(p []byte) (total int, err error) {
	for total < len(p) && err == nil {
		var n int
		n, err = s.write.do(p[total:min(len(p), total+maxWrite)])
		total += n
	}
	return total, err
}

// A call is read or write, with its argument and results. They are fields so that making it allocates nothing.
type call struct {
	number    uintptr
	untilDone func(try func(fd uintptr) (done bool)) error
	try       func(fd uintptr) (done bool)

	bytes []byte
	n     uintptr
	errno syscall.Errno
}

func newCall(number uintptr, untilDone func(func(uintptr) bool) error) *call {
	c := &call{number: number, untilDone: untilDone}
	c.try = func(fd uintptr) bool {
		for c.errno = syscall.EINTR; c.errno == syscall.EINTR; {
			c.n, _, c.errno = syscall.RawSyscall(c.number, fd, uintptr(unsafe.Pointer(&c.bytes[0])), uintptr(len(c.bytes)))
		}
		return c.errno != syscall.EAGAIN
	}
	return c
}

// do makes the call on p, which is not empty, as soon as the socket is ready.
func (c *call) do(p []byte) (int, error) {
	c.bytes = p
	err := c.untilDone(c.try)
	c.bytes = nil
	if err != nil {
		return 0, err
	}
	if c.errno != 0 {
		return 0, c.errno
	}
	return int(c.n), nil
}
