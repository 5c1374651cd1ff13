#include "textflag.h"

// ADD adds the signed minima of a term (Y4, Y5) and 16 rows to their sums.
#define ADD(offset, sums) \
	VPMINSW offset(SI)(AX*1), Y4, Y6; \
	VPSIGNW Y5, Y6, Y6;               \
	VPADDW  Y6, sums, sums

// BELOW gives a bit for each of 32 rows whose sum, less its handicap, is below the least (Y7).
#define BELOW(offset, first, second, bits) \
	VPSUBSW   offset(R9), first, first;        \
	VPSUBSW   (offset+32)(R9), second, second; \
	VPCMPGTW  first, Y7, first;                \
	VPCMPGTW  second, Y7, second;              \
	VPACKSSWB second, first, first;            \
	VPERMQ    $0xd8, first, first;             \
	VPMOVMSKB first, bits

// func overlapsAVX2(marks *uint64, n int, blocks *int16, size int, terms *Term, count int, handicaps *int16, least int)
TEXT ·overlapsAVX2(SB), NOSPLIT, $0-64
	MOVQ         marks+0(FP), DI
	MOVQ         n+8(FP), CX
	MOVQ         blocks+16(FP), SI
	MOVQ         size+24(FP), DX
	MOVQ         terms+32(FP), R8
	MOVQ         count+40(FP), R10
	MOVQ         handicaps+48(FP), R9
	MOVQ         least+56(FP), AX
	VMOVQ        AX, X7
	VPBROADCASTW X7, Y7
	LEAQ         (R8)(R10*8), R10

block:
	VPXOR X0, X0, X0
	VPXOR X1, X1, X1
	VPXOR X2, X2, X2
	VPXOR X3, X3, X3
	MOVQ  R8, BX

term:
	MOVL         (BX), AX
	SHLQ         $7, AX
	VPBROADCASTW 4(BX), Y4
	VPBROADCASTW 6(BX), Y5
	ADD(0, Y0)
	ADD(32, Y1)
	ADD(64, Y2)
	ADD(96, Y3)
	ADDQ         $8, BX
	CMPQ         BX, R10
	JCS          term

	BELOW(0, Y0, Y1, AX)
	BELOW(64, Y2, Y3, BX)
	SHLQ $32, BX
	ORQ  BX, AX
	NOTQ AX
	MOVQ AX, (DI)

	ADDQ $8, DI
	ADDQ $128, R9
	LEAQ (SI)(DX*2), SI
	DECQ CX
	JNE  block
	VZEROUPPER
	RET

// func aboveAVX2(terms *Term, row, outline, signs *int16, size int) int
TEXT ·aboveAVX2(SB), NOSPLIT, $0-48
	MOVQ terms+0(FP), DI
	MOVQ row+8(FP), SI
	MOVQ outline+16(FP), R8
	MOVQ signs+24(FP), R9
	MOVQ size+32(FP), DX
	XORQ R10, R10         // the next lane to compare

	// The bits of up to 64 lanes are gathered first, since the end of each loop over bits is mispredicted.
word:
	MOVQ R10, R11
	XORQ BX, BX
	XORQ CX, CX

vector:
	VMOVDQU      (SI)(R10*2), Y0
	VPCMPGTW     (R8)(R10*2), Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPACKSSWB    X1, X0, X0
	VPMOVMSKB    X0, AX
	SHLQ         CX, AX
	ORQ          AX, BX
	ADDQ         $16, R10
	ADDQ         $16, CX
	CMPQ         R10, DX
	JGE          gathered
	CMPQ         CX, $64
	JLT          vector

gathered:
	TESTQ BX, BX
	JEQ   next

lane:
	TZCNTQ  BX, AX
	ADDQ    R11, AX
	MOVWLZX (SI)(AX*2), R12
	MOVWLZX (R8)(AX*2), R13
	MOVWLZX (R9)(AX*2), CX
	SUBL    R13, R12
	SHLL    $16, CX
	ORL     CX, R12
	MOVL    AX, (DI)
	MOVL    R12, 4(DI)
	ADDQ    $8, DI
	LEAQ    -1(BX), AX
	ANDQ    AX, BX
	JNE     lane

next:
	CMPQ R10, DX
	JLT  word

	MOVQ terms+0(FP), AX
	SUBQ AX, DI
	SHRQ $3, DI
	MOVQ DI, ret+40(FP)
	VZEROUPPER
	RET
