// The AVX2 and BMI2 form of Crowd.Firsts.

#include "textflag.h"
#include "vectors_amd64.h"

// Offsets in crowdRoom.
#define SET 128
#define HIGH 32
#define PARTNERS 64
#define COUNT 120
#define FOLDED_LOW (448*SET)
#define FOLDED_HIGH (448*SET+288)

DATA ones<>+0(SB)/8, $0x0101010101010101
DATA ones<>+8(SB)/8, $0x0101010101010101
DATA ones<>+16(SB)/8, $0x0101010101010101
DATA ones<>+24(SB)/8, $0x0101010101010101
GLOBL ones<>(SB), RODATA|NOPTR, $32

// Of two sets, puts the first 16 bits of each side by side, then the next, and so on.
DATA sideBySide<>+0(SB)/8, $0x0b0a030209080100
DATA sideBySide<>+8(SB)/8, $0x0f0e07060d0c0504
GLOBL sideBySide<>(SB), RODATA|NOPTR, $16

DATA inOrder<>+0(SB)/8, $0x0703060205010400
GLOBL inOrder<>(SB), RODATA|NOPTR, $8

// Reads a word of the 16 sets from CX. Y12 and Y13 get its lower 32 bits, and Y14 and Y15 the upper, still to be paired.
#define LOAD_SIXTEEN(word) \
	VBROADCASTI128 sideBySide<>(SB), Y12; \
	VMOVDQU (word)(CX*8), Y0; \
	VMOVDQU 32(word)(CX*8), Y14; \
	VMOVDQU 64(word)(CX*8), Y1; \
	VMOVDQU 96(word)(CX*8), Y15; \
	VPSHUFB Y12, Y0, Y0; \
	VPSHUFB Y12, Y14, Y14; \
	VPSHUFB Y12, Y1, Y1; \
	VPSHUFB Y12, Y15, Y15; \
	VPUNPCKLDQ Y14, Y0, Y12; \
	VPUNPCKLDQ Y15, Y1, Y13; \
	VPUNPCKHDQ Y14, Y0, Y14; \
	VPUNPCKHDQ Y15, Y1, Y15

#define SPLIT(low, high) \
	VPSRLW $4, low, high; \
	VPAND  nibbles<>(SB), low, low; \
	VPAND  nibbles<>(SB), high, high

// Turns 32 bits of 16 sets into two vectors with 16 bits of each set, and splits their bytes. It uses high1 last.
#define PAIR(a, b, low0, high0, low1, high1) \
	VPMOVZXBD   inOrder<>(SB), high1; \
	VPUNPCKLQDQ b, a, low0; \
	VPUNPCKHQDQ b, a, low1; \
	VPERMD      low0, high1, low0; \
	VPERMD      low1, high1, low1; \
	SPLIT(low0, high0); \
	SPLIT(low1, high1)

// Counts in the bytes of sum what the set at BX shares with 16 sets, in one half of the bytes of 16 bits.
#define SHARED(at, sixteen, sum) \
	VPBROADCASTD at(BX), sum; \
	VPAND   sixteen, sum, sum; \
	VPSHUFB sum, Y15, sum

#define ADD_SHARED(at, sixteen) \
	SHARED(at, sixteen, Y13); \
	VPADDB Y13, Y12, Y12

#define SHARED_IN_FIRST_WORD \
	SHARED(0, Y0, Y12); \
	ADD_SHARED(HIGH+0, Y1); \
	ADD_SHARED(4, Y2); \
	ADD_SHARED(HIGH+4, Y3); \
	ADD_SHARED(8, Y4); \
	ADD_SHARED(HIGH+8, Y5); \
	ADD_SHARED(12, Y6); \
	ADD_SHARED(HIGH+12, Y7)

// Notes which of the 16 sets are partners of the set at BX, and steps to the next set.
// R13 says which of them exist, and DX how many are not later, if it is positive.
#define NOTE_PARTNERS \
	VPMADDUBSW ones<>(SB), Y12, Y12; \
	VPCMPGTW   Y14, Y12, Y12; \
	VPMOVMSKB  Y12, AX; \
	PEXTL   R13, AX, AX; \
	XORL    R14, R14; \
	TESTQ   DX, DX; \
	CMOVQGT DX, R14; \
	SHRXL   R14, AX, AX; \
	SHLXL   R14, AX, AX; \
	MOVW    AX, PARTNERS(BX)(R11*1); \
	POPCNTL AX, AX; \
	ADDQ    AX, COUNT(BX); \
	ADDQ    $SET, BX; \
	INCQ    DX; \
	CMPQ    DX, R12

