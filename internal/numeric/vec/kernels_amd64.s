//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A row is taken four numbers at a time. Its last one to three are read under a mask, so nothing
// beyond it is touched. Masked stores are slow on AMD processors, so a row that is written
// ends instead with its last four numbers, which may overlap the four before.

// Four lanes from tailMask+32-8r have the first r set.
DATA tailMask<>+0(SB)/8, $-1
DATA tailMask<>+8(SB)/8, $-1
DATA tailMask<>+16(SB)/8, $-1
DATA tailMask<>+24(SB)/8, $-1
GLOBL tailMask<>(SB), RODATA|NOPTR, $64

// quadMask clears the sign in a Quad's two sizes.
DATA quadMask<>+0(SB)/8, $-1
DATA quadMask<>+8(SB)/8, $-1
DATA quadMask<>+16(SB)/8, $0x7fffffffffffffff
DATA quadMask<>+24(SB)/8, $0x7fffffffffffffff
GLOBL quadMask<>(SB), RODATA|NOPTR, $32

// takeOff weights a Quad that is subtracted: its sizes still add.
DATA takeOff<>+0(SB)/8, $-1.0
DATA takeOff<>+8(SB)/8, $-1.0
DATA takeOff<>+16(SB)/8, $1.0
DATA takeOff<>+24(SB)/8, $1.0
GLOBL takeOff<>(SB), RODATA|NOPTR, $32

DATA lanes<>+8(SB)/8, $1
DATA lanes<>+16(SB)/8, $2
DATA lanes<>+24(SB)/8, $3
GLOBL lanes<>(SB), RODATA|NOPTR, $32

#define NEED_AVX2(plain) \
	CMPB ·hasAVX2(SB), $0 \
	JNE  2(PC)            \
	JMP  plain(SB)

// SPLIT turns the length in CX into the bytes in whole fours, and sets Y14 to the mask of the rest. It uses AX and BX.
#define SPLIT \
	MOVQ    CX, AX                \
	ANDQ    $3, AX                \
	SUBQ    AX, CX                \
	SHLQ    $3, CX                \
	NEGQ    AX                    \
	LEAQ    tailMask<>+32(SB), BX \
	VMOVDQU (BX)(AX*8), Y14

// TOTAL adds up the lanes of Y0 in the first of X0. It uses X1.
#define TOTAL \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPD       X1, X0, X0 \
	VUNPCKHPD    X0, X0, X1 \
	VADDSD       X1, X0, X0

// TOTALS sets the lanes of Y0 to the totals of Y0, Y1, Y2 and Y3.
#define TOTALS \
	VHADDPD    Y1, Y0, Y0        \
	VHADDPD    Y3, Y2, Y2        \
	VPERM2F128 $0x21, Y2, Y0, Y1 \
	VBLENDPD   $12, Y2, Y0, Y0   \
	VADDPD     Y1, Y0, Y0

// FETCH_AHEAD asks for later rows while four rows from R9 on are read side by side, at column AX.
// The processor's own prefetcher does not see that as one stream.
#define FETCH_AHEAD \
	PREFETCHT0 4096(R9)(AX*4) \
	PREFETCHT0 4160(R9)(AX*4)

// func dot(x, y []float64) float64
TEXT ·dot(SB), NOSPLIT, $0-56
	NEED_AVX2(·plainDot)
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	SPLIT
	VMASKMOVPD (SI)(CX*1), Y14, Y0
	VMASKMOVPD (DI)(CX*1), Y14, Y1
	VMULPD     Y1, Y0, Y0
	XORL       AX, AX
	JMP        test

four:
	VMOVUPD     (SI)(AX*1), Y1
	VFMADD231PD (DI)(AX*1), Y1, Y0
	ADDQ        $32, AX

