// Package guest tests leeway on a real Linux kernel with two NUMA nodes: CPUs 0-1
// in node 0, and 2-3 in node 1.
//
// The tests change cgroups and unplug CPUs, so they are behind the build tag
// leeway_guest, and run only in the emulated machine that scripts/test-numa
// boots. There the test binary is the init process. See docs/testing.md.
package guest
