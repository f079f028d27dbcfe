//go:build !purego

#include "textflag.h"
#include "go_asm.h"

// One word of each of a panel's codes, like one row of a tile, takes 128 bytes.

#define CLEAR512(a, b) VPXORD a, a, a; VPXORD b, b, b

// ROW512 adds one word of a row's code, times that of all 32 columns, to the row's sums.
#define ROW512(row, a, b) \
	VPBROADCASTD (4*row)(AX), Z18; \
	VPDPWSSD     Z16, Z18, a;      \
	VPDPWSSD     Z17, Z18, b

#define STORE512(row, a, b) VMOVDQU32 a, (128*row)(DX); VMOVDQU32 b, (128*row+64)(DX)

// ROUND is the body of a function whose coordinates have some size, and are widened by load.
#define ROUND(load, size) \
	MOVQ         point+0(FP), SI;              \
	MOVQ         centre+8(FP), BX;             \
	MOVQ         fours+16(FP), CX;             \
	VBROADCASTSD factor+24(FP), Y0;            \
	VBROADCASTSD scale+32(FP), Y1;             \
	MOVQ         code+40(FP), DI;              \
	MOVQ         sums+48(FP), DX;              \
	CLEAR256(Y2, Y3);                          \
four:                                              \
	load         (SI), Y4;                     \
	VMULPD       Y0, Y4, Y4;                   \
	VSUBPD       (BX), Y4, Y4;                 \
	VMULPD       Y1, Y4, Y4;                   \
	VROUNDPD     $8, Y4, Y5;                   \
	VCVTTPD2DQY  Y5, X6;                       \
	VPACKSSDW    X6, X6, X6;                   \
	VMOVQ        X6, (DI);                     \
	VMULPD       Y4, Y4, Y4;                   \
	VMULPD       Y5, Y5, Y5;                   \
	VADDPD       Y4, Y2, Y2;                   \
	VADDPD       Y5, Y3, Y3;                   \
	ADDQ         $(4*size), SI;                \
	ADDQ         $32, BX;                      \
	ADDQ         $8, DI;                       \
	DECQ         CX;                           \
	JNZ          four;                         \
	VMOVUPD      Y2, roundingSums_before(DX);  \
	VMOVUPD      Y3, roundingSums_after(DX);   \
	VZEROUPPER

// multiplyAVX512 works on 8 rows by 32 columns at a time.
TEXT ·multiplyAVX512(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), SI
	MOVQ t+24(FP), DX
	MOVQ $4, R8

strip:
	MOVQ SI, AX
	MOVQ columns+8(FP), BX
	MOVQ words+16(FP), CX
	CLEAR512(Z0, Z1)
	CLEAR512(Z2, Z3)
	CLEAR512(Z4, Z5)
	CLEAR512(Z6, Z7)
	CLEAR512(Z8, Z9)
	CLEAR512(Z10, Z11)
	CLEAR512(Z12, Z13)
	CLEAR512(Z14, Z15)

word:
	VMOVDQU32 (BX), Z16
	VMOVDQU32 64(BX), Z17
	ROW512(0, Z0, Z1)
	ROW512(1, Z2, Z3)
	ROW512(2, Z4, Z5)
	ROW512(3, Z6, Z7)
	ROW512(4, Z8, Z9)
	ROW512(5, Z10, Z11)
	ROW512(6, Z12, Z13)
	ROW512(7, Z14, Z15)
	ADDQ $128, AX
	ADDQ $128, BX
	DECQ CX
	JNZ  word

	STORE512(0, Z0, Z1)
	STORE512(1, Z2, Z3)
	STORE512(2, Z4, Z5)
	STORE512(3, Z6, Z7)
	STORE512(4, Z8, Z9)
	STORE512(5, Z10, Z11)
	STORE512(6, Z12, Z13)
	STORE512(7, Z14, Z15)
	ADDQ $(8*4), SI
	ADDQ $(8*128), DX
	DECQ R8
	JNZ  strip
	VZEROUPPER
	RET

