#include "textflag.h"

// func outlinesAVX2(widths *int32, rows *int16, size int, outline, member *int16, candidates *int32, n int, signs *int16)
TEXT ·outlinesAVX2(SB), NOSPLIT, $0-64
	MOVQ widths+0(FP), R11
	MOVQ rows+8(FP), SI
	MOVQ size+16(FP), DX
	MOVQ outline+24(FP), R12
	MOVQ member+32(FP), R10
	MOVQ candidates+40(FP), DI
	MOVQ n+48(FP), CX
	MOVQ signs+56(FP), R8
	SHLQ $1, DX
	XORQ AX, AX
	XORQ BX, BX

merge:
	VMOVDQU (R10)(AX*1), Y1
	VPMAXSW (R12)(AX*1), Y1, Y1
	VMOVDQU Y1, (R12)(AX*1)
	ADDQ    $32, AX
	CMPQ    AX, DX
	JLT     merge

candidate:
	MOVL  (DI)(BX*4), R10
	IMULQ DX, R10
	ADDQ  SI, R10
	XORQ  AX, AX
	VPXOR X0, X0, X0

vector:
	VMOVDQU  (R10)(AX*1), Y1
	VPMAXSW  (R12)(AX*1), Y1, Y1
	VPMADDWD (R8)(AX*1), Y1, Y1
	VPADDD   Y1, Y0, Y0
	ADDQ     $32, AX
	CMPQ     AX, DX
	JLT      vector

	VEXTRACTI128 $1, Y0, X1
	VPADDD       X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VPADDD       X1, X0, X0
	VPSHUFD      $0xb1, X0, X1
	VPADDD       X1, X0, X0
	VMOVD        X0, (R11)(BX*4)
	INCQ         BX
	CMPQ         BX, CX
	JLT          candidate
	VZEROUPPER
	RET
