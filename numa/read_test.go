package numa

import (
	"errors"
	"io/fs"
	"runtime"
	"strings"
	"testing"
)

func TestReadFindsNodesCoresCachesAndDistances(t *testing.T) {
	top := mustRead(t, twoSockets().fs())
	equal(t, "Nodes", top.Nodes, []Node{{0, []int{0, 1, 4, 5}}, {2, []int{2, 3, 6, 7}}, {5, nil}})
	equal(t, "Caches", top.Caches(), [][]int{{0, 1, 4, 5}, {2, 3, 6, 7}})
	equal(t, "String", top.String(), "3 nodes, 4 cores, 8 CPUs")
	for r, want := range map[route]int{{0, 0}: 10, {0, 2}: 21, {2, 0}: 22, {2, 5}: 50, {0, 1}: 20} {
		equal(t, "Distance", top.Distance(r.from, r.to), want)
	}
}

func TestReadPutsEveryOnlineCPUInOneNode(t *testing.T) {
	for name, c := range map[string]struct {
		files files
		want  []Node
	}{
		"no node folder": {files{"cpu/online": "1-2,1500"}, []Node{{0, []int{1, 2, 1500}}}},
		"no node has CPUs": {
			files{"cpu/online": "0-1", "node/node1/distance": "10 20", "node/node2/distance": "20 10"},
			[]Node{{0, []int{0, 1}}},
		},
		"CPU folders only": {
			files{"cpu/cpu0/uevent": "", "cpu/cpu1/online": "0\n", "cpu/cpu2/online": "", "cpu/cpu10/online": "1\n", "cpu/cpufreq/boost": "1"},
			[]Node{{0, []int{0, 2, 10}}},
		},
		"node folders only": {
			files{"node/node10/cpulist": "0", "node/node9/cpumap": "1,00000000"},
			[]Node{{9, []int{32}}, {10, []int{0}}},
		},
		"offline CPUs listed": {
			files{"cpu/online": "0,2", "node/node0/cpulist": "0-2", "node/node1/cpulist": "3"},
			[]Node{{0, []int{0, 2}}, {1, nil}},
		},
		"overlap": {
			files{"cpu/online": "0-2", "node/node0/cpulist": "0-1", "node/node1/cpulist": "0-1", "node/node2/cpulist": "1-2"},
			[]Node{{0, []int{0, 1}}, {2, []int{2}}},
		},
		"CPUs left out": {
			files{
				"cpu/online": "0-4", "node/node0/cpulist": "", "node/node1/cpulist": "1", "node/node2/cpulist": "2",
				"cpu/cpu3/topology/core_cpus_list": "2-3", "cpu/cpu4/cache/index0/shared_cpu_map": "14",
			},
			[]Node{{0, nil}, {1, []int{0, 1}}, {2, []int{2, 3, 4}}},
		},
	} {
		t.Run(name, func(t *testing.T) { equal(t, "Nodes", mustRead(t, c.files.fs()).Nodes, c.want) })
	}
}

func TestReadOfAnEmptyTreeGivesOneNode(t *testing.T) {
	top := mustRead(t, files{}.fs())
	equal(t, "nodes", len(top.Nodes), 1)
	equal(t, "Cores", top.Cores(), runtime.NumCPU())
}

func TestReadMatchesDistanceColumnsByWidth(t *testing.T) {
	for row, want := range map[string]int{"10 31": 31, "11 10 12 32": 32, "10 33 33": remoteDistance} {
		f := files{"node/online": "1,3", "node/possible": "0-3", "node/node1/cpulist": "0", "node/node3/cpulist": "1", "node/node1/distance": row}
		equal(t, "Distance from row "+row, mustRead(t, f.fs()).Distance(1, 3), want)
	}
}

func TestInstructionCacheIsNeverLastLevel(t *testing.T) {
	f := files{"cpu/online": "0-1"}
	f.cache("cpu/cpu0/cache/index0/", "1", "Data", "0")
	f.cache("cpu/cpu0/cache/index1/", "2", "Instruction\n", "0-1")
	equal(t, "Caches", mustRead(t, f.fs()).Caches(), [][]int{{0}})
}

func TestReadNamesTheMalformedFileAndTheCause(t *testing.T) {
	for _, c := range []struct{ file, text, cause string }{
		{"cpu/online", "0-4000000000", `"4000000000" is not a number from 0 to 65535`},
		{"cpu/online", "0-65536", `"65536" is not a number`},
		{"cpu/online", "7-0", "backwards"},
		{"cpu/online", "0,,1", `"" is not a number`},
		{"cpu/online", strings.Repeat("0,", maxFileSize), "longer than"},
		{"node/online", "-1", `range "-1"`},
		{"node/node0/cpulist", "0-1\x004", "not a number"},
		{"node/node2/cpumap", "0xcc", "hex word"},
		{"node/node2/cpumap", "1000000cc", "hex word"},
		{"node/node2/cpumap", "1" + strings.Repeat(",0", 2048), "bit 65536"},
		{"node/node2/distance", "22 ten 50", `"ten"`},
		{"cpu/cpu5/topology/thread_siblings_list", "1 5", `"1 5"`},
		{"cpu/cpu2/cache/index0/level", "L3", `"L3"`},
		{"cpu/cpu2/cache/index0/shared_cpu_list", "2-", `range "2-"`},
	} {
		f := twoSockets()
		f[c.file] = c.text
		top, err := Read(f.fs())
		if top != nil || err == nil || !strings.Contains(err.Error(), c.file+":") || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s holding %.20q: got %v, %v; want an error with the file and %s", c.file, c.text, top, err, c.cause)
		}
	}
}

func TestReadRejectsANilTree(t *testing.T) {
	if _, err := Read(nil); err == nil {
		t.Error("no error")
	}
}

func TestWideRangesDoNotMultiplyMemory(t *testing.T) {
	f := twoSockets()
	f["cpu/online"] = strings.Repeat("0-65535,", 1000) + "0"
	sys := f.fs()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	top, err := Read(sys)
	runtime.ReadMemStats(&after)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "CPUs", len(top.CPUs()), 65536)
	// Expanding each range would take over 250 MiB.
	if used := after.TotalAlloc - before.TotalAlloc; used > 16<<20 {
		t.Errorf("allocated %d bytes", used)
	}
}

// watchedFS counts opens, and fails them while err is set.
type watchedFS struct {
	fs.FS
	opens int
	err   error
}

func (w *watchedFS) Open(name string) (fs.File, error) {
	w.opens++
	if w.err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: w.err}
	}
	return w.FS.Open(name)
}

func TestReadReportsAnUnreadableTree(t *testing.T) {
	_, err := Read(&watchedFS{err: fs.ErrPermission})
	if !errors.Is(err, fs.ErrPermission) {
		t.Errorf("got %v, want a permission error", err)
	}
}
