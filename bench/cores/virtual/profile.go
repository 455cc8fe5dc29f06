package virtual

import (
	"cmp"
	"slices"
	"strings"
)

// A Profile says where the cores' time went. Each list has its largest entries, largest first.
type Profile struct {
	// Lines has the share of the time for which a cache line was in transit, and the fields that
	// missed on it. A line near 1 is a serial point.
	Lines []Cost `json:"lines"`
	// Stalls has the mean number of cores that were waiting for a field, on whichever line.
	Stalls []Cost `json:"stalls"`
	// Locks has the mean number of goroutines that were waiting for a lock.
	Locks []Cost `json:"locks"`
}

// A Cost is an entry of a Profile.
type Cost struct {
	Name string  `json:"name"`
	Mean float64 `json:"mean"`
}

var (
	profileStart   tick   = never
	stalled, waits []tick // by Site
)

// StartProfile starts the profile at the caller's time.
func StartProfile() {
	profileStart, stalled, waits = running.now, make([]tick, len(siteNames)), make([]tick, len(siteNames))
}

func recordMiss(l *line, site Site, service, stall tick) {
	if i := slices.IndexFunc(l.sites[:], func(s Site) bool { return s == Unnamed || s == site }); i >= 0 {
		l.sites[i] = site
	}
	if profileStart != never {
		l.used += service
		stalled[site] += stall
	}
}

func recordWait(site Site, since tick) {
	if profileStart != never {
		waits[site] += max(0, running.now-max(since, profileStart))
	}
}

// ReadProfile returns the profile so far.
func ReadProfile() Profile {
	elapsed := running.now - profileStart
	var lines []Cost
	for _, p := range pages {
		for i := range p {
			if l := &p[i]; l.used > elapsed/20 {
				lines = append(lines, Cost{l.name(), float64(l.used) / float64(elapsed)})
			}
		}
	}
	bySite := func(totals []tick) (costs []Cost) {
		for site, total := range totals {
			if total > elapsed*tick(len(cores))/200 {
				costs = append(costs, Cost{siteNames[site], float64(total) / float64(elapsed)})
			}
		}
		return costs
	}
	return Profile{largest(lines, 3), largest(bySite(stalled), 5), largest(bySite(waits), 2)}
}

func (l *line) name() string {
	var names []string
	for i, site := range l.sites {
		if i == 0 || site != Unnamed {
			names = append(names, siteNames[site])
		}
	}
	return strings.Join(names, "+")
}

func largest(costs []Cost, n int) []Cost {
	slices.SortFunc(costs, func(a, b Cost) int { return cmp.Or(cmp.Compare(b.Mean, a.Mean), cmp.Compare(a.Name, b.Name)) })
	return costs[:min(n, len(costs))]
}
