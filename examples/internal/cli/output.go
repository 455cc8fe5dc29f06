package cli

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leeway/leeway/examples/internal/graphfile"
)

var errIsInput = errors.New("it is the input file")

// An output is the CSV file of -out. A regular file is written beside its place
// and renamed when it is whole, so a failure leaves what was there before.
type output struct {
	name   string // as the user gave it
	w      io.Writer
	file   *os.File // nil for standard output
	target string   // where file goes, if it is a temporary one
}

func createOutput(path, input string, stdout io.Writer) (*output, error) {
	o := &output{name: path, w: stdout}
	if path == "-" || isOpenAs(path, stdout) {
		if input != "-" && isOpenAs(input, stdout) {
			return nil, o.failure(errIsInput)
		}
		return o, nil
	}
	if err := o.open(input); err != nil {
		o.discard()
		return nil, o.failure(err)
	}
	o.w = o.file
	return o, nil
}

func (o *output) open(input string) error {
	target := o.name
	old, err := os.Stat(target)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case old.Mode()&fs.ModeCharDevice == 0 && sameFile(old, input):
		return errIsInput
	default:
		// Opening it shows that it may be written. A device or pipe stays open.
		if o.file, err = os.OpenFile(target, os.O_WRONLY, 0); err != nil || !old.Mode().IsRegular() {
			return err
		}
		o.discard()
		if target, err = filepath.EvalSymlinks(target); err != nil {
			return err
		}
	}
	temporary := filepath.Join(filepath.Dir(target), "."+rand.Text()+".tmp")
	if o.file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return err
	}
	if o.target = target; old != nil {
		return o.file.Chmod(old.Mode().Perm())
	}
	return nil
}

// sameFile takes the path "-" for standard input.
func sameFile(file fs.FileInfo, path string) bool {
	in, err := os.Stat(path)
	if path == "-" {
		in, err = os.Stdin.Stat()
	}
	return err == nil && os.SameFile(in, file)
}

// isOpenAs spots a path such as /dev/stdout. Replacing that file would lose
// whatever else is written to w.
func isOpenAs(path string, w io.Writer) bool {
	f, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode()&fs.ModeCharDevice == 0 && sameFile(info, path)
}

// failure names the user's path rather than the temporary one.
func (o *output) failure(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", o.name, err)
}

// discard drops an output that write has not completed.
func (o *output) discard() {
	if o.file != nil {
		_ = o.file.Close()
		if o.target != "" {
			_ = os.Remove(o.file.Name())
		}
		o.file = nil
	}
}

// write writes a row for every vertex, and puts the file in its place.
func (o *output) write(ctx context.Context, f *graphfile.File, column string, cell func(v uint32, id string) string) error {
	w := bufio.NewWriterSize(o.w, 1<<16)
	fmt.Fprintf(w, "vertex,%s\n", column)
	for v, id := range f.All() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if _, err := w.WriteString(escape(id) + "," + escape(cell(v, id)) + "\n"); err != nil {
			return o.failure(err)
		}
	}
	err := w.Flush()
	if err == nil && o.file != nil {
		err = o.file.Close()
	}
	if err == nil && o.target != "" {
		err = os.Rename(o.file.Name(), o.target)
	}
	if err != nil {
		return o.failure(err)
	}
	o.file = nil
	return nil
}

// escape makes s a CSV field that a spreadsheet takes as data. Unlike
// encoding/csv it also quotes semicolons and tabs, at which a spreadsheet may
// start a new cell.
func escape(s string) string {
	shown := strings.TrimLeftFunc(s, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
	first, _ := utf8.DecodeRuneInString(shown)
	negativeNumber := len(s) > 1 && s[0] == '-' && strings.Trim(s[1:], "0123456789") == ""
	if strings.ContainsRune("=+-@＝＋－＠", first) && !negativeNumber {
		s = "'" + s
	}
	if strings.ContainsAny(s, ",;\"\t\r\n") {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}
