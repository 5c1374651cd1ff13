// The AVX2 and BMI2 twins of the loops in plain.go.

#include "textflag.h"
#include "vectors_amd64.h"

DATA interleaved<>+0(SB)/8, $0x0705030106040200
GLOBL interleaved<>(SB), RODATA|NOPTR, $8

#define POPCOUNT_SETUP \
	VBROADCASTI128 nibbleCounts<>(SB), Y8; \
	MOVL $0x0f0f0f0f, AX; \
	BROADCAST(AX, X9, Y9); \
	VPXOR Y15, Y15, Y15

// Adds the population count of each quadword of v to sum. Clobbers v and Y7.
#define ADD_POPCOUNT(v, sum) \
	VPSRLQ $4, v, Y7; \
	VPAND Y9, v, v; \
	VPAND Y9, Y7, Y7; \
	VPSHUFB v, Y8, v; \
	VPSHUFB Y7, Y8, Y7; \
	VPADDB Y7, v, v; \
	VPSADBW Y15, v, v; \
	VPADDQ v, sum, sum

// Tests eight later sets against set i at a time.
TEXT ·scanAVX2(SB), NOSPLIT, $0-88
	MOVQ words+0(FP), SI
	MOVQ stride+8(FP), R8
	SHLQ $3, R8
	MOVQ n+24(FP), R10
	MOVQ from+32(FP), R11
	MOVQ keys+64(FP), DI
	POPCOUNT_SETUP
	MOVQ want+48(FP), AX
	DECQ AX
	BROADCAST(AX, X10, Y10)
	BROADCAST(R10, X11, Y11)
	VPMOVZXBD lanes<>(SB), Y12
	VPMOVZXBD interleaved<>(SB), Y13
	MOVL $8, AX
	BROADCAST(AX, X14, Y14)
	MOVQ $0x0101010101010101, R9
	MOVQ lanes<>(SB), R13

set:
	XORL R12, R12 // keys written
	CMPQ R11, last+40(FP)
	JGE  none
	LEAQ 1(R11), DX
	BROADCAST(DX, X5, Y5)
	VPADDD Y12, Y5, Y5

block:
	LEAQ (SI)(R11*8), AX
	LEAQ (SI)(DX*8), BX
	MOVQ width+16(FP), CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1

word:
	VPBROADCASTQ (AX), Y2
	VPAND (BX), Y2, Y3
	VPAND 32(BX), Y2, Y4
	ADD_POPCOUNT(Y3, Y0)
	ADD_POPCOUNT(Y4, Y1)
	ADDQ R8, AX
	ADDQ R8, BX
	DECQ CX
	JNZ  word

	VPSLLQ $32, Y1, Y1
	VPOR   Y1, Y0, Y0
	VPERMD Y0, Y13, Y0
	VPCMPGTD Y5, Y11, Y1 // index < n
	VPCMPGTD Y10, Y0, Y2 // count >= want
	VPAND  Y2, Y1, Y1
	VMOVMSKPS Y1, AX
	VPSLLD $16, Y0, Y0
	VPOR   Y5, Y0, Y0

	// Turn the mask into the permutation that moves the kept keys to the front.
	PDEPQ  R9, AX, BX
	IMUL3Q $255, BX, BX
	PEXTQ  BX, R13, BX
	VMOVQ  BX, X1
	VPMOVZXBD X1, Y1
	VPERMD Y0, Y1, Y0
	VMOVDQU Y0, (DI)(R12*4)
	POPCNTL AX, AX
	ADDQ AX, R12
	VPADDD Y14, Y5, Y5
	ADDQ $8, DX
	CMPQ DX, R10
	JLT  block

	CMPQ R12, need+56(FP)
	JGE  done
	INCQ R11
	JMP  set

none:
	MOVQ last+40(FP), R11

done:
	MOVQ R11, i+72(FP)
	MOVQ R12, m+80(FP)
	VZEROUPPER
	RET

// As sortAVX512. Keys are below 1<<31, so a signed comparison serves.
TEXT ·sortAVX2(SB), NOSPLIT, $64-24
	MOVQ dst+0(FP), DI
	MOVQ keys+8(FP), SI
	MOVQ n+16(FP), R8
	XORL DX, DX

block:
	VMOVDQU (SI)(DX*4), Y0
	VMOVDQU 32(SI)(DX*4), Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	XORL CX, CX

