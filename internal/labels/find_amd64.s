//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// FOLD multiplies DX by factor, and leaves the XOR of the halves in result.
#define FOLD(factor, result) MULXQ factor, result, DX; XORQ DX, result

// func findShortAVX2(f *finder, refs []ref, left *ref) (moved int)
TEXT ·findShortAVX2(SB), NOSPLIT, $0-48
	MOVQ  f+0(FP), R8
	MOVQ  refs_len+16(FP), R9
	IMULQ $shortQuery__size, R9
	ADDQ  R8, R9                         // the end of the queries, which open f
	MOVQ  finder_tags(R8), R11

	// Make each key and hash it.
	MOVQ refs_base+8(FP), SI
	MOVQ R8, DI
	LEAQ ·shapes(SB), R12
	MOVL $(const_longestInSlot+1), R13
	MOVQ finder_text(R8), R10

key:
	MOVL    ref_at(SI), AX
	MOVL    ref_length(SI), BX
	CMPL    BX, R13
	CMOVLHI R13, BX
	SHLL    $6, BX
	VMOVDQU (R10)(AX*1), Y0
	VPAND   (R12)(BX*1), Y0, Y0
	VPOR    32(R12)(BX*1), Y0, Y0
	VMOVDQU Y0, shortQuery_key(DI)
	VPXOR   finder_secrets(R8), Y0, Y0
	VMOVDQU Y0, finder_mixed(R8)
	MOVQ    (finder_mixed+0)(R8), DX
	FOLD((finder_mixed+8)(R8), BX)
	MOVQ    (finder_mixed+16)(R8), DX
	FOLD((finder_mixed+24)(R8), AX)
	XORQ    AX, BX
	MOVQ    $const_finalFactor, DX
	FOLD(BX, AX)
	MOVQ    AX, DX
	MULXQ   finder_size(R8), BX, DX
	CMPB    AX, $1
	ADCB    $0, AX
	MOVQ    AX, shortQuery_tag(DI)
	MOVQ    DX, shortQuery_home(DI)
	ADDQ    $ref__size, SI
	ADDQ    $shortQuery__size, DI
	CMPQ    DI, R9
	JB      key

	MOVQ R8, DI

fetch:
	MOVQ       shortQuery_home(DI), DX
	PREFETCHT2 (R11)(DX*1)
	PREFETCHT2 (const_tagWindow-1)(R11)(DX*1)
	ADDQ       $shortQuery__size, DI
	CMPQ       DI, R9
	JB         fetch

	// Find the first matching tag, and prefetch its slot.
	MOVQ R8, DI
	MOVQ finder_slots(R8), R10
	LEAQ finder_nowhere(R8), R12

probe:
	MOVQ         shortQuery_home(DI), DX
	VPBROADCASTB shortQuery_tag(DI), X0
	VPCMPEQB     (R11)(DX*1), X0, X0
	VPMOVMSKB    X0, BX
	TZCNTL       BX, AX
	ADDQ         AX, DX
	SHLQ         $5, DX
	ADDQ         R10, DX
	TESTL        BX, BX
	CMOVQEQ      R12, DX
	MOVQ         DX, shortQuery_slot(DI)
	PREFETCHT2   (DX)
	ADDQ         $shortQuery__size, DI
	CMPQ         DI, R9
	JB           probe

	// A slot is written before its tag, and x86 keeps that order.
	MOVQ refs_base+8(FP), SI
	MOVQ R8, DI
	MOVQ left+32(FP), R10
	MOVQ finder_edges(R8), R11
	MOVL finder_base(R8), R12
	XORL CX, CX

compare:
	MOVQ      shortQuery_slot(DI), DX
	VMOVDQU   (DX), Y0
	VPCMPEQB  shortQuery_key(DI), Y0, Y0
	VPMOVMSKB Y0, AX
	MOVL      ref_end(SI), BX
	ORL       $0xF0000000, AX
	INCL      AX
	JNE       leave
	MOVL      28(DX), DX
	ADDL      R12, DX
	MOVL      BX, AX
	ANDL      $-2, AX
	ADDL      AX, BX                     // an edge is four dwords, and V follows U
	MOVL      DX, 8(R11)(BX*4)

compared:
	ADDQ $ref__size, SI
	ADDQ $shortQuery__size, DI
	CMPQ DI, R9
	JB   compare
	MOVQ CX, moved+40(FP)
	VZEROUPPER
	RET

leave:
	MOVQ ref_at(SI), AX   // and the length
	MOVL ref_end(R10), DX
	MOVQ ref_at(R10), R13
	MOVL DX, ref_end(SI)
	MOVQ R13, ref_at(SI)
	MOVL BX, ref_end(R10)
	MOVQ AX, ref_at(R10)
	ADDQ $ref__size, R10
	INCQ CX
	JMP  compared
