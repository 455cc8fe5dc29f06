package numa

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
)

// maxFileSize is room for every ID up to maxNumber, listed one by one.
const maxFileSize = 1 << 19

// sysfs reads values from a sysfs tree. A missing or empty file gives the zero
// value. So does every read after the first failure, which is kept in err.
type sysfs struct {
	fsys fs.FS
	err  error
}

func (s *sysfs) fail(name string, err error) {
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		s.err = fmt.Errorf("numa: sysfs %s: %w", name, err)
	}
}

// text returns a file without the white space and NULs that kernels pad it with.
func (s *sysfs) text(name string) string {
	if s.err != nil {
		return ""
	}
	f, err := s.fsys.Open(name)
	if err != nil {
		s.fail(name, err)
		return ""
	}
	defer f.Close() //nolint:errcheck // only read from
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if len(data) > maxFileSize {
		err = fmt.Errorf("longer than %d bytes", maxFileSize)
	}
	if err != nil {
		s.fail(name, err)
		return ""
	}
	return strings.Trim(string(data), "\x00 \t\r\n")
}

// value parses a file, and reports whether it held a value.
func value[T any](s *sysfs, name string, parse func(string) (T, error)) (v T, ok bool) {
	text := s.text(name)
	if text == "" {
		return v, false
	}
	v, err := parse(text)
	s.fail(name, err)
	return v, err == nil
}

func (s *sysfs) list(name string) idSet {
	set, _ := value(s, name, parseList)
	return set
}

// listOrMask reads a set that old kernels give only as a mask.
func (s *sysfs) listOrMask(dir, list, mask string) idSet {
	set := s.list(dir + "/" + list)
	if len(set) == 0 {
		set, _ = value(s, dir+"/"+mask, parseMask)
	}
	return set
}

// numbered returns each N for which dir has an entry called prefixN.
func (s *sysfs) numbered(dir, prefix string) idSet {
	if s.err != nil {
		return nil
	}
	entries, err := fs.ReadDir(s.fsys, dir)
	s.fail(dir, err)
	var spans []span
	for _, entry := range entries {
		digits, ok := strings.CutPrefix(entry.Name(), prefix)
		if id, err := parseNumber(digits); ok && err == nil && strconv.Itoa(id) == digits {
			spans = append(spans, span{id, id})
		}
	}
	return setOf(spans)
}
