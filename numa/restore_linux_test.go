package numa

import (
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

// kernel stands in for the affinity rules of Linux 6.2 and later, on 8 CPUs.
// Package internal/guest checks the same behaviour on a real kernel.
type kernel struct {
	cpuset   []int
	requests map[int][]int // by thread
	others   []int         // the request of a thread that is not in requests
	late     []int         // if set, the mask that the witness still shows
	races    int           // how many requests to refuse, as a change of cpuset does
	onSet    func()        // runs once, just before the next request is stored
}

var eightCPUs = []int{0, 1, 2, 3, 4, 5, 6, 7}

// simulate locks the test to its thread, so that it can be asked for its mask.
func simulate(t *testing.T, cpuset ...int) *kernel {
	runtime.LockOSThread()
	t.Cleanup(runtime.UnlockOSThread)
	forgetMasks(t)
	k := &kernel{cpuset: cpuset}
	k.taskset(eightCPUs...)
	replace(t, &getAffinity, func(tid int, set unix.CPUSetDynamic) error {
		for _, cpu := range k.cpus(tid) {
			set.Set(cpu)
		}
		return nil
	})
	replace(t, &setAffinity, func(_ int, set unix.CPUSetDynamic) error {
		if hook := k.onSet; hook != nil {
			k.onSet = nil
			hook()
		}
		request := mask{set, len(eightCPUs)}.cpus()
		if k.races--; k.races >= 0 || len(k.inCpuset(request)) == 0 {
			return unix.EINVAL
		}
		k.requests[unix.Gettid()] = request
		return nil
	})
	return k
}

func (k *kernel) taskset(cpus ...int) { k.requests, k.others = map[int][]int{}, cpus }

func (k *kernel) inCpuset(cpus []int) []int {
	return slices.DeleteFunc(slices.Clone(cpus), func(cpu int) bool { return !slices.Contains(k.cpuset, cpu) })
}

func (k *kernel) cpus(tid int) []int {
	if tid == thisThread {
		tid = unix.Gettid()
	}
	if k.late != nil && int64(tid) == witness.Load() {
		return k.late
	}
	request, ok := k.requests[tid]
	if !ok {
		request = k.others
	}
	if cpus := k.inCpuset(request); len(cpus) > 0 {
		return cpus
	}
	return k.cpuset
}

func TestAThreadThatWasPinnedFollowsTheProcess(t *testing.T) {
	type step struct{ cpuset, taskset, want []int }
	stories := map[string][]step{
		"the cpuset grows":             {{cpuset: eightCPUs, want: eightCPUs}},
		"the cpuset shrinks and grows": {{cpuset: []int{1}, want: []int{1}}, {cpuset: eightCPUs, want: eightCPUs}},
		"the cpuset moves":             {{cpuset: []int{6, 7}, want: []int{6, 7}}},
		"taskset names the pinned CPU": {{taskset: []int{0}, want: []int{0}}},
		"taskset is lifted": {
			{taskset: []int{1, 2}, want: []int{1, 2}},
			{taskset: eightCPUs, want: []int{0, 1, 2, 3}},
			{cpuset: eightCPUs, want: eightCPUs},
		},
		"a cpuset hides taskset for a while": {
			{taskset: []int{1, 2}, want: []int{1, 2}},
			{cpuset: []int{2}, want: []int{2}},
			{cpuset: eightCPUs, want: []int{1, 2}},
		},
		"the cpuset leaves what taskset named": {
			{taskset: []int{1, 2}, want: []int{1, 2}},
			{cpuset: []int{6, 7}, want: []int{6, 7}},
		},
	}
	for name, steps := range stories {
		for when, during := range map[string]bool{"during a pin": true, "after a pin": false} {
			t.Run(name+" "+when, func(t *testing.T) {
				k := simulate(t, 0, 1, 2, 3)
				for _, s := range steps {
					cpu := mustAllowed(t)[0]
					p, unpinMain := mustPin(t, cpu), pinMain(t, cpu)
					unpin := func() { mustUnpin(t, p); unpinMain() }
					if !during {
						unpin()
					}
					if s.cpuset != nil {
						k.cpuset = s.cpuset
					} else {
						k.taskset(s.taskset...)
					}
					equal(t, "Allowed", mustAllowed(t), s.want)
					unpin()
					equal(t, "the thread's CPUs", k.cpus(thisThread), s.want)
					equal(t, "the main thread's CPUs", k.cpus(unix.Getpid()), s.want)
				}
			})
		}
	}
}

func TestUnpinKeepsATasksetThatArrivesDuringTheCall(t *testing.T) {
	k := simulate(t, eightCPUs...)
	p := mustPin(t, 0)
	k.taskset(0, 1, 2)
	k.onSet = func() { k.taskset(4, 5) }
	mustUnpin(t, p)
	equal(t, "the thread's CPUs", k.cpus(thisThread), []int{4, 5})
}

func TestUnpinKeepsATasksetThatReachesTheThreadLast(t *testing.T) {
	k := simulate(t, eightCPUs...)
	mustUnpin(t, mustPin(t, 0))
	k.taskset(4, 5)
	k.requests[unix.Gettid()] = eightCPUs
	p := mustPin(t, 4)
	k.taskset(4, 5)
	mustUnpin(t, p)
	equal(t, "the thread's CPUs", k.cpus(thisThread), []int{4, 5})
}

func TestUnpinTriesAgainWhenItRacesTheCpuset(t *testing.T) {
	k := simulate(t, eightCPUs...)
	p := mustPin(t, 0)
	k.races = 1
	mustUnpin(t, p)
	equal(t, "the thread's CPUs", k.cpus(thisThread), eightCPUs)
}

func TestUnpinKeepsACpusetThatReachesTheWitnessLast(t *testing.T) {
	for _, request := range [][]int{eightCPUs, {1, 2, 4}} {
		for _, cpuset := range [][]int{{2, 3, 4}, {6, 7}} {
			k := simulate(t, eightCPUs...)
			k.taskset(request...)
			mustUnpin(t, mustPin(t, 2))
			k.cpuset = []int{0, 1, 2, 3}
			p := mustPin(t, 2)
			k.late, k.cpuset = mustAllowed(t), cpuset
			mustUnpin(t, p)
			equal(t, "the thread's CPUs", k.cpus(thisThread), mustAllowed(t))
		}
	}
}

func TestAPinWhileTheWitnessIsLateDoesNotFreezeTheThread(t *testing.T) {
	k := simulate(t, 0, 1)
	mustUnpin(t, mustPin(t, 0))
	k.late, k.cpuset = k.cpuset, []int{2, 3}
	mustUnpin(t, mustPin(t, 2))
	k.late, k.cpuset = nil, eightCPUs
	equal(t, "the thread's CPUs", k.cpus(thisThread), eightCPUs)
}

func TestAThreadKeepsAMaskOfItsOwnUntilTasksetReplacesIt(t *testing.T) {
	k := simulate(t, eightCPUs...)
	k.requests[unix.Gettid()] = []int{2, 3}
	across := func(change func()) []int {
		p := mustPin(t, 0)
		change()
		mustUnpin(t, p)
		return k.cpus(thisThread)
	}
	equal(t, "with no change", across(func() {}), []int{2, 3})
	equal(t, "in a smaller cpuset", across(func() { k.cpuset = eightCPUs[:6] }), []int{2, 3})
	equal(t, "after taskset", across(func() { k.taskset(1, 2, 3, 4) }), []int{1, 2, 3, 4})
}

func TestAnInnerUnpinStaysWithinTheProcess(t *testing.T) {
	k := simulate(t, eightCPUs...)
	outer, middle, inner := mustPin(t, 0), mustPin(t, 1, 2), mustPin(t, 3)
	k.taskset(2, 3, 4)
	mustUnpin(t, inner)
	equal(t, "what is left of the middle pin", k.cpus(thisThread), []int{2})
	mustUnpin(t, middle)
	equal(t, "with nothing left of the outer pin", k.cpus(thisThread), []int{2, 3, 4})
	k.taskset(5, 6)
	mustUnpin(t, outer)
	equal(t, "unpinned", k.cpus(thisThread), []int{5, 6})
}

func TestTasksetOnTheMainThreadAloneSurvivesAPin(t *testing.T) {
	k := simulate(t, eightCPUs...)
	k.requests[unix.Getpid()] = []int{2, 3}
	unpin := pinMain(t, 2)
	equal(t, "Allowed during the pin", mustAllowed(t), []int{2, 3})
	unpin()
	equal(t, "Allowed after it", mustAllowed(t), []int{2, 3})
}
