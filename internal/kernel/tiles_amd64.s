// The AVX2 and BMI2 twins of the loops in tiles.go.

#include "textflag.h"
#include "vectors_amd64.h"

DATA swapMasks<>+0(SB)/8, $0x00aa00aa00aa00aa
DATA swapMasks<>+8(SB)/8, $0x0000cccc0000cccc
DATA swapMasks<>+16(SB)/8, $0x00000000f0f0f0f0
GLOBL swapMasks<>(SB), RODATA|NOPTR, $24

// Shifts the column's bit to the top of each byte, where VPMOVMSKB reads it.
TEXT ·withoutAVX2(SB), NOSPLIT, $0-48
	MOVQ  dst+0(FP), DI
	MOVQ  src+8(FP), SI
	MOVQ  plane+16(FP), BX
	MOVQ  words+24(FP), R8
	VMOVQ shift+32(FP), X2
	XORL  CX, CX
	XORL  R9, R9

word:
	VMOVDQU   (BX), Y0
	VMOVDQU   32(BX), Y1
	VPSLLW    X2, Y0, Y0
	VPSLLW    X2, Y1, Y1
	VPMOVMSKB Y0, AX
	VPMOVMSKB Y1, DX
	SHLQ      $32, DX
	ORQ       DX, AX
	ANDNQ     (SI)(CX*8), AX, AX
	MOVQ      AX, (DI)(CX*8)
	POPCNTQ   AX, AX
	ADDQ      AX, R9
	ADDQ      $64, BX
	INCQ      CX
	CMPQ      CX, R8
	JLT       word

	MOVQ R9, ret+40(FP)
	VZEROUPPER
	RET

