package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// SniffLen is how many bytes are looked at to tell what a file is.
const (
	SniffLen       = 512
	maxCompression = 4 // layers; a download is sometimes compressed twice
)

// unreadable lists containers that are named in the refusal.
var unreadable = []struct {
	offset       int
	magic, cause string
}{
	{0, "PK\x03\x04", "a zip archive or a spreadsheet workbook: unpack it, or save it as CSV"},
	{0, "\xd0\xcf\x11\xe0", "a spreadsheet workbook: save it as CSV"},
	{0, "\xfd7zXZ\x00", "compressed with xz: unpack it first"},
	{0, "\x28\xb5\x2f\xfd", "compressed with zstd: unpack it first"},
	{0, "7z\xbc\xaf", "a 7-Zip archive: unpack it first"},
	{0, "%PDF-", "a PDF document, not a graph"},
	{257, "ustar\x00", "a tar archive: unpack it and give the graph file inside"},
	{257, "ustar  \x00", "a tar archive: unpack it and give the graph file inside"},
}

// Decode strips compression and wide encodings from r.
func Decode(r io.Reader) (io.Reader, error) {
	for range maxCompression + 1 {
		in := bufio.NewReaderSize(r, 64<<10)
		head, err := in.Peek(SniffLen)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		switch {
		case HasAt(head, 0, "\x1f\x8b"):
			z, err := gzip.NewReader(in)
			if err != nil {
				return nil, unpackError("gzip", err)
			}
			r = unpacker{z, "gzip"}
		case HasAt(head, 0, "BZh") && HasAt(head, 4, "1AY&SY"):
			r = unpacker{bzip2.NewReader(in), "bzip2"}
		default:
			return decodeText(in, head)
		}
	}
	return nil, fmt.Errorf("the file is compressed more than %d times over", maxCompression)
}

// HasAt says whether data has magic at the offset.
func HasAt(data []byte, offset int, magic string) bool {
	return len(data) >= offset && bytes.HasPrefix(data[offset:], []byte(magic))
}

// unpacker names the compression in its errors.
type unpacker struct {
	r    io.Reader
	kind string
}

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = unpackError(u.kind, err)
	}
	return n, err
}

func unpackError(kind string, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fmt.Errorf("the %s data is cut off", kind)
	}
	return fmt.Errorf("the %s data is damaged or unreadable: %w", kind, err)
}

func decodeText(in *bufio.Reader, head []byte) (io.Reader, error) {
	for _, u := range unreadable {
		if HasAt(head, u.offset, u.magic) {
			return nil, errors.New("the file is " + u.cause)
		}
	}
	var zeros [2]int // at even and at odd offsets
	controls := 0
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		} else if c < ' ' && !strings.ContainsRune("\t\n\v\f\r\x1a\x1b", rune(c)) {
			controls++
		}
	}
	// Without a byte-order mark, UTF-16 shows in the zero halves of ASCII.
	units := len(head) / 2
	switch {
	case HasAt(head, 0, "\xff\xfe\x00\x00"):
		return &wideReader{in: in, order: binary.LittleEndian, width: 4}, nil
	case HasAt(head, 0, "\x00\x00\xfe\xff"):
		return &wideReader{in: in, order: binary.BigEndian, width: 4}, nil
	case HasAt(head, 0, "\xff\xfe"), zeros[1] > units/2 && zeros[0] == 0:
		return &wideReader{in: in, order: binary.LittleEndian, width: 2}, nil
	case HasAt(head, 0, "\xfe\xff"), zeros[0] > units/2 && zeros[1] == 0:
		return &wideReader{in: in, order: binary.BigEndian, width: 2}, nil
	case controls > 1 && controls > len(head)/32:
		return nil, errors.New("the file holds binary data, not text")
	}
	return in, nil
}

// wideReader turns UTF-16 or UTF-32 into UTF-8.
type wideReader struct {
	in    *bufio.Reader
	order binary.ByteOrder
	width int // bytes in a code unit
	out   bytes.Buffer
	err   error // due once out is empty
}

func (w *wideReader) Read(p []byte) (int, error) {
	for w.err == nil && w.out.Len() < len(p) {
		var r rune
		if r, w.err = w.next(); w.err == nil {
			w.out.WriteRune(r)
		}
	}
	if w.out.Len() == 0 {
		return 0, w.err
	}
	return w.out.Read(p)
}

func (w *wideReader) next() (rune, error) {
	b, err := w.in.Peek(4)
	size := w.width
	if len(b) >= 2 && size == 2 && utf16.IsSurrogate(rune(w.order.Uint16(b))) {
		size = 4
	}
	if len(b) < size {
		if len(b) > 0 && errors.Is(err, io.EOF) {
			err = fmt.Errorf("the UTF-%d text is cut off inside a character", 8*w.width)
		}
		return 0, err
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	r := rune(w.order.Uint16(b))
	if w.width == 4 {
		r = rune(w.order.Uint32(b))
	} else if size == 4 {
		if pair := utf16.DecodeRune(r, rune(w.order.Uint16(b[2:]))); pair != utf8.RuneError {
			r = pair
		}
	}
	if !utf8.ValidRune(r) {
		return 0, fmt.Errorf("the text is not valid UTF-%d", 8*w.width)
	}
	_, err = w.in.Discard(size)
	return r, err
}