// Adds the elements AX that a partner lacks, folded into 32 bits, to the list.
#define ADD_FOLDED \
	RORXQ $32, AX, BX; \
	ORL   BX, AX; \
	MOVL  AX, FOLDED_LOW(DI)(R10*4); \
	SHRL  $4, AX; \
	MOVL  AX, FOLDED_HIGH(DI)(R10*4); \
	INCQ  R10

TEXT ·firstsAVX2(SB), NOSPLIT, $32-72
	MOVQ room+8(FP), DI
	MOVQ first+16(FP), SI
	MOVQ second+24(FP), R8 // the same as the first if there is only one word
	MOVQ n+32(FP), R9

	// Spread each set for broadcasts, with its 16 bits twice in each 32.
	VPXOR Y3, Y3, Y3
	MOVQ  DI, BX
	XORL  CX, CX

spread:
	VMOVQ     (SI)(CX*8), X0
	VMOVHPS   (R8)(CX*8), X0, X0
	VPMOVZXWD X0, Y0
	VPSLLD    $16, Y0, Y1
	VPOR      Y1, Y0, Y0
	SPLIT(Y0, Y1)
	VMOVDQU Y0, (BX)
	VMOVDQU Y1, HIGH(BX)
	VMOVDQU Y3, PARTNERS(BX)
	VMOVDQU Y3, PARTNERS+32(BX)
	ADDQ $SET, BX
	INCQ CX
	CMPQ CX, R9
	JLT  spread

	// Find the partners: the 16 sets from CX meet all that are before the last of them.
	XORL CX, CX

sixteen:
	CMPQ SI, R8
	JEQ  load
	LOAD_SIXTEEN(R8)
	PAIR(Y12, Y13, Y8, Y9, Y10, Y11)

load:
	LOAD_SIXTEEN(SI)
	PAIR(Y12, Y13, Y0, Y1, Y2, Y3)
	PAIR(Y14, Y15, Y4, Y5, Y6, Y7)
	VBROADCASTI128 nibbleCounts<>(SB), Y15
	MOVQ  want+40(FP), AX
	DECQ  AX
	VMOVQ AX, X14
	VPBROADCASTW X14, Y14

	MOVQ    R9, R12
	SUBQ    CX, R12
	MOVL    $16, AX
	CMPQ    R12, AX
	CMOVQGT AX, R12
	LEAQ    (R12)(R12*1), AX
	MOVL    $0x55555555, R13
	BZHIL   AX, R13, R13
	MOVQ    CX, R11
	SHRQ    $3, R11
	MOVQ    $1, DX
	SUBQ    CX, DX
	MOVQ    DI, BX
	CMPQ    SI, R8
	JNE     wide

narrow:
	SHARED_IN_FIRST_WORD
	NOTE_PARTNERS
	JLT narrow
	JMP nextSixteen

wide:
	SHARED_IN_FIRST_WORD
	ADD_SHARED(16, Y8)
	ADD_SHARED(HIGH+16, Y9)
	ADD_SHARED(20, Y10)
	ADD_SHARED(HIGH+20, Y11)
	NOTE_PARTNERS
	JLT wide

nextSixteen:
	ADDQ $16, CX
	CMPQ CX, R9
	JLT  sixteen

	// List the sets with enough partners.
	MOVQ firsts+0(FP), R12
	MOVQ need+48(FP), DX
	DECQ DX
	MOVQ R12, R13
	MOVQ DI, BX
	XORL CX, CX

enough:
	MOVW  CX, (R13)
	XORL  AX, AX
	CMPQ  COUNT(BX), DX
	SETGE AX
	LEAQ  (R13)(AX*2), R13
	ADDQ  $SET, BX
	INCQ  CX
	CMPQ  CX, R9
	JLT   enough

	// Keep those that pass the second test. The list is read at 0(SP), ends at 8(SP) and is written at 16(SP).
	MOVQ R12, 0(SP)
	MOVQ R13, 8(SP)
	MOVQ R12, 16(SP)
	VMOVDQU   ones<>(SB), Y10
	VMOVDQU   nibbles<>(SB), Y9
	VPMOVZXBD lanes<>(SB), Y13
	NEGQ DX
	INCQ DX // comparisons give -1, and each partner meets itself too
	BROADCAST(DX, X12, Y12)