test:
	CMPQ AX, CX
	JLT  four
	TOTAL
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func addOuter(a []float64, stride int, u, x []float64)
TEXT ·addOuter(SB), NOSPLIT, $0-80
	NEED_AVX2(·plainAddOuter)
	MOVQ a_base+0(FP), DI
	MOVQ stride+24(FP), R8
	MOVQ u_base+32(FP), BX
	MOVQ u_len+40(FP), DX
	MOVQ x_base+56(FP), SI
	MOVQ x_len+64(FP), CX
	SHLQ $3, R8
	SHLQ $3, CX
	CMPQ CX, $32
	JLT  shortRow
	SUBQ $32, CX
	VMOVUPD (SI)(CX*1), Y3

row:
	VBROADCASTSD (BX), Y0
	VMOVUPD      (DI)(CX*1), Y2
	VFMADD231PD  Y3, Y0, Y2
	XORL         AX, AX

four:
	VMOVUPD     (DI)(AX*1), Y1
	VFMADD231PD (SI)(AX*1), Y0, Y1
	VMOVUPD     Y1, (DI)(AX*1)
	ADDQ        $32, AX
	CMPQ        AX, CX
	JLT         four
	VMOVUPD     Y2, (DI)(CX*1)
	ADDQ        R8, DI
	ADDQ        $8, BX
	DECQ        DX
	JNE         row
	VZEROUPPER
	RET

shortRow:
	VMOVSD (BX), X0
	XORL   AX, AX
	JMP    test

one:
	VMOVSD      (DI)(AX*1), X1
	VFMADD231SD (SI)(AX*1), X0, X1
	VMOVSD      X1, (DI)(AX*1)
	ADDQ        $8, AX

test:
	CMPQ AX, CX
	JLT  one
	ADDQ R8, DI
	ADDQ $8, BX
	DECQ DX
	JNE  shortRow
	RET

// func addProducts(y, a []float64, stride int, scale float64, x []float64)
TEXT ·addProducts(SB), NOSPLIT, $0-88
	NEED_AVX2(·plainAddProducts)
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), DX
	MOVQ a_base+24(FP), R9
	MOVQ stride+48(FP), R8
	MOVQ x_base+64(FP), SI
	MOVQ x_len+72(FP), CX
	SHLQ $3, R8
	SPLIT
	VBROADCASTSD scale+56(FP), Y13
	VMASKMOVPD   (SI)(CX*1), Y14, Y12

fourRows:
	CMPQ       DX, $4
	JLT        oneRow
	LEAQ       (R9)(R8*1), R10
	LEAQ       (R9)(R8*2), R11
	LEAQ       (R10)(R8*2), R12
	VMASKMOVPD (R9)(CX*1), Y14, Y0
	VMASKMOVPD (R10)(CX*1), Y14, Y1
	VMASKMOVPD (R11)(CX*1), Y14, Y2
	VMASKMOVPD (R12)(CX*1), Y14, Y3
	VMULPD     Y12, Y0, Y0
	VMULPD     Y12, Y1, Y1
	VMULPD     Y12, Y2, Y2
	VMULPD     Y12, Y3, Y3
	XORL       AX, AX
	JMP        testBlock

block:
	FETCH_AHEAD
	VMOVUPD     (SI)(AX*1), Y4
	VFMADD231PD (R9)(AX*1), Y4, Y0
	VFMADD231PD (R10)(AX*1), Y4, Y1
	VFMADD231PD (R11)(AX*1), Y4, Y2
	VFMADD231PD (R12)(AX*1), Y4, Y3
	ADDQ        $32, AX

testBlock:
	CMPQ AX, CX
	JLT  block
	TOTALS
	VFMADD213PD (DI), Y13, Y0
	VMOVUPD     Y0, (DI)
	LEAQ        (R9)(R8*4), R9
	ADDQ        $32, DI
	SUBQ        $4, DX
	JMP         fourRows

oneRow:
	DECQ       DX
	JLT        done
	VMASKMOVPD (R9)(CX*1), Y14, Y0
	VMULPD     Y12, Y0, Y0
	XORL       AX, AX
	JMP        test

four:
	VMOVUPD     (SI)(AX*1), Y4
	VFMADD231PD (R9)(AX*1), Y4, Y0
	ADDQ        $32, AX

