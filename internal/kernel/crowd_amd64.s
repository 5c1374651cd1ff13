// The AVX2 and BMI2 form of MayShare.

#include "textflag.h"

DATA nibbleCounts<>+0(SB)/8, $0x0302020102010100
DATA nibbleCounts<>+8(SB)/8, $0x0403030203020201
GLOBL nibbleCounts<>(SB), RODATA|NOPTR, $16

DATA lanes<>+0(SB)/8, $0x0706050403020100
GLOBL lanes<>(SB), RODATA|NOPTR, $8

DATA nibbles<>+0(SB)/4, $0x0f0f0f0f
GLOBL nibbles<>(SB), RODATA|NOPTR, $4

DATA ones<>+0(SB)/4, $0x01010101
GLOBL ones<>(SB), RODATA|NOPTR, $4

#define BROADCAST(from, x, y) \
	VMOVQ from, x; \
	VPBROADCASTD x, y

// Leaves in AX the elements of the mask R11 that the set of key DX lacks in the word at SI, folded into 32 bits.
#define FOLD \
	MOVWLZX (R9)(DX*4), AX; \
	MOVQ    (SI)(AX*8), AX; \
	NOTQ    AX; \
	PEXTQ   R11, AX, AX; \
	RORXQ   $32, AX, BX; \
	ORL     BX, AX

TEXT ·mayShareAVX2(SB), NOSPLIT, $288-65
	MOVQ words+0(FP), SI
	MOVQ stride+8(FP), R8
	MOVQ width+16(FP), R12
	MOVQ keys+24(FP), R9
	MOVQ n+32(FP), R10
	MOVQ mask+40(FP), DI
	MOVQ (DI), R11
	XORL DX, DX
	XORL CX, CX

first:
	FOLD
	MOVL AX, (SP)(DX*4)
	INCQ DX
	CMPQ DX, R10
	JLT  first
	DECQ R12
	JZ   compare

word:
	POPCNTQ R11, AX
	ADDL AX, CX // the elements of this word go on where those of the last ended
	ADDQ $8, DI
	MOVQ (DI), R11
	LEAQ (SI)(R8*8), SI
	XORL DX, DX

later:
	FOLD
	ROLL CX, AX
	ORL  AX, (SP)(DX*4)
	INCQ DX
	CMPQ DX, R10
	JLT  later
	DECQ R12
	JNZ  word

compare:
	VBROADCASTI128 nibbleCounts<>(SB), Y8
	VPBROADCASTD nibbles<>(SB), Y9
	VPBROADCASTD ones<>(SB), Y10
	VPMOVZXBD lanes<>(SB), Y13
	MOVQ spare+48(FP), AX
	INCQ AX
	SHLQ $24, AX // a count ends up in the top byte
	BROADCAST(AX, X11, Y11)
	MOVQ need+56(FP), R12
	MOVQ $1, AX
	SUBQ R12, AX // comparisons give -1, and each set is its own partner
	BROADCAST(AX, X12, Y12)
	LEAQ (R10)(AX*1), R12 // how many sets can be the first
	XORL CX, CX

	// Eight sets at a time meet each other and all later ones.
eight:
	VMOVDQU (SP)(CX*4), Y0
	VPXOR   Y1, Y1, Y1
	MOVQ    CX, DX

partner:
	VPBROADCASTD (SP)(DX*4), Y2
	VPOR     Y0, Y2, Y2
	VPSRLW   $4, Y2, Y3
	VPAND    Y9, Y2, Y2
	VPAND    Y9, Y3, Y3
	VPSHUFB  Y2, Y8, Y2
	VPSHUFB  Y3, Y8, Y3
	VPADDB   Y3, Y2, Y2
	VPMULLD  Y10, Y2, Y2
	VPCMPGTD Y2, Y11, Y2
	VPADDD   Y2, Y1, Y1
	INCQ DX
	CMPQ DX, R10
	JLT  partner

	BROADCAST(R12, X2, Y2)
	VPCMPGTD Y13, Y2, Y2
	VPCMPGTD Y1, Y12, Y1
	VPTEST   Y1, Y2
	JNZ      yes
	ADDQ     $8, CX
	SUBQ     $8, R12
	JGT      eight

	MOVB $0, ret+64(FP)
	VZEROUPPER
	RET

yes:
	MOVB $1, ret+64(FP)
	VZEROUPPER
	RET
