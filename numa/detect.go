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
// The affinity mask is read on every call. Sysfs is read on the first, and again
// when the process has a CPU that has come online since. The result is the
// caller's to change.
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
	known idSet     // the CPUs in whole
	err   error
}

// within returns a copy of the topology that holds exactly the allowed CPUs.
// The mask outranks sysfs, which may be absent, or made up by a container runtime.
func (m *machine) within(allowed []int) (*Topology, error) {
	whole, err := m.read(allowed)
	if err != nil {
		return nil, err
	}
	t := whole.withCPUs(allowed)
	t.Nodes = slices.DeleteFunc(t.Nodes, func(node Node) bool { return len(node.CPUs) == 0 })
	return t, nil
}

// read returns the whole machine. CPUs that have gone offline may be in it.
func (m *machine) read(allowed []int) (*Topology, error) {
	if m.sys == nil {
		return &Topology{}, nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	// A malformed file stays so, but a failure to open one can pass: the
	// process may only have been short of descriptors.
	var ioErr *fs.PathError
	if m.err != nil && !errors.As(m.err, &ioErr) {
		return nil, m.err
	}
	if m.whole != nil && !m.gained(allowed) {
		return m.whole, nil
	}
	online := m.online()
	m.whole, m.err = Read(m.sys)
	if m.err != nil {
		return nil, m.err
	}
	whole := m.whole
	m.known = nil
	for _, cpu := range whole.CPUs() {
		m.known = m.known.add(span{cpu, cpu})
	}
	// A CPU that came or went during the read may be in the wrong node.
	if !slices.Equal(online, m.online()) {
		m.whole = nil
	}
	return whole, nil
}

// gained reports whether an allowed CPU has come online since sysfs was read.
func (m *machine) gained(allowed []int) bool {
	unknown := slices.DeleteFunc(slices.Clone(allowed), m.known.has)
	return len(unknown) > 0 && slices.ContainsFunc(unknown, m.online().has)
}

func (m *machine) online() idSet {
	s := &sysfs{fsys: m.sys}
	return s.list(cpuRoot + "/online")
}