test:
	CMPQ        AX, CX
	JLT         four
	VHADDPD     Y0, Y0, Y0 // in the order of TOTALS, so that equal rows give equal sums
	VEXTRACTF128 $1, Y0, X1
	VADDSD      X1, X0, X0
	VFMADD213SD (DI), X13, X0
	VMOVSD      X0, (DI)
	ADDQ        R8, R9
	ADDQ        $8, DI
	JMP         oneRow

done:
	VZEROUPPER
	RET

// func addProductPairs(y1, y2, a []float64, stride int, scale float64, x1, x2 []float64)
TEXT ·addProductPairs(SB), NOSPLIT, $0-136
	NEED_AVX2(·plainAddProductPairs)
	MOVQ y1_base+0(FP), DI
	MOVQ y1_len+8(FP), DX
	MOVQ y2_base+24(FP), R11
	MOVQ a_base+48(FP), R9
	MOVQ stride+72(FP), R8
	MOVQ x1_base+88(FP), SI
	MOVQ x1_len+96(FP), CX
	MOVQ x2_base+112(FP), R12
	SHLQ $3, R8
	SPLIT
	VBROADCASTSD scale+80(FP), Y13
	VMASKMOVPD   (SI)(CX*1), Y14, Y12
	VMASKMOVPD   (R12)(CX*1), Y14, Y11

twoRows:
	// An odd last row is taken twice, and stored once.
	LEAQ       (R9)(R8*1), R10
	CMPQ       DX, $1
	CMOVQEQ    R9, R10
	LEAQ       (R9)(R8*8), R13 // the rows to fetch meanwhile
	LEAQ       (R10)(R8*8), BX
	PREFETCHT0 (R13)(CX*1)
	PREFETCHT0 (BX)(CX*1)
	VMASKMOVPD (R9)(CX*1), Y14, Y4
	VMASKMOVPD (R10)(CX*1), Y14, Y5
	VMULPD     Y12, Y4, Y0
	VMULPD     Y12, Y5, Y1
	VMULPD     Y11, Y4, Y2
	VMULPD     Y11, Y5, Y3
	XORL       AX, AX
	JMP        test

block:
	PREFETCHT0  (R13)(AX*1)
	PREFETCHT0  (BX)(AX*1)
	VMOVUPD     (R9)(AX*1), Y4
	VMOVUPD     (R10)(AX*1), Y5
	VMOVUPD     (SI)(AX*1), Y6
	VMOVUPD     (R12)(AX*1), Y7
	VFMADD231PD Y6, Y4, Y0
	VFMADD231PD Y6, Y5, Y1
	VFMADD231PD Y7, Y4, Y2
	VFMADD231PD Y7, Y5, Y3
	ADDQ        $32, AX

test:
	CMPQ AX, CX
	JLT  block
	TOTALS
	VEXTRACTF128 $1, Y0, X1
	CMPQ         DX, $1
	JEQ          last
	VFMADD213PD  (DI), X13, X0
	VFMADD213PD  (R11), X13, X1
	VMOVUPD      X0, (DI)
	VMOVUPD      X1, (R11)
	LEAQ         (R9)(R8*2), R9
	ADDQ         $16, DI
	ADDQ         $16, R11
	SUBQ         $2, DX
	JNE          twoRows
	VZEROUPPER
	RET

last:
	VFMADD213SD (DI), X13, X0
	VFMADD213SD (R11), X13, X1
	VMOVSD      X0, (DI)
	VMOVSD      X1, (R11)
	VZEROUPPER
	RET

// func addOffDiagonal(y, a, x []float64)
TEXT ·addOffDiagonal(SB), NOSPLIT, $0-72
	NEED_AVX2(·plainAddOffDiagonal)
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), DX
	MOVQ a_base+24(FP), R9
	MOVQ x_base+48(FP), SI
	MOVQ DX, CX
	MOVQ DX, R8
	SHLQ $3, R8
	SPLIT
	VMASKMOVPD (SI)(CX*1), Y14, Y12
	VXORPD     Y13, Y13, Y13
	XORL       BX, BX // the offset of the diagonal block

