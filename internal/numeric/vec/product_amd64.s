//go:build !purego

#include "textflag.h"

// ADD_COLUMN adds Y12, Y13 and Y14, times one number of b, to a column of the tile.
#define ADD_COLUMN(offset, top, middle, bottom) \
	VBROADCASTSD offset(BX), Y15  \
	VFMADD231PD  Y12, Y15, top    \
	VFMADD231PD  Y13, Y15, middle \
	VFMADD231PD  Y14, Y15, bottom

#define CLEAR_COLUMN(top, middle, bottom) \
	VXORPD top, top, top          \
	VXORPD middle, middle, middle \
	VXORPD bottom, bottom, bottom

#define STORE_COLUMN(top, middle, bottom) \
	VMOVUPD top, (DI)      \
	VMOVUPD middle, 32(DI) \
	VMOVUPD bottom, 64(DI) \
	LEAQ    (DI)(DX*8), DI

// func tile(c []float64, rows int, a []float64, stride int, b []float64)
TEXT ·tile(SB), NOSPLIT, $0-88
	CMPB ·hasAVX2(SB), $0
	JNE  2(PC)
	JMP  ·plainTile(SB)
	MOVQ c_base+0(FP), DI
	MOVQ rows+24(FP), DX
	MOVQ a_base+32(FP), SI
	MOVQ stride+56(FP), AX
	MOVQ b_base+64(FP), BX
	MOVQ b_len+72(FP), CX
	CLEAR_COLUMN(Y0, Y1, Y2)
	CLEAR_COLUMN(Y3, Y4, Y5)
	CLEAR_COLUMN(Y6, Y7, Y8)
	CLEAR_COLUMN(Y9, Y10, Y11)

next:
	VMOVUPD (SI), Y12
	VMOVUPD 32(SI), Y13
	VMOVUPD 64(SI), Y14
	ADD_COLUMN(0, Y0, Y1, Y2)
	ADD_COLUMN(8, Y3, Y4, Y5)
	ADD_COLUMN(16, Y6, Y7, Y8)
	ADD_COLUMN(24, Y9, Y10, Y11)
	LEAQ    (SI)(AX*8), SI
	ADDQ    $32, BX
	SUBQ    $4, CX
	JG      next
	STORE_COLUMN(Y0, Y1, Y2)
	STORE_COLUMN(Y3, Y4, Y5)
	STORE_COLUMN(Y6, Y7, Y8)
	STORE_COLUMN(Y9, Y10, Y11)
	VZEROUPPER
	RET
