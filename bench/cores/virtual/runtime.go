package virtual

import "time"

// Go is the go statement.
func Go(f func()) {
	running.now += goCost
	ready(newGoroutine(f))
}

// Gosched is runtime.Gosched.
func Gosched() {
	running.useSchedLock()
	pause()
	globalRunq = append(globalRunq, running.current)
	wakeSpinner()
	park()
}

// Work computes for d, give or take a tenth. A goroutine is preempted only here.
func Work(d time.Duration) {
	running.now += tick(d)*ns*9/10 + tick(random.Int64N(int64(d)*int64(ns)/5+1))
	if pause(); running.now-running.sliceStart > timeSlice {
		Gosched()
	}
}

// BackOff stands for twod's pause after lost races, which touches no memory and so would be free.
func BackOff() {
	running.now += backOffCost
	pause()
}

// GOMAXPROCS is runtime.GOMAXPROCS, but changes nothing.
func GOMAXPROCS(int) int { return len(cores) }

// NumCPU is runtime.NumCPU.
func NumCPU() int { return len(cores) }

// OthersIdle reports whether every core but the caller's is idle.
func OthersIdle() bool { return len(idle) == len(cores)-1 }

// ProcPin is the runtime's procPin.
func ProcPin() int {
	running.now += pinCost
	return int(running.id)
}

// ProcUnpin is the runtime's procUnpin.
func ProcUnpin() {}

// Clock reads the running core's clock, at no cost.
func Clock() time.Duration {
	if running == nil {
		return 0
	}
	return running.now.duration()
}

// Now is time.Now.
func Now() time.Time { return time.Unix(1e9, 0).Add(Clock()) }

// Since is time.Since.
func Since(t time.Time) time.Duration {
	if running != nil {
		running.now += clockCost
	}
	return Now().Sub(t)
}

// A Timer never fires. No run is as long as a worker's idle timeout.
type Timer struct{}

// AfterFunc is time.AfterFunc.
func AfterFunc(time.Duration, func()) Timer { return Timer{} }

// Stop reports true.
func (Timer) Stop() bool { return true }