fourRows:
	CMPQ       BX, CX
	JEQ        lastRows
	LEAQ       (R9)(R8*1), R10
	LEAQ       (R9)(R8*2), R11
	LEAQ       (R10)(R8*2), R12
	VMASKMOVPD (R9)(CX*1), Y14, Y0
	VMASKMOVPD (R10)(CX*1), Y14, Y1
	VMASKMOVPD (R11)(CX*1), Y14, Y2
	VMASKMOVPD (R12)(CX*1), Y14, Y3
	VMULPD     Y12, Y0, Y0
	VMULPD     Y12, Y1, Y1
	VMULPD     Y12, Y2, Y2
	VMULPD     Y12, Y3, Y3
	XORL       AX, AX

block:
	FETCH_AHEAD
	VMOVUPD     (SI)(AX*1), Y4
	CMPQ        AX, BX
	JEQ         diagonal
	VFMADD231PD (R9)(AX*1), Y4, Y0
	VFMADD231PD (R10)(AX*1), Y4, Y1
	VFMADD231PD (R11)(AX*1), Y4, Y2
	VFMADD231PD (R12)(AX*1), Y4, Y3

next:
	ADDQ $32, AX
	CMPQ AX, CX
	JLT  block
	TOTALS
	VADDPD  (DI)(BX*1), Y0, Y0
	VMOVUPD Y0, (DI)(BX*1)
	LEAQ    (R9)(R8*4), R9
	ADDQ    $32, BX
	JMP     fourRows

diagonal:
	VBLENDPD    $1, Y13, Y4, Y5
	VBLENDPD    $2, Y13, Y4, Y6
	VBLENDPD    $4, Y13, Y4, Y7
	VBLENDPD    $8, Y13, Y4, Y8
	VFMADD231PD (R9)(AX*1), Y5, Y0
	VFMADD231PD (R10)(AX*1), Y6, Y1
	VFMADD231PD (R11)(AX*1), Y7, Y2
	VFMADD231PD (R12)(AX*1), Y8, Y3
	JMP         next

lastRows:
	// Their diagonal lies in the masked end, in the lane where Y11 is zero.
	VMOVDQU  lanes<>(SB), Y11
	VPCMPEQQ Y10, Y10, Y10

oneRow:
	CMPQ       BX, R8
	JEQ        done
	VPCMPEQQ   Y13, Y11, Y4
	VANDNPD    Y12, Y4, Y4
	VMASKMOVPD (R9)(CX*1), Y14, Y0
	VMULPD     Y4, Y0, Y0
	XORL       AX, AX
	JMP        test

four:
	VMOVUPD     (SI)(AX*1), Y4
	VFMADD231PD (R9)(AX*1), Y4, Y0
	ADDQ        $32, AX

test:
	CMPQ AX, CX
	JLT  four
	TOTAL
	VADDSD (DI)(BX*1), X0, X0
	VMOVSD X0, (DI)(BX*1)
	VPADDQ Y10, Y11, Y11
	ADDQ   R8, R9
	ADDQ   $8, BX
	JMP    oneRow

done:
	VZEROUPPER
	RET

// func combineRows(y, a []float64, scale float64, x []float64)
TEXT ·combineRows(SB), NOSPLIT, $0-80
	NEED_AVX2(·plainCombineRows)
	MOVQ y_len+8(FP), R8
	CMPQ R8, $4
	JGE  2(PC)
	JMP  ·plainCombineRows(SB)
	MOVQ y_base+0(FP), DI
	MOVQ x_base+56(FP), SI
	MOVQ x_len+64(FP), DX
	SHLQ $3, R8
	LEAQ -32(R8), CX // the offset of the last four columns
	XORL R10, R10
	VBROADCASTSD scale+48(FP), Y13

columns:
	// Four fours of columns, at R10 to R13, none beyond the last.
	CMPQ    R10, CX
	CMOVQGT CX, R10
	LEAQ    32(R10), R11
	CMPQ    R11, CX
	CMOVQGT CX, R11
	LEAQ    64(R10), R12
	CMPQ    R12, CX
	CMOVQGT CX, R12
	LEAQ    96(R10), R13
	CMPQ    R13, CX
	CMOVQGT CX, R13
	VXORPD  Y0, Y0, Y0
	VXORPD  Y1, Y1, Y1
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3
	MOVQ    a_base+24(FP), R9
	XORL    AX, AX
	JMP     test

