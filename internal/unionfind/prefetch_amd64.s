//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// INDEX subtracts offset from DX, and makes 0 of anything outside the window.
#define INDEX(offset) SUBL offset, DX; CMPL DX, CX; CMOVLCC R8, DX

#define END(at) \
	MOVL       (16*const_farEdges+at)(SI), DX; \
	INDEX(BX);                                 \
	PREFETCHT0 (AX)(DX*4);                     \
	MOVL       (8*const_farEdges+at)(SI), DX;  \
	INDEX(BX);                                 \
	MOVL       (AX)(DX*4), DX;                 \
	INDEX(R9);                                 \
	PREFETCHT0 (AX)(DX*4)

// func prefetchCells(cells []uint32, base uint32, first *graph.Edge)
TEXT ·prefetchCells(SB), NOSPLIT, $0-40
	MOVQ  cells_base+0(FP), AX
	MOVQ  cells_len+8(FP), CX
	MOVL  base+24(FP), BX
	MOVQ  first+32(FP), SI
	TESTQ CX, CX
	JEQ   done
	XORL  R8, R8
	LEAL  const_firstParent(BX), R9
	END(8)
	END(12)
	END(24)
	END(28)

done:
	RET
