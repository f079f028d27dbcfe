//go:build !purego

#include "textflag.h"

// Y0 to Y7 hold the sums of the eight tiles. SI and R8 are at the current dimension
// of the first tile and of the fifth. BX is the size of a tile, and R9 that of three.

// A LOAD puts a tile's values in one dimension into Y8, and a SPREAD puts the point's into all of Y15.
#define LOAD64(tile) VMOVUPD tile, Y8
#define LOAD32(tile) VCVTPS2PD tile, Y8
#define SPREAD64 VBROADCASTSD (DI), Y15
#define SPREAD32 VBROADCASTSS (DI), X15; VCVTPS2PD X15, Y15

// A FROM turns the values in Y8 into differences: from the point, or from the range Y14 to Y15.
#define FROM_POINT VSUBPD Y15, Y8, Y8
#define FROM_BOX VMAXPD Y14, Y8, Y9; VMINPD Y15, Y9, Y9; VSUBPD Y9, Y8, Y8

// An ADD adds those to a sum. Y13 has every bit but the signs.
#define ADD_SQUARE(sum) VFMADD231PD Y8, Y8, sum
#define ADD_SIZE(sum) VANDPD Y13, Y8, Y8; VADDPD Y8, sum, sum

// BEGIN takes the dimensions in CX, and the bytes of one dimension of a tile.
#define BEGIN(step) \
	IMUL3Q   $step, CX, BX; \
	LEAQ     (BX)(BX*2), R9; \
	LEAQ     (SI)(BX*4), R8; \
	VPCMPEQD Y13, Y13, Y13; \
	VPSRLQ   $1, Y13, Y13; \
	VXORPD   Y0, Y0, Y0; \
	VXORPD   Y1, Y1, Y1; \
	VXORPD   Y2, Y2, Y2; \
	VXORPD   Y3, Y3, Y3; \
	VXORPD   Y4, Y4, Y4; \
	VXORPD   Y5, Y5, Y5; \
	VXORPD   Y6, Y6, Y6; \
	VXORPD   Y7, Y7, Y7

// DIMENSION adds one dimension to all the sums, and moves on to the next.
#define DIMENSION(step, LOAD, FROM, ADD) \
	LOAD((SI)); FROM; ADD(Y0); \
	LOAD((SI)(BX*1)); FROM; ADD(Y1); \
	LOAD((SI)(BX*2)); FROM; ADD(Y2); \
	LOAD((SI)(R9*1)); FROM; ADD(Y3); \
	LOAD((R8)); FROM; ADD(Y4); \
	LOAD((R8)(BX*1)); FROM; ADD(Y5); \
	LOAD((R8)(BX*2)); FROM; ADD(Y6); \
	LOAD((R8)(R9*1)); FROM; ADD(Y7); \
	ADDQ $step, SI; \
	ADDQ $step, R8

// BELOW shifts into AX a bit for each of a tile's sums that is below its limit.
#define BELOW(sum, limit) \
	VCMPPD    $1, limit, sum, Y8; \
	VMOVMSKPD Y8, R10; \
	SHLL      $4, AX; \
	ORL       R10, AX

#define ALL_BELOW(a, b, c, d, e, f, g, h) \
	XORL AX, AX; \
	BELOW(Y7, h); BELOW(Y6, g); BELOW(Y5, f); BELOW(Y4, e); \
	BELOW(Y3, d); BELOW(Y2, c); BELOW(Y1, b); BELOW(Y0, a)

// POINT looks at the sums every 16 dimensions, and gives up if none is below the limit.
#define POINT(step, LOAD, SPREAD, ADD) \
	MOVQ         tiles+0(FP), SI; \
	MOVQ         point+8(FP), DI; \
	MOVQ         dimensions+16(FP), CX; \
	VBROADCASTSD limit+24(FP), Y14; \
	MOVQ         sums+32(FP), DX; \
	BEGIN(step); \
