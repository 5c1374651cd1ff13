// The AVX2 twins of the loops in shares.go.

#include "textflag.h"
#include "vectors_amd64.h"

// A lane of 128 bits stands for a nibble, and its eight words for the values 0 to 7. For each bit of the nibble,
// these shuffles put its column's weight into the words whose value has the bit. The fourth puts it into all.
#define PICKS(at, low0, low1, high0, high1) \
	DATA picks<>+at+0(SB)/8, $low0; \
	DATA picks<>+at+8(SB)/8, $low1; \
	DATA picks<>+at+16(SB)/8, $high0; \
	DATA picks<>+at+24(SB)/8, $high1

PICKS(0, 0x0100808001008080, 0x0100808001008080, 0x0908808009088080, 0x0908808009088080)
PICKS(32, 0x0302030280808080, 0x0302030280808080, 0x0b0a0b0a80808080, 0x0b0a0b0a80808080)
PICKS(64, 0x8080808080808080, 0x0504050405040504, 0x8080808080808080, 0x0d0c0d0c0d0c0d0c)
PICKS(96, 0x0706070607060706, 0x0706070607060706, 0x0f0e0f0e0f0e0f0e, 0x0f0e0f0e0f0e0f0e)
GLOBL picks<>(SB), RODATA|NOPTR, $128

DATA sevenBits<>+0(SB)/4, $0x007f007f
GLOBL sevenBits<>(SB), RODATA|NOPTR, $4

DATA digitValues<>+0(SB)/4, $0x00800001
GLOBL digitValues<>(SB), RODATA|NOPTR, $4

DATA one<>+0(SB)/4, $0x3f800000
GLOBL one<>(SB), RODATA|NOPTR, $4

DATA maxWeight<>+0(SB)/4, $0x457ff000
GLOBL maxWeight<>(SB), RODATA|NOPTR, $4

// Adds one digit of the weight of the nibbles Y0 and Y1, for 32 rows. Both gets the words as they are,
// with an odd row in each upper byte, and odd gets those rows alone.
#define ADD_DIGIT(at, both, odd) \
	VBROADCASTI128 at(DX), Y2; \
	VBROADCASTI128 at+16(DX), Y3; \
	VPSHUFB Y0, Y2, Y2; \
	VPSHUFB Y1, Y3, Y3; \
	VPADDB  Y3, Y2, Y2; \
	VPADDW  Y2, both, both; \
	VPSRLW  $8, Y2, Y2; \
	VPADDW  Y2, odd, odd

// Takes the odd rows out of both, and interleaves them: both gets rows 0-7 and 16-23, and odd the others.
#define SEPARATE(both, odd) \
	VPSLLW     $8, odd, Y0; \
	VPSUBW     Y0, both, Y0; \
	VPUNPCKLWD odd, Y0, both; \
	VPUNPCKHWD odd, Y0, odd

#define ADD_TO_SUMS(at, v) \
	VPAND   at(DI), Y15, Y3; \
	VPADDD  Y3, v, v; \
	VMOVDQU v, at(DI)

// Joins the two digits of 16 rows.
#define STORE_SUMS(at, low, high) \
	VPUNPCKLWD high, low, Y0; \
	VPUNPCKHWD high, low, Y1; \
	VPMADDWD   Y14, Y0, Y0; \
	VPMADDWD   Y14, Y1, Y1; \
	VPERM2I128 $0x31, Y1, Y0, Y2; \
	VINSERTI128 $1, X1, Y0, Y0; \
	ADD_TO_SUMS(at, Y0); \
	ADD_TO_SUMS(at+64, Y2)

// Tabulates the weight of each nibble as two digits of 7 bits, so that a byte shuffle looks up 32 rows at once.
TEXT ·weighAVX2(SB), NOSPLIT, $0-65
	MOVQ sums+0(FP), DI
	MOVQ bytes+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ planes+24(FP), R9
	MOVQ panels+32(FP), R10
	MOVQ rows+40(FP), R11
	MOVQ weights+48(FP), BX
	MOVQ tables+56(FP), R12
	VMOVDQU picks<>+0(SB), Y4
	VMOVDQU picks<>+32(SB), Y5
	VMOVDQU picks<>+64(SB), Y6
	VMOVDQU picks<>+96(SB), Y7
	VPBROADCASTD sevenBits<>(SB), Y8
	MOVQ R12, DX
	MOVQ R9, CX

