package numa

import (
	"errors"
	"io/fs"
	"slices"
	"sync"
)

var host = machine{sys: hostSysfs}

// Detect returns the topology that this process may use: it holds exactly the
// CPUs of [Allowed], and only the nodes that have one of them. It fails when
// [Read] or Allowed does.
//
// Sysfs is read once per process and the affinity mask on every call. The
// result is the caller's to change.
func Detect() (*Topology, error) {
	allowed, err := Allowed()
	if err != nil {
		return nil, err
	}
	return host.within(allowed)
}

// machine remembers what a sysfs tree said.
type machine struct {
	sys fs.FS // nil where the system has no sysfs

	mu    sync.Mutex
	whole *Topology // never handed out
	err   error
}

// within returns a copy of the topology that holds exactly the allowed CPUs.
// The mask outranks sysfs, which may be absent, made up by a container runtime,
// or older than a CPU that was plugged in since.
func (m *machine) within(allowed []int) (*Topology, error) {
	whole, err := m.read()
	if err != nil {
		return nil, err
	}
	t := whole.withCPUs(allowed)
	t.Nodes = slices.DeleteFunc(t.Nodes, func(node Node) bool { return len(node.CPUs) == 0 })
	return t, nil
}

func (m *machine) read() (*Topology, error) {
	if m.sys == nil {
		return &Topology{}, nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	// A malformed file stays so, but a failure to open one can pass: the
	// process may only have been short of descriptors.
	var ioErr *fs.PathError
	if m.whole == nil && (m.err == nil || errors.As(m.err, &ioErr)) {
		m.whole, m.err = Read(m.sys)
	}
	return m.whole, m.err
}