// Moves eight rows at a time through all planes. The next eight overwrite what these leave unused.
TEXT ·keepBMI2(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ dstStride+8(FP), R8
	MOVQ src+16(FP), SI
	MOVQ srcStride+24(FP), R9
	MOVQ rows+40(FP), R10
	MOVQ eights+48(FP), R11
	MOVQ $0x0101010101010101, R12

eight:
	MOVBLZX (R10), R13
	TESTL   R13, R13
	JZ      next
	PDEPQ   R12, R13, R14
	IMUL3Q  $255, R14, R14
	MOVQ    SI, BX
	MOVQ    DI, DX
	MOVQ    planes+32(FP), CX

plane:
	MOVQ  (BX), AX
	PEXTQ R14, AX, AX
	MOVQ  AX, (DX)
	ADDQ  R9, BX
	ADDQ  R8, DX
	DECQ  CX
	JNZ   plane

	POPCNTL R13, R13
	ADDQ    R13, DI

next:
	ADDQ $8, SI
	INCQ R10
	DECQ R11
	JNZ  eight
	RET

#define SWAP_BITS(mask, distance) \
	VPSRLQ $distance, Y0, Y1; \
	VPXOR  Y0, Y1, Y1; \
	VPAND  mask, Y1, Y1; \
	VPXOR  Y1, Y0, Y0; \
	VPSLLQ $distance, Y1, Y1; \
	VPXOR  Y1, Y0, Y0

// Transposes four tiles of 8 × 8 bits at a time. Each goes to another plane of dst.
TEXT ·transposeAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ dstStride+8(FP), R8
	MOVQ src+16(FP), SI
	MOVQ srcStride+24(FP), R9
	MOVQ panels+40(FP), R11
	LEAQ (R8)(R8*2), R10
	VPBROADCASTQ swapMasks<>+0(SB), Y5
	VPBROADCASTQ swapMasks<>+8(SB), Y6
	VPBROADCASTQ swapMasks<>+16(SB), Y7

panel:
	MOVQ SI, BX
	MOVQ DI, DX
	MOVQ planes+32(FP), CX

plane:
	VMOVDQU (BX), Y0
	SWAP_BITS(Y5, 7)
	SWAP_BITS(Y6, 14)
	SWAP_BITS(Y7, 28)
	VEXTRACTI128 $1, Y0, X1
	VMOVQ   X0, (DX)
	VMOVHPS X0, (DX)(R8*1)
	VMOVQ   X1, (DX)(R8*2)
	VMOVHPS X1, (DX)(R10*1)
	ADDQ R9, BX
	ADDQ $8, DX
	DECQ CX
	JNZ  plane

	ADDQ $32, SI
	LEAQ (DI)(R8*4), DI
	DECQ R11
	JNZ  panel
	VZEROUPPER
	RET

// Sums in bytes for up to 31 planes, and then widens. It skips a panel without an open row.
TEXT ·countAVX2(SB), NOSPLIT, $0-64
	MOVQ counts+0(FP), DI
	MOVQ bytes+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ planes+24(FP), R9
	MOVQ panels+32(FP), R10
	MOVQ rows+40(FP), R11
	MOVQ columns+48(FP), R12
	MOVQ masks+56(FP), R13
	VBROADCASTI128 nibbleCounts<>(SB), Y8

panel:
	CMPL  (R11), $0
	JEQ   next
	VPXOR Y6, Y6, Y6
	VPXOR Y7, Y7, Y7
	MOVQ  SI, BX
	XORL  CX, CX

chunk:
	VPXOR   Y0, Y0, Y0
	LEAQ    31(CX), DX
	CMPQ    DX, R9
	CMOVQGT R9, DX

plane:
	MOVBLZX (R12)(CX*1), AX
	VMOVDQU (BX), Y1
	VPBROADCASTD (R13)(AX*8), Y3
	VPBROADCASTD 4(R13)(AX*8), Y4
	VPSRLW  $4, Y1, Y2
	VPAND   Y3, Y1, Y1
	VPAND   Y4, Y2, Y2
	VPSHUFB Y1, Y8, Y1
	VPSHUFB Y2, Y8, Y2
	VPADDB  Y2, Y1, Y1
	VPADDB  Y1, Y0, Y0
	ADDQ    R8, BX
	INCQ    CX
	CMPQ    CX, DX
	JLT     plane

	VEXTRACTI128 $1, Y0, X1
	VPMOVZXBW X0, Y0
	VPMOVZXBW X1, Y1
	VPADDW    Y0, Y6, Y6
	VPADDW    Y1, Y7, Y7
	CMPQ      CX, R9
	JLT       chunk

	VMOVDQU Y6, (DI)
	VMOVDQU Y7, 32(DI)

next:
	ADDQ $64, DI
	ADDQ $32, SI
	ADDQ $4, R11
	DECQ R10
	JNZ  panel
	VZEROUPPER
	RET

// Sifts 16 rows: closed is all ones for each that leaves open, and zero for each whose count was 0.
#define SIFT_HALF(at, bits, closed, zero) \
	VPBROADCASTW bits(SI), Y0; \
	VMOVDQU  at(DI), Y1; \
	VPAND    Y8, Y0, Y0; \
	VPCMPEQW Y8, Y0, Y0; \
	VPCMPEQW Y15, Y1, zero; \
	VPAND    Y0, Y1, Y0; \
	VPCMPGTW Y9, Y1, Y1; \
	VPANDN   Y0, Y1, Y0; \
	VMOVDQU  Y0, at(DI); \
	VPMAXUW  Y0, Y10, Y10; \
	VPCMPEQW Y15, Y0, closed

#define MASK_OF(low, high, mask) \
	VPACKSSWB high, low, low; \
	VPERMQ    $0xd8, low, low; \
	VPMOVMSKB low, mask

TEXT ·siftAVX2(SB), NOSPLIT, $0-64
	MOVQ counts+0(FP), DI
	MOVQ open+8(FP), SI
	MOVQ free+16(FP), R8
	MOVQ panels+24(FP), R9
	MOVQ spare+32(FP), AX
	VMOVQ AX, X9
	VPBROADCASTW X9, Y9
	VMOVDQU laneBits<>(SB), Y8
	VPXOR Y10, Y10, Y10
	VPXOR Y15, Y15, Y15
	XORL  R10, R10
	XORL  R11, R11

panel:
	SIFT_HALF(0, 0, Y2, Y4)
	SIFT_HALF(32, 2, Y3, Y5)
	MASK_OF(Y2, Y3, AX)
	MASK_OF(Y4, Y5, BX)
	ANDL    (SI), BX
	NOTL    AX
	MOVL    AX, (SI)
	ORL     BX, (R8)
	POPCNTL AX, AX
	POPCNTL BX, BX
	ADDQ    AX, R10
	ADDQ    BX, R11
	ADDQ    $64, DI
	ADDQ    $4, SI
	ADDQ    $4, R8
	DECQ    R9
	JNZ     panel

	MOVQ R10, kept+40(FP)
	MOVQ R11, freed+48(FP)

	// The highest count is the complement of the lowest complement.
	VEXTRACTI128 $1, Y10, X0
	VPMAXUW      X0, X10, X0
	VPCMPEQW     X1, X1, X1
	VPXOR        X1, X0, X0
	VPHMINPOSUW  X0, X0
	VPXOR        X1, X0, X0
	VPBROADCASTW X0, Y0

	// Go backwards, so that the first row with it is the last one noted.
	MOVQ panels+24(FP), CX
	SHLQ $5, CX

find:
	SUBQ     $64, DI
	SUBQ     $32, CX
	VPCMPEQW (DI), Y0, Y2
	VPCMPEQW 32(DI), Y0, Y3
	MASK_OF(Y2, Y3, AX)
	TZCNTL   AX, BX
	ADDQ     CX, BX
	TESTL    AX, AX
	CMOVQNE  BX, DX
	TESTQ    CX, CX
	JNZ      find

	MOVQ DX, busiest+56(FP)
	VZEROUPPER
	RET