table:
	VBROADCASTI128 (BX), Y3
	VPSHUFB   Y4, Y3, Y0
	VPSHUFB   Y5, Y3, Y1
	VPSHUFB   Y6, Y3, Y2
	VPSHUFB   Y7, Y3, Y3
	VPADDW    Y1, Y0, Y0
	VPADDW    Y2, Y0, Y0
	VPADDW    Y3, Y0, Y1
	VPAND     Y8, Y0, Y2
	VPAND     Y8, Y1, Y3
	VPSRLW    $7, Y0, Y0
	VPSRLW    $7, Y1, Y1
	VPACKUSWB Y3, Y2, Y2
	VPACKUSWB Y1, Y0, Y0
	VMOVDQU   Y2, (DX)
	VMOVDQU   Y0, 32(DX)
	ADDQ $16, BX
	ADDQ $64, DX
	DECQ CX
	JNZ  table

	VPBROADCASTD nibbles<>(SB), Y13
	VPBROADCASTD digitValues<>(SB), Y14
	MOVBQZX add+64(FP), AX
	NEGQ    AX
	VMOVQ   AX, X15
	VPBROADCASTD X15, Y15

panel:
	CMPL  (R11), $0
	JEQ   next
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5
	VPXOR Y6, Y6, Y6
	VPXOR Y7, Y7, Y7
	MOVQ  SI, BX
	MOVQ  R12, DX
	MOVQ  R9, CX

plane:
	VMOVDQU (BX), Y0
	VPSRLW  $4, Y0, Y1
	VPAND   Y13, Y0, Y0
	VPAND   Y13, Y1, Y1
	ADD_DIGIT(0, Y4, Y5)
	ADD_DIGIT(32, Y6, Y7)
	ADDQ R8, BX
	ADDQ $64, DX
	DECQ CX
	JNZ  plane

	SEPARATE(Y4, Y5)
	SEPARATE(Y6, Y7)
	STORE_SUMS(0, Y4, Y6)
	STORE_SUMS(32, Y5, Y7)

next:
	ADDQ $128, DI
	ADDQ $32, SI
	ADDQ $4, R11
	DECQ R10
	JNZ  panel
	VZEROUPPER
	RET

// Rounds the 16 numbers of Y0 and Y1 down, and leaves them as words in Y0.
#define TO_WORDS \
	VMINPS     Y9, Y0, Y0; \
	VMINPS     Y9, Y1, Y1; \
	VCVTTPS2DQ Y0, Y0; \
	VCVTTPS2DQ Y1, Y1; \
	VPACKUSDW  Y1, Y0, Y0; \
	VPERMQ     $0xd8, Y0, Y0

#define PULL(at, v) \
	VPMOVZXWD at(BX), Y2; \
	VCVTDQ2PS Y2, Y2; \
	VMULPS    (2*at)(SI), Y8, v; \
	VDIVPS    Y2, v, v; \
	VMAXPS    Y10, v, v

TEXT ·pullsAVX2(SB), NOSPLIT, $0-36
	MOVQ weights+0(FP), DI
	MOVQ demands+8(FP), SI
	MOVQ counts+16(FP), BX
	MOVQ sixteens+24(FP), CX
	VBROADCASTSS scale+32(FP), Y8
	VBROADCASTSS maxWeight<>(SB), Y9
	VBROADCASTSS one<>(SB), Y10

sixteen:
	PULL(0, Y0)
	PULL(16, Y1)
	TO_WORDS
	VPSIGNW (BX), Y0, Y0
	VMOVDQU Y0, (DI)
	ADDQ $32, DI
	ADDQ $64, SI
	ADDQ $32, BX
	DECQ CX
	JNZ  sixteen
	VZEROUPPER
	RET

TEXT ·invertAVX2(SB), NOSPLIT, $0-36
	MOVQ weights+0(FP), DI
	MOVQ sums+8(FP), SI
	MOVQ open+16(FP), BX
	MOVQ sixteens+24(FP), CX
	VBROADCASTSS scale+32(FP), Y8
	VBROADCASTSS maxWeight<>(SB), Y9
	VMOVDQU laneBits<>(SB), Y10

sixteen:
	VCVTDQ2PS (SI), Y0
	VCVTDQ2PS 32(SI), Y1
	VDIVPS    Y0, Y8, Y0
	VDIVPS    Y1, Y8, Y1
	TO_WORDS
	VPBROADCASTW (BX), Y1
	VPAND    Y10, Y1, Y1
	VPCMPEQW Y10, Y1, Y1
	VPAND    Y1, Y0, Y0
	VMOVDQU  Y0, (DI)
	ADDQ $32, DI
	ADDQ $64, SI
	ADDQ $2, BX
	DECQ CX
	JNZ  sixteen
	VZEROUPPER
	RET