row:
	VBROADCASTSD (SI)(AX*8), Y4
	VFMADD231PD  (R9)(R10*1), Y4, Y0
	VFMADD231PD  (R9)(R11*1), Y4, Y1
	VFMADD231PD  (R9)(R12*1), Y4, Y2
	VFMADD231PD  (R9)(R13*1), Y4, Y3
	ADDQ         R8, R9
	INCQ         AX

test:
	CMPQ    AX, DX
	JLT     row
	VMULPD  Y13, Y0, Y0
	VMULPD  Y13, Y1, Y1
	VMULPD  Y13, Y2, Y2
	VMULPD  Y13, Y3, Y3
	VMOVUPD Y0, (DI)(R10*1)
	VMOVUPD Y1, (DI)(R11*1)
	VMOVUPD Y2, (DI)(R12*1)
	VMOVUPD Y3, (DI)(R13*1)
	LEAQ    32(R13), R10
	CMPQ    R13, CX
	JLT     columns
	VZEROUPPER
	RET

// WEIGH adds the Quad to the sum, weighted by the number at the offset from SI.
#define WEIGH(offset, quad, sum) \
	VBROADCASTSD offset(SI), Y4 \
	VANDPD       Y14, Y4, Y4    \
	VFMADD231PD  quad, Y4, sum

// WEIGH_AT is WEIGH for the n-th weight, with the Quad of DI that the n-th index at BX names.
#define WEIGH_AT(n, sum) \
	MOVWLZX (2*n)(BX), AX \
	SHLL    $5, AX        \
	WEIGH((8*n), (DI)(AX*1), sum)

#define START_SUMS \
	VXORPD Y0, Y0, Y0 \
	VXORPD Y1, Y1, Y1 \
	VXORPD Y2, Y2, Y2 \
	VXORPD Y3, Y3, Y3

// WEIGH_ALL_AT sums over the CX weights at SI and the indices at BX.
#define WEIGH_ALL_AT \
	START_SUMS      \
	JMP  test       \
four:               \
	WEIGH_AT(0, Y0) \
	WEIGH_AT(1, Y1) \
	WEIGH_AT(2, Y2) \
	WEIGH_AT(3, Y3) \
	ADDQ $32, SI    \
	ADDQ $8, BX     \
test:               \
	SUBQ $4, CX     \
	JGE  four       \
	ADDQ $3, CX     \
	JLT  summed     \
	WEIGH_AT(0, Y0) \
	DECQ CX         \
	JLT  summed     \
	WEIGH_AT(1, Y1) \
	DECQ CX         \
	JLT  summed     \
	WEIGH_AT(2, Y2) \
summed:

// END_SUMS leaves the sum in Y0, and its two sizes also in X1.
#define END_SUMS \
	VADDPD       Y1, Y0, Y0 \
	VADDPD       Y3, Y2, Y2 \
	VADDPD       Y2, Y0, Y0 \
	VEXTRACTF128 $1, Y0, X1

// func weigh(w []float64, x []Quad) (first, second, firstSize, secondSize float64)
TEXT ·weigh(SB), NOSPLIT, $0-80
	NEED_AVX2(·plainWeigh)
	MOVQ w_base+0(FP), SI
	MOVQ w_len+8(FP), CX
	MOVQ x_base+24(FP), DI
	VMOVDQU quadMask<>(SB), Y14
	START_SUMS
	JMP  test

four:
	WEIGH(0, (DI), Y0)
	WEIGH(8, 32(DI), Y1)
	WEIGH(16, 64(DI), Y2)
	WEIGH(24, 96(DI), Y3)
	ADDQ $32, SI
	ADDQ $128, DI