next: \
	SPREAD; \
	ADDQ  $step, DI; \
	DIMENSION(step, LOAD, FROM_POINT, ADD); \
	DECQ  CX; \
	TESTQ $15, CX; \
	JNE   next; \
	ALL_BELOW(Y14, Y14, Y14, Y14, Y14, Y14, Y14, Y14); \
	TESTL AX, AX; \
	JEQ   done; \
	TESTQ CX, CX; \
	JNE   next; \
	VMOVUPD Y0, 0(DX); \
	VMOVUPD Y1, 32(DX); \
	VMOVUPD Y2, 64(DX); \
	VMOVUPD Y3, 96(DX); \
	VMOVUPD Y4, 128(DX); \
	VMOVUPD Y5, 160(DX); \
	VMOVUPD Y6, 192(DX); \
	VMOVUPD Y7, 224(DX); \
done: \
	MOVL AX, ret+40(FP); \
	VZEROUPPER; \
	RET

// BOX is the same for a box, with a limit for each lane.
#define BOX(step, LOAD, ADD) \
	MOVQ tiles+0(FP), SI; \
	MOVQ box+8(FP), DI; \
	MOVQ dimensions+16(FP), CX; \
	MOVQ limits+24(FP), DX; \
	BEGIN(step); \
next: \
	VBROADCASTSD (DI), Y14; \
	VBROADCASTSD 8(DI), Y15; \
	ADDQ  $16, DI; \
	DIMENSION(step, LOAD, FROM_BOX, ADD); \
	DECQ  CX; \
	TESTQ $15, CX; \
	JNE   next; \
	ALL_BELOW((DX), 32(DX), 64(DX), 96(DX), 128(DX), 160(DX), 192(DX), 224(DX)); \
	TESTL AX, AX; \
	JEQ   done; \
	TESTQ CX, CX; \
	JNE   next; \
done: \
	MOVL AX, ret+32(FP); \
	VZEROUPPER; \
	RET

#define WIDE(from, divisor, to) VMOVUPD from, to
#define NARROW(from, divisor, to) VCVTPS2PD from, to
#define SCALED(from, divisor, to) VCVTPS2PD from, to; VDIVPD divisor, to, to

// SQUARES finds four squares at once, but adds them two by two, in the order that rawSum does.
#define SQUARES(step, LOAD) \
	MOVQ         a+0(FP), SI; \
	MOVQ         b+8(FP), DI; \
	MOVQ         fours+16(FP), CX; \
	VBROADCASTSD divisorA+24(FP), Y4; \
	VBROADCASTSD divisorB+32(FP), Y5; \
	MOVQ         sums+40(FP), DX; \
	VXORPD       X0, X0, X0; \
next: \
	LOAD((SI), Y4, Y1); \
	LOAD((DI), Y5, Y2); \
	VSUBPD       Y2, Y1, Y1; \
	VMULPD       Y1, Y1, Y1; \
	VEXTRACTF128 $1, Y1, X2; \
	VADDPD       X1, X0, X0; \
	VADDPD       X2, X0, X0; \
	ADDQ         $step, SI; \
	ADDQ         $step, DI; \
	DECQ         CX; \
	JNE          next; \
	VMOVUPD      X0, (DX); \
	VZEROUPPER; \
	RET

TEXT ·pointSquares64(SB), NOSPLIT, $0-44
	POINT(32, LOAD64, SPREAD64, ADD_SQUARE)

TEXT ·boxSquares64(SB), NOSPLIT, $0-36
	BOX(32, LOAD64, ADD_SQUARE)

TEXT ·pointSquares32(SB), NOSPLIT, $0-44
	POINT(16, LOAD32, SPREAD32, ADD_SQUARE)

TEXT ·boxSquares32(SB), NOSPLIT, $0-36
	BOX(16, LOAD32, ADD_SQUARE)

TEXT ·pointSums64(SB), NOSPLIT, $0-44
	POINT(32, LOAD64, SPREAD64, ADD_SIZE)

TEXT ·boxSums64(SB), NOSPLIT, $0-36
	BOX(32, LOAD64, ADD_SIZE)

TEXT ·pointSums32(SB), NOSPLIT, $0-44
	POINT(16, LOAD32, SPREAD32, ADD_SIZE)

TEXT ·boxSums32(SB), NOSPLIT, $0-36
	BOX(16, LOAD32, ADD_SIZE)

TEXT ·squaresWide(SB), NOSPLIT, $0-48
	SQUARES(32, WIDE)

TEXT ·squaresNarrow(SB), NOSPLIT, $0-48
	SQUARES(16, NARROW)

TEXT ·squaresScaled(SB), NOSPLIT, $0-48
	SQUARES(16, SCALED)
