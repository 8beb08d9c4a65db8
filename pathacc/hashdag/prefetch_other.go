//go:build !amd64 || purego

package hashdag

func prefetch(*byte) {}
