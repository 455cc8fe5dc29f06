//go:build !purego

#include "textflag.h"

// func prefetchNextClosures(closure item)
TEXT ·prefetchNextClosures(SB), NOSPLIT, $0-8
	MOVQ closure+0(FP), AX
	// PREFETCHW 512(AX), which the assembler has no name for.
	BYTE $0x0f; BYTE $0x0d; BYTE $0x88; LONG $512
	RET
