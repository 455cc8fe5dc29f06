package numa

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// checkSet compares a set with a model that has one bit per ID.
func checkSet(t *testing.T, set idSet, model *big.Int) {
	t.Helper()
	n, last := 0, -1
	for id := range set.all() {
		if id <= last || id > maxNumber || model.Bit(id) == 0 {
			t.Fatalf("%v yields %d after %d", set, id, last)
		}
		n, last = n+1, id
	}
	equal(t, "count", set.count(), n)
	for id := range model.BitLen() + 1 {
		if set.has(id) != (model.Bit(id) == 1) {
			t.Fatalf("%v is wrong about %d", set, id)
		}
	}
}

func FuzzParseList(f *testing.F) {
	for _, seed := range []string{"", "0-3,8", "9,2-5,3-4,6", "0-4000000000", "3-1", "1-2-3", "65535"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		set, err := parseList(text)
		if err != nil {
			return
		}
		model, one := new(big.Int), big.NewInt(1)
		for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' }) {
			var first, last uint
			if n, _ := fmt.Sscanf(item, "%d-%d", &first, &last); n == 1 {
				last = first
			}
			run := new(big.Int).Lsh(one, last+1)
			model.Or(model, run.Sub(run, new(big.Int).Lsh(one, first)))
		}
		checkSet(t, set, model)
	})
}

func FuzzParseMask(f *testing.F) {
	for _, seed := range []string{"", "f", "8001,00000000,80000003", "100000000", "-1", ","} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		set, err := parseMask(text)
		if err != nil {
			return
		}
		model := new(big.Int)
		for item := range strings.SplitSeq(text, ",") {
			word, ok := new(big.Int).SetString("0"+item, 16)
			if !ok {
				t.Fatalf("accepted %q", text)
			}
			model.Lsh(model, 32).Or(model, word)
		}
		checkSet(t, set, model)
	})
}

func FuzzParseRow(f *testing.F) {
	for _, seed := range []string{"", "10 21", "10\t-1", "99999999999999999999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var want []int
		valid := true
		for _, item := range strings.Fields(text) {
			n, err := strconv.Atoi(item)
			valid = valid && err == nil && n <= maxNumber && !strings.ContainsAny(item, "+-")
			want = append(want, n)
		}
		row, err := parseRow(text)
		equal(t, "accepted", err == nil, valid)
		if valid {
			equal(t, "row", row, want)
		}
	})
}

// FuzzRead removes the files picked by the bits of gone from a sound tree, and
// rewrites two.
func FuzzRead(f *testing.F) {
	names := slices.Sorted(maps.Keys(twoSockets()))
	for i := range names {
		f.Add([]byte{byte(i)}, uint8(i), "1-3,9\n", uint8(i+1), "10")
	}
	f.Fuzz(func(t *testing.T, gone []byte, i uint8, a string, j uint8, b string) {
		tree := twoSockets()
		for n, name := range names {
			if n/8 < len(gone) && gone[n/8]>>(n%8)&1 == 1 {
				delete(tree, name)
			}
		}
		nameA, nameB := names[int(i)%len(names)], names[int(j)%len(names)]
		tree[nameA], tree[nameB] = a, b
		top, err := Read(tree.fs())
		if err != nil {
			if !strings.Contains(err.Error(), nameA) && !strings.Contains(err.Error(), nameB) {
				t.Fatalf("%v: names neither %s nor %s", err, nameA, nameB)
			}
			return
		}
		checkInvariants(t, top)
		if online, _ := parseList(strings.TrimSpace(tree["cpu/online"])); len(online) > 0 {
			equal(t, "CPUs", top.CPUs(), slices.Collect(online.all()))
		}
	})
}
