#include "textflag.h"

// SUM adds the 8 lanes of Y0 into the first, by halves.
#define SUM \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPS       X1, X0, X0 \
	VPSHUFD      $0x4e, X0, X1 \
	VADDPS       X1, X0, X0 \
	VPSHUFD      $0xb1, X0, X1 \
	VADDPS       X1, X0, X0

// Each member in turn counts the later ones that equal it. The highest count, in Y1, is one short of the commonest value's.
// func changesAVX2(rows *uint32, size int, members *int32, n int, weights *float32) float32
TEXT ·changesAVX2(SB), NOSPLIT, $0-44
	MOVQ         rows+0(FP), SI
	MOVQ         size+8(FP), DX
	MOVQ         members+16(FP), DI
	MOVQ         n+24(FP), CX
	MOVQ         weights+32(FP), R8
	SHLQ         $2, DX
	DECQ         CX
	VMOVD        CX, X6
	VPBROADCASTD X6, Y6 // n - 1
	VPCMPEQD     Y7, Y7, Y7 // -1
	VPXOR        X0, X0, X0
	XORQ         AX, AX
	TESTQ        CX, CX
	JEQ          done

vector:
	VPXOR  X1, X1, X1
	VPADDD Y7, Y6, Y5 // the highest count that the next member can reach
	XORQ   R9, R9

member:
	MOVL    (DI)(R9*4), R10
	IMULQ   DX, R10
	VMOVDQU (SI)(R10*1), Y4
	VPXOR   X2, X2, X2
	MOVQ    R9, BX

later:
	MOVL     4(DI)(BX*4), R10
	IMULQ    DX, R10
	VPCMPEQD (SI)(R10*1), Y4, Y3
	VPSUBD   Y3, Y2, Y2
	INCQ     BX
	CMPQ     BX, CX
	JLT      later
	VPMAXSD  Y2, Y1, Y1
	INCQ     R9
	VPCMPGTD Y1, Y5, Y3
	VPADDD   Y7, Y5, Y5
	VPTEST   Y3, Y3
	JNE      member

	VPSUBD    Y1, Y6, Y1
	VCVTDQ2PS Y1, Y1
	VMULPS    (R8)(AX*1), Y1, Y1
	VADDPS    Y1, Y0, Y0
	ADDQ      $32, SI
	ADDQ      $32, AX
	CMPQ      AX, DX
	JLT       vector
	SUM

done:
	VMOVSS X0, ret+40(FP)
	VZEROUPPER
	RET

// func mismatchesAVX2(sums *float32, rows *uint32, size int, from *uint32, candidates *int32, n int, weights *float32)
TEXT ·mismatchesAVX2(SB), NOSPLIT, $0-56
	MOVQ sums+0(FP), R11
	MOVQ rows+8(FP), SI
	MOVQ size+16(FP), DX
	MOVQ from+24(FP), R12
	MOVQ candidates+32(FP), DI
	MOVQ n+40(FP), CX
	MOVQ weights+48(FP), R8
	SHLQ $2, DX
	XORQ BX, BX

candidate:
	MOVL  (DI)(BX*4), R10
	IMULQ DX, R10
	ADDQ  SI, R10
	XORQ  AX, AX
	VPXOR X0, X0, X0

vector:
	VMOVDQU  (R10)(AX*1), Y3
	VPCMPEQD (R12)(AX*1), Y3, Y3
	VPANDN   (R8)(AX*1), Y3, Y3
	VADDPS   Y3, Y0, Y0
	ADDQ     $32, AX
	CMPQ     AX, DX
	JLT      vector
	SUM
	VADDSS   (R11)(BX*4), X0, X0
	VMOVSS   X0, (R11)(BX*4)
	INCQ     BX
	CMPQ     BX, CX
	JLT      candidate
	VZEROUPPER
	RET

// func sweepMismatchesAVX2(sums *float32, n int, columns *uint32, stride, lanes int, from *uint32, weights *float32)
TEXT ·sweepMismatchesAVX2(SB), NOSPLIT, $0-56
	MOVQ sums+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ columns+16(FP), SI
	MOVQ stride+24(FP), DX
	MOVQ lanes+32(FP), R11
	MOVQ from+40(FP), R12
	MOVQ weights+48(FP), R8

rows:
	VMOVUPS (DI), Y0
	VMOVUPS 32(DI), Y1
	MOVQ    SI, R10
	XORQ    AX, AX

lane:
	VPBROADCASTD (R12)(AX*4), Y4
	VBROADCASTSS (R8)(AX*4), Y5
	VPCMPEQD     (R10), Y4, Y2
	VPCMPEQD     32(R10), Y4, Y3
	VPANDN       Y5, Y2, Y2
	VPANDN       Y5, Y3, Y3
	VADDPS       Y2, Y0, Y0
	VADDPS       Y3, Y1, Y1
	LEAQ         (R10)(DX*4), R10
	INCQ         AX
	CMPQ         AX, R11
	JLT          lane
	VMOVUPS      Y0, (DI)
	VMOVUPS      Y1, 32(DI)
	ADDQ         $64, DI
	ADDQ         $64, SI
	SUBQ         $16, CX
	JGT          rows
	VZEROUPPER
	RET