test:
	SUBQ $4, CX
	JGE  four
	ADDQ $3, CX
	JLT  done
	WEIGH(0, (DI), Y0)
	JEQ  done
	WEIGH(8, 32(DI), Y1)
	DECQ CX
	JEQ  done
	WEIGH(16, 64(DI), Y2)

done:
	END_SUMS
	VMOVSD  X0, first+48(FP)
	VMOVHPD X0, second+56(FP)
	VMOVSD  X1, firstSize+64(FP)
	VMOVHPD X1, secondSize+72(FP)
	VZEROUPPER
	RET

// FETCH_ROW asks for what evaluate will read of the row whose number is in SI. It uses AX, CX and DX.
#define FETCH_ROW \
	LEAQ       (SI)(SI*1), AX                \
	PREFETCHT0 (R12)(AX*8)                   \
	MOVQ       Tableaux_Unknown(R10), CX     \
	PREFETCHT0 (CX)(AX*1)                    \
	MULQ       R13                           \
	MOVQ       Tableaux_Columns(R10), CX     \
	MOVWLZX    (CX)(DX*2), CX                \
	IMULQ      Tableaux_Size(R10), SI        \
	LEAQ       (R11)(SI*8), SI               \
	PREFETCHT0 (SI)                          \
	PREFETCHT0 (SI)(CX*4)                    \
	PREFETCHT0 (SI)(CX*8)

// rowsAhead is how far ahead evaluate fetches, in bytes of row numbers.
#define rowsAhead 48

// func evaluate(a *Tableaux, values []Quad, rows []int32, x []Quad, t, direct float64)
TEXT ·evaluate(SB), NOSPLIT, $0-96
	NEED_AVX2(·plainEvaluate)
	MOVQ a+0(FP), R10
	MOVQ values_base+8(FP), R8
	MOVQ rows_base+32(FP), R9
	MOVQ rows_len+40(FP), R14
	LEAQ (R9)(R14*4), R14 // the end of the rows
	MOVQ x_base+56(FP), DI
	MOVQ Tableaux_Weights(R10), R11
	MOVQ Tableaux_Constants(R10), R12

	// The upper half of 2v·R13 is v/Size, which spares a division per row.
	XORL DX, DX
	MOVQ $(1<<63), AX
	DIVQ Tableaux_Size(R10)
	LEAQ 1(AX), R13

	VMOVDQU      quadMask<>(SB), Y14
	VXORPD       Y12, Y12, Y12
	VBROADCASTSD t+80(FP), Y11
	VBROADCASTSD direct+88(FP), Y10
	VBLENDPD     $8, Y10, Y11, Y11
	VBROADCASTSD takeOff<>+16(SB), Y10
	VBLENDPD     $2, Y10, Y11, Y11 // t, 1, t and direct: the weights of the direct slope
	VMOVUPD      takeOff<>(SB), Y10
	MOVL         $const_Basic, AX
	VMOVD        AX, X9
	VPBROADCASTB X9, Y9

row:
	CMPQ R9, R14
	JCC  done
	LEAQ rowsAhead(R9), SI
	CMPQ SI, R14
	JCC  fetched
	MOVL (SI), SI
	FETCH_ROW

fetched:
	MOVL         (R9), SI
	LEAQ         (SI)(SI*1), AX
	VBROADCASTSD (R12)(AX*8), Y5
	VBROADCASTSD 8(R12)(AX*8), Y6
	VBLENDPD     $10, Y12, Y5, Y5
	VMULPD       Y11, Y6, Y6
	VANDPD       Y14, Y5, Y5
	VANDPD       Y14, Y6, Y6
	VADDPD       Y6, Y5, Y5

	MULQ    R13
	MOVQ    Tableaux_Columns(R10), CX
	MOVWLZX (CX)(DX*2), CX
	IMULQ   Tableaux_Size(R10), DX // the table's first row
	MOVQ    Tableaux_Unknown(R10), BX
	LEAQ    (BX)(DX*2), BX

	// The row's own unknown is masked away if the row is basic. A branch on that could not be predicted.
	MOVQ         Tableaux_Kinds(R10), AX
	VPBROADCASTB (AX)(SI*1), Y6
	VPCMPEQB     Y9, Y6, Y6
	MOVQ         SI, AX
	SUBQ         DX, AX
	SHLL         $5, AX
	VANDNPD      (DI)(AX*1), Y6, Y6
	VFMADD231PD  Y10, Y6, Y5

	IMULQ Tableaux_Size(R10), SI
	LEAQ  (R11)(SI*8), SI
	WEIGH_ALL_AT
	END_SUMS
	VADDPD  Y5, Y0, Y0
	VMOVUPD Y0, (R8)
	ADDQ    $32, R8
	ADDQ    $4, R9
	JMP     row

