//go:build !purego

#include "textflag.h"

// Each opcode has a routine without a frame, which ends with a jump to that of the next header.
// instructions.go has the layout of the code.
//
//	R0  the header or instruction in hand     R1  the slots
//	R2  the instructions left in the run      R3  the table of routines
//	R4  the first header of the code          R5  where to store the place of the stop
//	R6  the address of the result             R7, R8, R9  those of a, b and c

#define DISPATCH \
	MOVWU (R0), R6; \
	MOVD  (R3)(R6<<3), R6; \
	JMP   (R6)

#define ROUTINE(opcode, name) \
	DATA routines<>+(8*opcode)(SB)/8, $name<>(SB); \
	TEXT name<>(SB), NOSPLIT|NOFRAME, $0

#define STOP \
	SUB  R4, R0; \
	LSR  $4, R0; \
	MOVD R0, (R5); \
	RET

// These leave their result in x. V31 is zero, so a bit-select makes x &^ y.
#define AND(x, y) VAND y.B16, x.B16, x.B16
#define AND_NOT(x, y) VBIT y.B16, V31.B16, x.B16
#define OR(x, y) VORR y.B16, x.B16, x.B16
#define XOR(x, y) VEOR y.B16, x.B16, x.B16
#define SELECT(x, y, z) VBSL z.B16, y.B16, x.B16
#define NOT_AND(x, y) SELECT(x, V31, y)
#define KEEP(x, y) NOP
#define NEGATE(x, y) XOR(x, V30)

// These leave theirs in a.
#define BINARY(a, b, c, OP, unused) OP(a, b)
#define NESTED(a, b, c, OUTER, INNER) INNER(b, c); OUTER(a, b)
#define MAJORITY(a, b, c, SIGN, unused) SIGN(c, c); XOR(a, b); SELECT(a, c, b)
#define CHOICE(a, b, c, SIGN, unused) SIGN(c, c); SELECT(a, b, c)

#define READ_C VLD1.P 64(R9), [V8.B16, V9.B16, V10.B16, V11.B16]

#define QUARTER(FORM, x, y, THIRD) \
	VLD1.P 64(R7), [V0.B16, V1.B16, V2.B16, V3.B16]; \
	VLD1.P 64(R8), [V4.B16, V5.B16, V6.B16, V7.B16]; \
	THIRD; \
	FORM(V0, V4, V8, x, y); \
	FORM(V1, V5, V9, x, y); \
	FORM(V2, V6, V10, x, y); \
	FORM(V3, V7, V11, x, y); \
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R6)

#define RUN(opcode, name, FORM, x, y, THIRD) \
	ROUTINE(opcode, name); \
	MOVWU 4(R0), R2; \
	ADD   $16, R0; \
loop: \
	LDPW.P 8(R0), (R6, R7); \
	LDPW.P 8(R0), (R8, R9); \
	ADD    R1, R6; \
	ADD    R1, R7; \
	ADD    R1, R8; \
	ADD    R1, R9; \
	QUARTER(FORM, x, y, THIRD); \
	QUARTER(FORM, x, y, THIRD); \
	QUARTER(FORM, x, y, THIRD); \
	QUARTER(FORM, x, y, THIRD); \
	SUB    $1, R2; \
	CBNZ   R2, loop; \
	DISPATCH

TEXT ·runNEON(SB), NOSPLIT|NOFRAME, $0-24
	MOVD  code+0(FP), R4
	MOVD  slots+8(FP), R1
	MOVD  pc+16(FP), R5
	MOVD  (R5), R0
	ADD   R0<<4, R4, R0
	MOVD  $routines<>(SB), R3
	VMOVI $0, V31.B16
	VMOVI $255, V30.B16
	DISPATCH

RUN(0, op0, BINARY, AND, 0, NOP)
RUN(1, op1, BINARY, AND_NOT, 0, NOP)
RUN(2, op2, BINARY, OR, 0, NOP)
RUN(3, op3, BINARY, XOR, 0, NOP)
RUN(4, op4, NESTED, AND, AND, READ_C)
RUN(5, op5, NESTED, AND, AND_NOT, READ_C)
RUN(6, op6, NESTED, AND, OR, READ_C)
RUN(7, op7, NESTED, AND, XOR, READ_C)
RUN(8, op8, NESTED, AND_NOT, AND, READ_C)
RUN(9, op9, NESTED, AND_NOT, AND_NOT, READ_C)
RUN(10, op10, NESTED, AND_NOT, OR, READ_C)
RUN(11, op11, NESTED, AND_NOT, XOR, READ_C)
RUN(12, op12, NESTED, OR, AND, READ_C)
RUN(13, op13, NESTED, OR, AND_NOT, READ_C)
RUN(14, op14, NESTED, OR, OR, READ_C)
RUN(15, op15, NESTED, OR, XOR, READ_C)
RUN(16, op16, NESTED, XOR, AND, READ_C)
RUN(17, op17, NESTED, XOR, AND_NOT, READ_C)
RUN(18, op18, NESTED, XOR, OR, READ_C)
RUN(19, op19, NESTED, XOR, XOR, READ_C)
RUN(20, op20, NESTED, NOT_AND, OR, READ_C)
RUN(21, op21, NESTED, NOT_AND, XOR, READ_C)
RUN(22, op22, MAJORITY, KEEP, 0, READ_C)
RUN(23, op23, MAJORITY, NEGATE, 0, READ_C)
RUN(24, op24, CHOICE, KEEP, 0, READ_C)
RUN(25, op25, CHOICE, NEGATE, 0, READ_C)

ROUTINE(26, check)
	MOVWU 4(R0), R7
	MOVW  8(R0), R8
	ADD   R1, R7
	MOVD  $16, R2

words:
	LDP.P 16(R7), (R6, R9)
	CMP   R6, R8
	CCMP  EQ, R9, R8, $0
	BNE   survives
	SUB   $1, R2
	CBNZ  R2, words
	STOP

survives:
	ADD $16, R0
	DISPATCH

ROUTINE(27, end)
	STOP

GLOBL routines<>(SB), RODATA, $224
