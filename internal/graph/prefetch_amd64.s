//go:build !purego

#include "textflag.h"

// func prefetch(array unsafe.Pointer, size uintptr, indices []uint32)
TEXT ·prefetch(SB), NOSPLIT, $0-40
	MOVQ array+0(FP), AX
	MOVQ size+8(FP), BX
	MOVQ indices_base+16(FP), SI
	MOVQ indices_len+24(FP), CX
	TESTQ CX, CX
	JZ   done

next:
	MOVL       (SI), DX
	IMULQ      BX, DX
	PREFETCHT0 (AX)(DX*1)
	ADDQ       $4, SI
	DECQ       CX
	JNZ        next

done:
	RET