candidate:
	MOVQ    0(SP), AX
	CMPQ    AX, 8(SP)
	JEQ     done
	ADDQ    $2, 0(SP)
	MOVWLZX (AX), CX
	MOVQ    CX, 24(SP)
	MOVQ    first+16(FP), SI
	MOVQ    second+24(FP), R8

	// Its own elements are R11 and R12, and the first word has R13 of them.
	MOVQ    (SI)(CX*8), R11
	XORL    R12, R12
	CMPQ    SI, R8
	CMOVQNE (R8)(CX*8), R12
	POPCNTQ R11, R13
	POPCNTQ R12, AX
	ADDQ    R13, AX
	CMPQ    AX, largest+56(FP)
	JGT     keep

	// Two partners may lack all but want of those, so they must both have the rest of the 32 bits.
	NEGQ AX
	ADDQ want+40(FP), AX
	ADDQ $32, AX
	SHLQ $24, AX // a count ends up in the top byte
	DECQ AX
	BROADCAST(AX, X11, Y11)

	IMUL3Q $SET, CX, R9
	ADDQ   DI, R9
	MOVQ   COUNT(R9), R14
	CMPQ   R14, $64
	JGT    keep

	ANDQ $-64, CX
	LEAQ (SI)(CX*8), SI
	LEAQ (R8)(CX*8), R8
	SHRQ $3, CX
	ADDQ CX, R9
	XORL R10, R10

word:
	MOVQ  PARTNERS(R9), DX
	TESTQ DX, DX
	JZ    nextWord
	CMPQ  SI, R8
	JNE   foldTwo

foldOne:
	TZCNTQ DX, CX
	MOVQ   (SI)(CX*8), AX
	NOTQ   AX
	PEXTQ  R11, AX, AX
	ADD_FOLDED
	BLSRQ  DX, DX
	JNZ    foldOne
	JMP    nextWord

foldTwo:
	TZCNTQ DX, CX
	MOVQ   (SI)(CX*8), AX
	MOVQ   (R8)(CX*8), BX
	NOTQ   AX
	NOTQ   BX
	PEXTQ  R11, AX, AX
	PEXTQ  R12, BX, BX
	SHLXQ  R13, BX, BX
	ORQ    BX, AX
	ADD_FOLDED
	BLSRQ  DX, DX
	JNZ    foldTwo

nextWord:
	ADDQ $8, R9
	ADDQ $512, SI
	ADDQ $512, R8
	CMPQ R10, R14
	JLT  word

	// Eight partners at a time meet each other and all later ones. R12 is how many can still be the first.
	LEAQ 2(R10), R12
	SUBQ need+48(FP), R12
	XORL CX, CX

eight:
	VMOVDQU FOLDED_LOW(DI)(CX*4), Y0
	VMOVDQU FOLDED_HIGH(DI)(CX*4), Y4
	VPANDN  Y9, Y0, Y0
	VPANDN  Y9, Y4, Y4
	VPXOR   Y1, Y1, Y1
	MOVQ    CX, DX

partner:
	VPBROADCASTD FOLDED_LOW(DI)(DX*4), Y2
	VPBROADCASTD FOLDED_HIGH(DI)(DX*4), Y3
	VPANDN   Y0, Y2, Y2
	VPANDN   Y4, Y3, Y3
	VPSHUFB  Y2, Y15, Y2
	VPSHUFB  Y3, Y15, Y3
	VPADDB   Y3, Y2, Y2
	VPMULLD  Y10, Y2, Y2
	VPCMPGTD Y11, Y2, Y2
	VPADDD   Y2, Y1, Y1
	INCQ DX
	CMPQ DX, R10
	JLT  partner

	BROADCAST(R12, X2, Y2)
	VPCMPGTD Y13, Y2, Y2
	VPCMPGTD Y1, Y12, Y1
	VPTEST   Y1, Y2
	JNZ      keep
	ADDQ     $8, CX
	SUBQ     $8, R12
	JGT      eight
	JMP      candidate

keep:
	MOVQ 16(SP), AX
	MOVQ 24(SP), CX
	MOVW CX, (AX)
	ADDQ $2, 16(SP)
	JMP  candidate

done:
	MOVQ 16(SP), AX
	SUBQ firsts+0(FP), AX
	SHRQ $1, AX
	MOVQ AX, ret+64(FP)
	VZEROUPPER
	RET
