//go:build !purego

#include "textflag.h"

TEXT ·prefetch(SB), NOSPLIT, $0-40
	MOVQ offsets_base+0(FP), SI
	MOVQ offsets_len+8(FP), CX
	MOVQ own+24(FP), R8
	MOVQ other+32(FP), R9

next:
	SUBQ       $4, CX
	JLT        done
	MOVL       (SI), AX
	ADDQ       $4, SI
	MOVQ       R8, BX
	BTRL       $31, AX        // clears otherBit, and leaves it in the carry
	CMOVQCS    R9, BX
	ADDQ       BX, AX
	PREFETCHT0 (AX)
	PREFETCHT0 63(AX)
	PREFETCHT0 -64(AX)
	PREFETCHT0 -128(AX)
	JMP        next

done:
	RET