done:
	VZEROUPPER
	RET

// func addRowDots(y, a []float64, stride int, b []float64, length int)
TEXT ·addRowDots(SB), NOSPLIT, $0-88
	NEED_AVX2(·plainAddRowDots)
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), DX
	MOVQ a_base+24(FP), R9
	MOVQ stride+48(FP), R8
	MOVQ b_base+56(FP), SI
	MOVQ length+80(FP), CX
	MOVQ CX, R11
	SHLQ $3, R8
	SPLIT

row:
	LEAQ       (R9)(R8*8), R10 // the row to fetch meanwhile
	PREFETCHT0 (R10)(CX*1)
	VMASKMOVPD (R9)(CX*1), Y14, Y0
	VMASKMOVPD (SI)(CX*1), Y14, Y1
	VMULPD     Y1, Y0, Y0
	XORL       AX, AX
	JMP        test

four:
	PREFETCHT0  (R10)(AX*1)
	VMOVUPD     (SI)(AX*1), Y1
	VFMADD231PD (R9)(AX*1), Y1, Y0
	ADDQ        $32, AX

test:
	CMPQ AX, CX
	JLT  four
	TOTAL
	VADDSD (DI), X0, X0
	VMOVSD X0, (DI)
	ADDQ   R8, R9
	LEAQ   (SI)(R11*8), SI
	ADDQ   $8, DI
	DECQ   DX
	JNE    row
	VZEROUPPER
	RET

// func fill(floor, most []float64, reference, depth float64) (sum float64, open int)
TEXT ·fill(SB), NOSPLIT, $0-80
	NEED_AVX2(·plainFill)
	MOVQ         floor_base+0(FP), SI
	MOVQ         floor_len+8(FP), CX
	MOVQ         most_base+24(FP), DI
	VBROADCASTSD reference+48(FP), Y13
	VBROADCASTSD depth+56(FP), Y12
	VXORPD       Y11, Y11, Y11
	VXORPD       Y0, Y0, Y0
	XORL         AX, AX
	XORL         DX, DX
	JMP          test

four:
	VSUBPD    (SI)(AX*8), Y13, Y1
	VADDPD    Y12, Y1, Y1
	VMOVUPD   (DI)(AX*8), Y2
	VCMPPD    $13, Y11, Y1, Y3 // p ≥ 0
	VCMPPD    $1, Y2, Y1, Y4   // p < most
	VMINPD    Y2, Y1, Y1
	VANDPD    Y3, Y1, Y1
	VADDPD    Y1, Y0, Y0
	VANDPD    Y3, Y4, Y4
	VMOVMSKPD Y4, BX
	POPCNTL   BX, BX
	ADDQ      BX, DX
	ADDQ      $4, AX

test:
	CMPQ AX, CX
	JLT  four
	TOTAL
	VMOVSD X0, sum+64(FP)
	MOVQ   DX, open+72(FP)
	VZEROUPPER
	RET

// func within(x []float64, most float64) bool
TEXT ·within(SB), NOSPLIT, $0-33
	NEED_AVX2(·plainWithin)
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD most+24(FP), Y13
	VXORPD       Y12, Y12, Y12
	VPCMPEQQ     Y0, Y0, Y0
	XORL         AX, AX
	JMP          test

four:
	PREFETCHT0 4096(SI)(AX*8)
	VMOVUPD    (SI)(AX*8), Y1
	VCMPPD     $13, Y12, Y1, Y2 // x ≥ 0
	VCMPPD     $2, Y13, Y1, Y1  // x ≤ most
	VANDPD     Y2, Y1, Y1
	VANDPD     Y1, Y0, Y0
	ADDQ       $4, AX