rank:
	VPBROADCASTD (SI)(CX*4), Y4
	VPCMPGTD Y4, Y0, Y5
	VPCMPGTD Y4, Y1, Y6
	VPSUBD Y5, Y2, Y2
	VPSUBD Y6, Y3, Y3
	INCQ CX
	CMPQ CX, R8
	JLT  rank
	VMOVDQU Y2, (SP)
	VMOVDQU Y3, 32(SP)
	XORL CX, CX

place:
	MOVL (SP)(CX*4), AX
	MOVL (SI)(DX*4), BX
	MOVL BX, (DI)(AX*4)
	INCQ DX
	CMPQ DX, R8
	JGE  done
	INCQ CX
	CMPQ CX, $16
	JLT  place
	JMP  block

done:
	VZEROUPPER
	RET

// Serves the AVX-512 kernel too.
TEXT ·packBMI2(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ spill+8(FP), R8
	MOVQ word+16(FP), SI
	MOVQ keys+24(FP), R9
	MOVQ n+32(FP), R10
	MOVQ mask+40(FP), R11
	MOVQ shift+48(FP), R12
	MOVQ $63, R13
	SUBQ R12, R13
	XORL CX, CX

key:
	MOVWLZX (R9)(CX*4), AX
	MOVQ  (SI)(AX*8), AX
	PEXTQ R11, AX, AX
	BZHIQ R12, (DI)(CX*8), BX
	SHLXQ R12, AX, DX
	ORQ   DX, BX
	MOVQ  BX, (DI)(CX*8)
	SHRQ  $1, AX
	SHRXQ R13, AX, AX
	MOVQ  AX, (R8)(CX*8)
	INCQ CX
	CMPQ CX, R10
	JLT  key
	RET

// Packs two words into one.
TEXT ·packTwoBMI2(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ first+8(FP), SI
	MOVQ second+16(FP), R8
	MOVQ keys+24(FP), R9
	MOVQ n+32(FP), R10
	MOVQ firstMask+40(FP), R11
	MOVQ secondMask+48(FP), R12
	POPCNTQ R11, R13
	XORL CX, CX

key:
	MOVWLZX (R9)(CX*4), DX
	MOVQ  (SI)(DX*8), AX
	MOVQ  (R8)(DX*8), BX
	PEXTQ R11, AX, AX
	PEXTQ R12, BX, BX
	SHLXQ R13, BX, BX
	ORQ   BX, AX
	MOVQ  AX, (DI)(CX*8)
	INCQ CX
	CMPQ CX, R10
	JLT  key
	RET

#define MAX(v, best, mask) \
	VPCMPGTQ best, v, mask; \
	VPBLENDVB mask, v, best, best

TEXT ·bestAVX2(SB), NOSPLIT, $0-64
	MOVQ words+0(FP), SI
	MOVQ stride+8(FP), R8
	SHLQ $3, R8
	MOVQ width+16(FP), R9
	MOVQ n+24(FP), R10
	MOVQ first+32(FP), R11
	MOVQ second+40(FP), R12
	MOVQ bias+48(FP), DI
	POPCOUNT_SETUP
	MOVQ $0x8000000000000000, AX
	VMOVQ AX, X6
	VPBROADCASTQ X6, Y6
	XORL DX, DX

block:
	LEAQ (SI)(DX*8), BX
	XORL CX, CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1

word:
	VPBROADCASTQ (R11)(CX*8), Y3
	VPBROADCASTQ (R12)(CX*8), Y4
	VPAND (BX), Y3, Y3
	VPAND (BX), Y4, Y4
	ADD_POPCOUNT(Y3, Y0)
	ADD_POPCOUNT(Y4, Y1)
	ADDQ R8, BX
	INCQ CX
	CMPQ CX, R9
	JLT  word

	VPSLLQ $48, Y0, Y0
	VPSLLQ $32, Y1, Y1
	VPADDQ Y1, Y0, Y0
	VPADDQ (DI)(DX*8), Y0, Y0
	MAX(Y0, Y6, Y1)
	ADDQ $4, DX
	CMPQ DX, R10
	JLT  block

	VEXTRACTI128 $1, Y6, X0
	MAX(X0, X6, X1)
	VPSHUFD $0x4e, X6, X0
	MAX(X0, X6, X1)
	VMOVQ X6, ret+56(FP)
	VZEROUPPER
	RET
