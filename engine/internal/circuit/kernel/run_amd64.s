//go:build !purego

#include "textflag.h"

// Each opcode has a routine without a frame, which ends with a jump to that of the next header.
// instructions.go has the layout of the code.
//
//	SI  the header or instruction in hand     DI   the slots
//	CX  the instructions left in the run      R8   the table of routines
//	R9  the first header of the code          R10  where to store the place of the stop
//	R11 the offset of the result              AX, BX, DX  those of a, b and c

#define DISPATCH \
	MOVL (SI), AX; \
	JMP  (R8)(AX*8)

#define ENTER(table) \
	MOVQ code+0(FP), R9; \
	MOVQ slots+8(FP), DI; \
	MOVQ pc+16(FP), R10; \
	MOVQ (R10), SI; \
	SHLQ $4, SI; \
	ADDQ R9, SI; \
	LEAQ table<>(SB), R8; \
	DISPATCH

#define ROUTINE(table, opcode, name) \
	DATA table<>+(8*opcode)(SB)/8, $name<>(SB); \
	TEXT name<>(SB), NOSPLIT|NOFRAME, $0

#define BEGIN_RUN \
	MOVL 4(SI), CX; \
	ADDQ $16, SI; \
loop: \
	MOVQ (SI), AX; \
	MOVQ 8(SI), DX; \
	MOVL AX, R11; \
	MOVL DX, BX; \
	SHRQ $32, AX; \
	SHRQ $32, DX

#define END_RUN \
	ADDQ $16, SI; \
	DECL CX; \
	JNZ  loop; \
	DISPATCH

#define STOP \
	SUBQ R9, SI; \
	SHRQ $4, SI; \
	MOVQ SI, (R10); \
	VZEROUPPER; \
	RET

#define A(at) at(DI)(AX*1)
#define B(at) at(DI)(BX*1)
#define C(at) at(DI)(DX*1)
#define RESULT(at) at(DI)(R11*1)

// AVX-512 has one instruction for each truth table.

#define BINARY512(at, OP) \
	VMOVDQA64 B(at), Z0; \
	OP        A(at), Z0, Z0; \
	VMOVDQA64 Z0, RESULT(at)

#define TERNARY512(at, table) \
	VMOVDQA64  A(at), Z0; \
	VMOVDQA64  B(at), Z1; \
	VPTERNLOGQ $table, C(at), Z1, Z0; \
	VMOVDQA64  Z0, RESULT(at)

#define RUN512(opcode, name, FORM, x) \
	ROUTINE(routines512, opcode, name); \
	BEGIN_RUN; \
	FORM(0, x); FORM(64, x); FORM(128, x); FORM(192, x); \
	END_RUN

TEXT ·runAVX512(SB), NOSPLIT|NOFRAME, $0-24
	ENTER(routines512)

RUN512(0, z0, BINARY512, VPANDQ)
RUN512(1, z1, BINARY512, VPANDNQ)
RUN512(2, z2, BINARY512, VPORQ)
RUN512(3, z3, BINARY512, VPXORQ)
RUN512(4, z4, TERNARY512, 0x80)
RUN512(5, z5, TERNARY512, 0x40)
RUN512(6, z6, TERNARY512, 0xe0)
RUN512(7, z7, TERNARY512, 0x60)
RUN512(8, z8, TERNARY512, 0x70)
RUN512(9, z9, TERNARY512, 0xb0)
RUN512(10, z10, TERNARY512, 0x10)
RUN512(11, z11, TERNARY512, 0x90)
RUN512(12, z12, TERNARY512, 0xf8)
RUN512(13, z13, TERNARY512, 0xf4)
RUN512(14, z14, TERNARY512, 0xfe)
RUN512(15, z15, TERNARY512, 0xf6)
RUN512(16, z16, TERNARY512, 0x78)
RUN512(17, z17, TERNARY512, 0xb4)
RUN512(18, z18, TERNARY512, 0x1e)
RUN512(19, z19, TERNARY512, 0x96)
RUN512(20, z20, TERNARY512, 0x0e)
RUN512(21, z21, TERNARY512, 0x06)
RUN512(22, z22, TERNARY512, 0xe8)
RUN512(23, z23, TERNARY512, 0xd4)
RUN512(24, z24, TERNARY512, 0xca)
RUN512(25, z25, TERNARY512, 0xc5)

ROUTINE(routines512, 26, zCheck)
	MOVL         4(SI), AX
	VPBROADCASTD 8(SI), Z0
	VPXORQ       A(0), Z0, Z1
	VPTERNLOGQ   $0xf6, A(64), Z0, Z1
	VPTERNLOGQ   $0xf6, A(128), Z0, Z1
	VPTERNLOGQ   $0xf6, A(192), Z0, Z1
	VPTESTMD     Z1, Z1, K1
	KORTESTW     K1, K1
	JZ           stop
	ADDQ         $16, SI
	DISPATCH