test:
	CMPQ      AX, CX
	JLT       four
	VMOVMSKPD Y0, AX
	CMPL      AX, $15
	SETEQ     ret+32(FP)
	VZEROUPPER
	RET

// cbrt holds the numbers of inverseCbrt: the bias, 2³²/3, 1, the series from its last term, and then leastTerm.
DATA cbrt<>+0(SB)/8, $const_cbrtBias
DATA cbrt<>+8(SB)/8, $0x55555555
DATA cbrt<>+16(SB)/8, $1.0
DATA cbrt<>+24(SB)/8, $0.1728395061728395
DATA cbrt<>+32(SB)/8, $0.2222222222222222
DATA cbrt<>+40(SB)/8, $0.3333333333333333
DATA cbrt<>+48(SB)/8, $1e-30
GLOBL cbrt<>(SB), RODATA|NOPTR, $56

// REFINE is a step of inverseCbrt, with x in Y1 and r in Y2.
#define REFINE \
	VMULPD       Y2, Y2, Y3  \
	VMULPD       Y2, Y1, Y4  \
	VFNMADD213PD Y11, Y4, Y3 \
	VMULPD       Y3, Y2, Y5  \
	VMOVAPD      Y10, Y4     \
	VFMADD213PD  Y9, Y3, Y4  \
	VFMADD213PD  Y8, Y3, Y4  \
	VFMADD231PD  Y5, Y4, Y2

// ADD_TERMS adds (Y1·Y6)^(5/3) to Y0.
#define ADD_TERMS \
	VMULPD      Y6, Y1, Y1  \
	VMAXPD      Y7, Y1, Y1  \
	VPSRLQ      $32, Y1, Y2 \
	VPMULUDQ    Y12, Y2, Y2 \
	VPSUBQ      Y2, Y13, Y2 \
	REFINE                  \
	REFINE                  \
	VMULPD      Y1, Y1, Y1  \
	VFMADD231PD Y2, Y1, Y0

// func fiveThirds(y, a, x []float64)
TEXT ·fiveThirds(SB), NOSPLIT, $0-72
	NEED_AVX2(·plainFiveThirds)
	MOVQ         y_base+0(FP), DI
	MOVQ         y_len+8(FP), DX
	MOVQ         a_base+24(FP), R9
	MOVQ         x_base+48(FP), SI
	MOVQ         x_len+56(FP), CX
	MOVQ         CX, R8
	SPLIT
	VBROADCASTSD cbrt<>+0(SB), Y13
	VBROADCASTSD cbrt<>+8(SB), Y12
	VBROADCASTSD cbrt<>+16(SB), Y11
	VBROADCASTSD cbrt<>+24(SB), Y10
	VBROADCASTSD cbrt<>+32(SB), Y9
	VBROADCASTSD cbrt<>+40(SB), Y8
	VBROADCASTSD cbrt<>+48(SB), Y7

row:
	VBROADCASTSD (DI), Y6
	VXORPD       Y0, Y0, Y0
	VMASKMOVPD   (R9)(CX*1), Y14, Y1
	VMASKMOVPD   (SI)(CX*1), Y14, Y2
	VMULPD       Y2, Y1, Y1
	ADD_TERMS
	XORL         AX, AX
	JMP          test

four:
	VMOVUPD (R9)(AX*1), Y1
	VMULPD  (SI)(AX*1), Y1, Y1
	ADD_TERMS
	ADDQ    $32, AX

test:
	CMPQ   AX, CX
	JLT    four
	TOTAL
	VMOVSD X0, (DI)
	LEAQ   (R9)(R8*8), R9
	ADDQ   $8, DI
	DECQ   DX
	JNE    row
	VZEROUPPER
	RET

// func prefetch(x []float64)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	LEAQ (SI)(CX*8), CX
	ANDQ $-64, SI

line:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	CMPQ       SI, CX
	JCS        line
	RET
