//go:build !purego && !race && !leeway_explore

package twod

import _ "unsafe" // for go:linkname

// The runtime keeps these two for packages outside it: go.dev/issue/67401.

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

// borrow returns the cursor of the caller's processor. The caller is not
// preempted until it calls giveBack, and must not block before then.
func (cs *cursors[C]) borrow() *loan[C] {
	id := procPin()
	if table := *cs.table.Load(); uint(id) < uint(len(table)) {
		return table[id]
	}
	return cs.grow(id + 1)[id]
}

func (*loan[C]) giveBack() { procUnpin() }