stop:
	STOP

ROUTINE(routines512, 27, zEnd)
	STOP

GLOBL routines512<>(SB), RODATA, $224

// Under AVX2, each of these computes 32 bytes into Y0.

#define BINARY(at, OP, unused) \
	VMOVDQA B(at), Y0; \
	OP      A(at), Y0, Y0

// NESTED is OUTER(a, INNER(b, c)). VPANDN negates its middle operand.
#define NESTED(at, OUTER, INNER) \
	VMOVDQA C(at), Y0; \
	INNER   B(at), Y0, Y0; \
	OUTER   A(at), Y0, Y0

#define WITHOUT_A(at, INNER, unused) \
	VMOVDQA C(at), Y0; \
	VMOVDQA A(at), Y1; \
	INNER   B(at), Y0, Y0; \
	VPANDN  Y0, Y1, Y0

// MAJORITY is b ^ (a^b) & (b^c), where VPANDN stands for a negated c.
#define MAJORITY(at, AND, unused) \
	VMOVDQA B(at), Y1; \
	VPXOR   A(at), Y1, Y2; \
	VPXOR   C(at), Y1, Y0; \
	AND     Y2, Y0, Y0; \
	VPXOR   Y1, Y0, Y0

// CHOICE is b ^ (b^c) &^ a. For a negated c it is the complement of b ^ ((b^c) | a).
#define CHOICE(at, OP, ONES) \
	VMOVDQA B(at), Y1; \
	VMOVDQA A(at), Y2; \
	VPXOR   C(at), Y1, Y0; \
	OP      Y0, Y2, Y0; \
	ONES; \
	VPXOR   Y1, Y0, Y0

#define KEEP NOP
#define NEGATE VPXOR Y15, Y0, Y0

#define STORED(at, FORM, x, y) \
	FORM(at, x, y); \
	VMOVDQA Y0, RESULT(at)

#define RUN256(opcode, name, FORM, x, y) \
	ROUTINE(routines256, opcode, name); \
	BEGIN_RUN; \
	STORED(0, FORM, x, y); STORED(32, FORM, x, y); STORED(64, FORM, x, y); STORED(96, FORM, x, y); \
	STORED(128, FORM, x, y); STORED(160, FORM, x, y); STORED(192, FORM, x, y); STORED(224, FORM, x, y); \
	END_RUN

#define GATHER(at) \
	VPXOR A(at), Y0, Y2; \
	VPOR  Y2, Y1, Y1

TEXT ·runAVX2(SB), NOSPLIT|NOFRAME, $0-24
	VPCMPEQD Y15, Y15, Y15
	ENTER(routines256)

RUN256(0, y0, BINARY, VPAND, 0)
RUN256(1, y1, BINARY, VPANDN, 0)
RUN256(2, y2, BINARY, VPOR, 0)
RUN256(3, y3, BINARY, VPXOR, 0)
RUN256(4, y4, NESTED, VPAND, VPAND)
RUN256(5, y5, NESTED, VPAND, VPANDN)
RUN256(6, y6, NESTED, VPAND, VPOR)
RUN256(7, y7, NESTED, VPAND, VPXOR)
RUN256(8, y8, NESTED, VPANDN, VPAND)
RUN256(9, y9, NESTED, VPANDN, VPANDN)
RUN256(10, y10, NESTED, VPANDN, VPOR)
RUN256(11, y11, NESTED, VPANDN, VPXOR)
RUN256(12, y12, NESTED, VPOR, VPAND)
RUN256(13, y13, NESTED, VPOR, VPANDN)
RUN256(14, y14, NESTED, VPOR, VPOR)
RUN256(15, y15, NESTED, VPOR, VPXOR)
RUN256(16, y16, NESTED, VPXOR, VPAND)
RUN256(17, y17, NESTED, VPXOR, VPANDN)
RUN256(18, y18, NESTED, VPXOR, VPOR)
RUN256(19, y19, NESTED, VPXOR, VPXOR)
RUN256(20, y20, WITHOUT_A, VPOR, 0)
RUN256(21, y21, WITHOUT_A, VPXOR, 0)
RUN256(22, y22, MAJORITY, VPAND, 0)
RUN256(23, y23, MAJORITY, VPANDN, 0)
RUN256(24, y24, CHOICE, VPANDN, KEEP)
RUN256(25, y25, CHOICE, VPOR, NEGATE)

ROUTINE(routines256, 26, yCheck)
	MOVL         4(SI), AX
	VPBROADCASTD 8(SI), Y0
	VPXOR        A(0), Y0, Y1
	GATHER(32); GATHER(64); GATHER(96); GATHER(128); GATHER(160); GATHER(192); GATHER(224)
	VPTEST       Y1, Y1
	JZ           stop
	ADDQ         $16, SI
	DISPATCH

stop:
	STOP

ROUTINE(routines256, 27, yEnd)
	STOP

GLOBL routines256<>(SB), RODATA, $224
