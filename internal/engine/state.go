package engine

// The state word
//
// Its low half is the flags below. Its high half is a signed count of the seats that are free,
// or whose worker has been woken and has not begun an item.
//
// Most of it is a summary of fields under the lock, and the lock's holder adds its changes to
// that. But a woken worker ends its waking without the lock, by one CAS.

const (
	seatFreeBit   = 1 << iota // a worker could be woken, or a submitter must start the timer
	noneWakingBit             // only wake clears this; any worker may set it
	watchPutsBit              // the next put must end the quiet
	quietBit                  // nothing has been queued since MarkQuiet
	floodBit                  // a submitter should yield; see Throttle
	pausedBit
	closingBit  // submits are refused
	deadlineBit // Begin must check the deadlines
	lockBit     // a worker must take the lock before its next item
	epochUnit   // the flags from here up count changes of the seating plan, and sweeps

	// A worker takes items without the lock while these flags equal the epoch that it saw
	// when it took its seat. An epoch never has lockBit, so setting that sends every worker
	// to the lock.
	workerBits = ^uint32(lockBit - 1)

	freeSeatUnit = 1 << 32
)

func (s *workerSet) flags() uint32 { return uint32(s.state.Load()) }

// mustWake reports whether a submitter must call wake: because a seat is free and no worker is
// waking, or to end the quiet. The order of those three bits makes that one comparison.
func (s *workerSet) mustWake() bool {
	return s.flags()&(seatFreeBit|noneWakingBit|watchPutsBit) >= seatFreeBit|noneWakingBit
}

// FreeSeats returns how many more items would start now if they were queued. A waking
// worker's seat counts as free until it calls EndWaking.
func (s *workerSet) FreeSeats() int {
	state := s.state.Load()
	if state&pausedBit != 0 {
		return 0
	}
	return max(0, int(int32(state/freeSeatUnit)))
}

// publishState brings the state word up to date. The lock is held.
func (s *workerSet) publishState() {
	s.mode = s.epoch | s.quiet | bitIf(s.flooded, floodBit) | bitIf(s.paused, pausedBit) |
		bitIf(s.closing, closingBit) | bitIf(s.hasDeadline, deadlineBit) |
		bitIf(s.paused || s.setAsideCount.Load() > 0 || s.yieldDue || s.sweeping, lockBit)
	if change := s.seatChange(); change != 0 {
		s.state.Add(change)
	}
}

// seatChange returns what the caller must add to the state word. It is enough, without
// publishState, for a change that only concerns seats.
func (s *workerSet) seatChange() (change uint64) {
	flags := s.mode | bitIf(s.hasFreeSeat() || s.needsFollowTimer(), seatFreeBit) | bitIf(s.active > s.takeLimit(), lockBit)
	summary := uint64(s.takeLimit()-s.active)*freeSeatUnit + uint64(flags)
	change, s.published = summary-s.published, summary
	return change
}

func bitIf(set bool, bit uint32) uint32 {
	if set {
		return bit
	}
	return 0
}

// endWaking lets another worker be woken, and stops counting w's seat as free if it was. It makes
// another change to the state word in the same step. A recheck must follow.
func (s *workerSet) endWaking(w *Worker, change uint64) {
	if w.woken {
		w.woken = false
		change -= freeSeatUnit
	}
	for {
		if state := s.state.Load(); s.state.CompareAndSwap(state, (state+change)|noneWakingBit) {
			break
		}
	}
	if s.afterWaking.Load() != nil {
		s.callAfterWaking()
	}
}

// AnyWaking reports whether a worker has been woken, and has neither begun an item nor parked.
func (s *workerSet) AnyWaking() bool { return s.flags()&noneWakingBit == 0 }

// AfterWaking has f called as soon as AnyWaking would report false. f may be called under any
// lock, and AfterWaking must not be called again before f has been.
func (s *workerSet) AfterWaking(f *func()) {
	if s.afterWaking.Store(f); !s.AnyWaking() {
		s.callAfterWaking()
	}
}

func (s *workerSet) callAfterWaking() {
	if f := s.afterWaking.Swap(nil); f != nil {
		(*f)()
	}
}
