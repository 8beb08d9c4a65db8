//go:build !amd64 || purego

package hashdag

func prefetch(_ []byte, _, _ *byte) {}
