//go:build !purego

#include "textflag.h"

TEXT ·prefetch(SB), NOSPLIT, $0-8
	MOVQ       node+0(FP), AX
	PREFETCHT0 (AX)
	PREFETCHT0 63(AX)
	PREFETCHT0 -64(AX)
	PREFETCHT0 -128(AX)
	RET
