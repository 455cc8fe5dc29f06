package numa

import (
	"archive/tar"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// capture is what expected.json says of a real machine's sysfs.
type capture struct {
	Online    []int         `json:"online_cpus"`
	Nodes     map[int][]int `json:"nodes"`
	Homeless  []int         `json:"cpus_in_no_node"`
	Cores     int           `json:"physical_cores"`
	Caches    int           `json:"llc_groups"`
	Distances map[int][]int `json:"distance_rows"`
}

func TestReadAgreesWithCapturedMachines(t *testing.T) {
	root := os.Getenv("LEEWAY_TESTDATA")
	if root == "" {
		t.Skip("LEEWAY_TESTDATA is unset, so there are no sysfs captures to read")
	}
	dir := filepath.Join(root, "sysfs")
	data, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var captures map[string]capture
	if err := json.Unmarshal(data, &captures); err != nil || len(captures) == 0 {
		t.Fatalf("expected.json: %d captures, error %v", len(captures), err)
	}
	for name, want := range captures {
		t.Run(name, func(t *testing.T) {
			top := mustRead(t, unpack(t, filepath.Join(dir, name+".tar.gz")))
			equal(t, "CPUs", top.CPUs(), want.Online)
			equal(t, "Cores", top.Cores(), want.Cores)
			equal(t, "cache groups", len(top.Caches()), want.Caches)

			columns := slices.Sorted(maps.Keys(want.Nodes))
			switch name {
			case "intel-buggy-overlap": // eight nodes that each list every CPU
				want.Nodes = map[int][]int{0: want.Nodes[0]}
			case "intel-node0-offline": // one node left, with a column for the other
				want.Nodes[1] = slices.Sorted(slices.Values(slices.Concat(want.Nodes[1], want.Homeless)))
				columns = []int{0, 1}
			}
			if len(want.Nodes) == 0 {
				want.Nodes = map[int][]int{0: want.Online}
			}
			got := map[int][]int{}
			for _, node := range top.Nodes {
				got[node.ID] = append([]int{}, node.CPUs...)
			}
			equal(t, "Nodes", got, want.Nodes)
			for from, row := range want.Distances {
				for j, to := range columns {
					if _, present := got[to]; present {
						equal(t, "Distance", top.Distance(from, to), row[j])
					}
				}
			}
		})
	}
}

// unpack loads an archive whose top folder stands for /sys.
func unpack(t *testing.T, path string) fs.FS {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close() //nolint:errcheck // only read from
	unzipped, err := gzip.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	sys := fstest.MapFS{}
	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return sys
		}
		if err != nil {
			t.Fatal(err)
		}
		data, err := io.ReadAll(archive)
		if err != nil {
			t.Fatal(err)
		}
		if _, name, _ := strings.Cut(header.Name, "/"); header.Typeflag == tar.TypeReg {
			sys[name] = &fstest.MapFile{Data: data}
		}
	}
}