#define CLEAR256(a, b) VPXOR a, a, a; VPXOR b, b, b

#define ROW256(row, a, b) \
	VPBROADCASTD (4*row)(AX), Y10; \
	VPMADDWD     Y8, Y10, Y11;     \
	VPMADDWD     Y9, Y10, Y12;     \
	VPADDD       Y11, a, a;        \
	VPADDD       Y12, b, b

#define STORE256(row, a, b) VMOVDQU a, (128*row)(DX)(R9*1); VMOVDQU b, (128*row+32)(DX)(R9*1)

// multiplyAVX2 works on 4 rows by 16 columns at a time. R9 is the offset of those columns.
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), SI
	MOVQ t+24(FP), DX
	MOVQ $8, R8
	XORQ R9, R9

strip:
	MOVQ SI, AX
	MOVQ columns+8(FP), BX
	ADDQ R9, BX
	MOVQ words+16(FP), CX
	CLEAR256(Y0, Y1)
	CLEAR256(Y2, Y3)
	CLEAR256(Y4, Y5)
	CLEAR256(Y6, Y7)

word:
	VMOVDQU (BX), Y8
	VMOVDQU 32(BX), Y9
	ROW256(0, Y0, Y1)
	ROW256(1, Y2, Y3)
	ROW256(2, Y4, Y5)
	ROW256(3, Y6, Y7)
	ADDQ $128, AX
	ADDQ $128, BX
	DECQ CX
	JNZ  word

	STORE256(0, Y0, Y1)
	STORE256(1, Y2, Y3)
	STORE256(2, Y4, Y5)
	STORE256(3, Y6, Y7)
	XORQ $64, R9
	JNZ  strip
	ADDQ $(4*4), SI
	ADDQ $(4*128), DX
	DECQ R8
	JNZ  strip
	VZEROUPPER
	RET

// SCORE does eight columns of a row, whose length, limit and group are in Y0 to Y2. It sets their bits in BX.
#define SCORE(column) \
	VMOVDQU   (4*column)(DX), Y3;                  \
	VPADDD    (head_lengths+4*column)(DI), Y0, Y4; \
	VPADDD    Y3, Y3, Y3;                          \
	VPSUBD    Y3, Y4, Y4;                          \
	VMOVDQU   Y4, (4*column)(DX);                  \
	VPMAXSD   (head_limits+4*column)(DI), Y1, Y5;  \
	VPCMPEQD  (head_groups+4*column)(DI), Y2, Y6;  \
	VPCMPGTD  Y4, Y5, Y5;                          \
	VPANDN    Y5, Y6, Y5;                          \
	VMOVMSKPS Y5, R8;                              \
	SHLL      $column, R8;                         \
	ORL       R8, BX

TEXT ·scoreAVX2(SB), NOSPLIT, $0-28
	MOVQ rows+0(FP), SI
	MOVQ columns+8(FP), DI
	MOVQ t+16(FP), DX
	LEAQ tile_wanted(DX), R9
	XORL AX, AX
	XORQ CX, CX

row:
	VPBROADCASTD head_lengths(SI)(CX*4), Y0
	VPBROADCASTD head_limits(SI)(CX*4), Y1
	VPBROADCASTD head_groups(SI)(CX*4), Y2
	XORL BX, BX
	SCORE(0)
	SCORE(8)
	SCORE(16)
	SCORE(24)
	MOVL BX, (R9)(CX*4)
	ORL  BX, AX
	ADDQ $128, DX
	INCQ CX
	CMPQ CX, $const_Panel
	JB   row
	MOVL AX, ret+24(FP)
	VZEROUPPER
	RET

TEXT ·round32(SB), NOSPLIT, $0-56
	ROUND(VCVTPS2PD, 4)
	RET

TEXT ·round64(SB), NOSPLIT, $0-56
	ROUND(VMOVUPD, 8)
	RET
