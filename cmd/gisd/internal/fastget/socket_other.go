//go:build !linux

package fastget

import (
	"io"
	"net"
)

func socketOf(c net.Conn) io.ReadWriter { return c }
