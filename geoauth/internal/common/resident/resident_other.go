//go:build !linux

package resident

func fileBytes() int64 { return 0 }

func giveBack([]byte) {}