#define SHARE(at) \
	VCVTDQ2PS  (2*at)(DI), Y0; \
	VPMOVZXWD  at(BX), Y1; \
	VPMOVZXWD  at(DX), Y2; \
	VCVTDQ2PS  Y1, Y1; \
	VCVTDQ2PS  Y2, Y2; \
	VMULPS     Y8, Y1, Y1; \
	VMULPS     Y0, Y1, Y1; \
	VCVTTPS2DQ Y1, Y3; \
	VMOVDQU    Y3, (2*at)(DI); \
	VMAXPS     Y10, Y1, Y1; \
	VSQRTPS    Y1, Y1; \
	VMULPS     Y1, Y0, Y0; \
	VMAXPS     Y10, Y0, Y0; \
	VDIVPS     Y0, Y2, Y2; \
	VMOVUPS    Y2, (2*at)(SI); \
	VPSRLD     $16, Y2, Y2; \
	VPADDD     Y2, Y7, Y7

// Leaves the total of the eight lanes of y in all four lanes of x, its lower half.
#define ADD_LANES(y, x) \
	VEXTRACTI128 $1, y, X0; \
	VPADDD  X0, x, x; \
	VPSHUFD $0x4e, x, X0; \
	VPADDD  X0, x, x; \
	VPSHUFD $0xb1, x, X0; \
	VPADDD  X0, x, x

TEXT ·sharesAVX2(SB), NOSPLIT, $0-56
	MOVQ sums+0(FP), DI
	MOVQ demands+8(FP), SI
	MOVQ pulls+16(FP), BX
	MOVQ counts+24(FP), DX
	MOVQ sixteens+32(FP), CX
	VBROADCASTSS unit+40(FP), Y8
	VBROADCASTSS one<>(SB), Y10
	VPXOR Y7, Y7, Y7

sixteen:
	SHARE(0)
	SHARE(16)
	ADDQ $64, DI
	ADDQ $64, SI
	ADDQ $32, BX
	ADDQ $32, DX
	DECQ CX
	JNZ  sixteen

	ADD_LANES(Y7, X7)
	VMOVD X7, AX
	MOVQ  AX, ret+48(FP)
	VZEROUPPER
	RET

// Y8 is the cut and Y9 the step. Comparisons give -1, so Y10 is minus above.
TEXT ·cutAVX2(SB), NOSPLIT, $0-48
	MOVQ shares+0(FP), SI
	MOVQ sixteens+8(FP), R8
	SHLQ $6, R8
	ADDQ SI, R8
	MOVQ above+16(FP), AX
	NEGQ AX
	VMOVQ AX, X10
	VPBROADCASTD X10, Y10
	MOVL low+24(FP), AX
	VMOVQ AX, X8
	VPBROADCASTD X8, Y8
	MOVL step+28(FP), AX
	VMOVQ AX, X9
	VPBROADCASTD X9, Y9
	MOVL $7, CX

halving:
	VPADDD Y9, Y8, Y6
	VPXOR  Y7, Y7, Y7
	MOVQ   SI, BX

compare:
	VMOVDQU  (BX), Y0
	VMOVDQU  32(BX), Y1
	VPCMPGTD Y6, Y0, Y0
	VPCMPGTD Y6, Y1, Y1
	VPADDD   Y1, Y0, Y0
	VPADDD   Y0, Y7, Y7
	ADDQ $64, BX
	CMPQ BX, R8
	JLT  compare

	VPERM2I128 $1, Y7, Y7, Y0
	VPADDD   Y0, Y7, Y7
	VPSHUFD  $0x4e, Y7, Y0
	VPADDD   Y0, Y7, Y7
	VPSHUFD  $0xb1, Y7, Y0
	VPADDD   Y0, Y7, Y7
	VPCMPGTD Y7, Y10, Y7
	VPAND    Y9, Y7, Y7
	VPADDD   Y7, Y8, Y8
	VPSRLD   $1, Y9, Y9
	DECL CX
	JNZ  halving

	VPXOR Y7, Y7, Y7

cap:
	VPMINSD (SI), Y8, Y0
	VPMINSD 32(SI), Y8, Y1
	VPADDD  Y1, Y0, Y0
	VPADDD  Y0, Y7, Y7
	ADDQ $64, SI
	CMPQ SI, R8
	JLT  cap

	ADD_LANES(Y7, X7)
	VMOVD X7, AX
	MOVQ  AX, total+40(FP)
	VMOVD X8, AX
	MOVL  AX, cut+32(FP)
	VZEROUPPER
	RET
