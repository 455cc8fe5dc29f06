//go:build !purego

#include "textflag.h"

// PREFETCHW offset(AX), which the assembler has no name for.
#define PREFETCH_FOR_WRITE(offset) BYTE $0x0f; BYTE $0x0d; BYTE $0x88; LONG $offset

// func prefetchAhead(closure item)
TEXT ·prefetchAhead(SB), NOSPLIT, $0-8
	MOVQ closure+0(FP), AX
	PREFETCH_FOR_WRITE(512)
	PREFETCH_FOR_WRITE(576)
	PREFETCH_FOR_WRITE(640)
	PREFETCH_FOR_WRITE(704)
	RET
