package machine

import (
	"runtime"
	"testing"
)

func TestCoreLatencyEndsAndRestoresGOMAXPROCS(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if ns, ok := CoreLatency(); ok != (ns > 0) {
		t.Errorf("CoreLatency = %v, %v", ns, ok)
	}
	if n := runtime.GOMAXPROCS(0); n != 1 {
		t.Errorf("GOMAXPROCS is %d afterwards, want 1", n)
	}
}
