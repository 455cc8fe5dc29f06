package graphfile

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// accented lists, for each combining mark, letters and what they become with it.
var accented = map[rune]string{
	'\u0300': "AÀEÈIÌOÒUÙaàeèiìoòuù",
	'\u0301': "AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzź",
	'\u0302': "AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷ",
	'\u0303': "AÃNÑOÕaãnñoõIĨiĩUŨuũ",
	'\u0304': "AĀaāEĒeēIĪiīOŌoōUŪuū",
	'\u0306': "AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭИЙий",
	'\u0307': "CĊcċEĖeėGĠgġIİZŻzż",
	'\u0308': "AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸЕЁІЇеёії",
	'\u030a': "AÅaåUŮuů",
	'\u030b': "OŐoőUŰuű",
	'\u030c': "CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzž",
	'\u0326': "SȘsșTȚtț",
	'\u0327': "CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţ",
	'\u0328': "AĄaąEĘeęIĮiįUŲuų",
}

// windows1252 holds the characters 0x80 to 0x9F; the rest are as in Unicode.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

// normalName appends name to dst as UTF-8, with accents joined to their letters
// and full-width digits made plain. A name that is not UTF-8 is taken as
// Windows-1252, which keeps distinct names distinct whatever the code page was.
func normalName(dst, name []byte) (out []byte, wasUTF8 bool) {
	if !utf8.Valid(name) {
		for _, c := range name {
			r := rune(c)
			if c >= 0x80 && c < 0xa0 {
				r = windows1252[c-0x80]
			}
			dst = utf8.AppendRune(dst, r)
		}
		return dst, false
	}
	for len(name) > 0 {
		r, size := utf8.DecodeRune(name)
		name = name[size:]
		if r >= '０' && r <= '９' {
			r += '0' - '０'
		} else if unicode.Is(unicode.Mn, r) {
			letter, size := utf8.DecodeLastRune(dst)
			if i := strings.IndexRune(accented[r], letter); i >= 0 && utf8.RuneCountInString(accented[r][:i])%2 == 0 {
				r, _ = utf8.DecodeRuneInString(accented[r][i+size:])
				dst = dst[:len(dst)-size]
			}
		}
		dst = utf8.AppendRune(dst, r)
	}
	return dst, true
}

// lookalikeKey is the same for names that differ only in letter case, character
// width, a final full stop, or the zeros or plus sign before a number.
func lookalikeKey(name string) string {
	name = strings.Map(func(r rune) rune {
		if r >= '！' && r <= '～' {
			r += '!' - '！'
		}
		return unicode.ToLower(r)
	}, strings.TrimSuffix(name, "."))
	if digits := strings.TrimPrefix(name, "+"); digits != "" && strings.Trim(digits, "0123456789") == "" {
		return digits[min(len(digits)-len(strings.TrimLeft(digits, "0")), len(digits)-1):]
	}
	return name
}

// noteLookalikes points out two ids that may have been meant as one.
func (ld *loader) noteLookalikes() {
	const text = "%s and %s are read as different vertices; spell them alike if they are one"
	seen := map[string]string{}
	for _, v := range ld.ids.names {
		key := lookalikeKey(v.name)
		if key == v.name {
			continue
		}
		other, found := seen[key]
		if n, ok := parseDigits(key); ok && ld.ids.hasNumber(n) || ld.ids.byName[key] != 0 {
			other, found = key, true
		}
		if found {
			ld.note(v.line, text, show(v.name), show(other))
			return
		}
		seen[key] = v.name
	}
}

// vertex returns the index for an id in a table.
func (t *table) vertex(id []byte) (uint32, error) {
	if n, ok := parseDigits(id); ok && (id[0] != '0' || len(id) == 1) {
		return t.ids.number(n), nil
	}
	if slices.ContainsFunc(id, func(c byte) bool { return c >= utf8.RuneSelf }) {
		var wasUTF8 bool
		t.name, wasUTF8 = normalName(t.name[:0], id)
		if id = t.name; !wasUTF8 && !t.notedCodePage {
			t.notedCodePage = true
			t.note(t.line, "the text is not UTF-8, so it is read as Windows-1252 (%s); save it as UTF-8 if that looks wrong", show(id))
		}
	}
	// Leading zeros make a name, so that a postcode comes out as it went in.
	if n, ok := parseWhole(id); ok && (id[0] != '0' || len(id) == 1 || id[1]-'0' > 9) {
		// Spreadsheets shorten numbers from 12 digits on, and floats lose them past 2^53.
		if e := bytes.IndexAny(id, "eE"); e >= 0 && n >= 1e11 && e < 16 || n > 1<<53 {
			return 0, t.errorAt(t.line, "the id %s has been rounded, so different vertices may have merged; export the ids as text", show(id))
		}
		return t.ids.number(n), nil
	}
	known := t.ids.count
	v := t.ids.name(id, t.line)
	if !isInteger(id) {
		t.words.add(t.line, id, t.ids.count > known)
	}
	if t.ids.count == known {
		return v, nil
	}
	if slices.ContainsFunc(id, func(c byte) bool { return c < ' ' && c != '\t' && c != '\n' || c == 0x7f }) {
		return 0, t.errorAt(t.line, "the name %s has a control character: the file is binary data or damaged", show(id))
	}
	if (id[0] == '(' || id[0] == '[') && !bytes.ContainsAny(id, ")]") && t.opts.Format == FormatAuto {
		return 0, t.errorAt(t.line, "%s is ambiguous: a name, or half of a pair in brackets; remove the brackets, or give -format %s if it is a name",
			show(id), formatOf(t.sep))
	}
	return v, nil
}

// wordCount tracks the ids that are not numbers.
type wordCount struct {
	rows, distinct      int
	first               string
	firstLine, lastLine int64
}

func (w *wordCount) add(line int64, id []byte, isNew bool) {
	if w.rows == 0 {
		w.first, w.firstLine = string(id), line
	}
	if line != w.lastLine {
		w.rows, w.lastLine = w.rows+1, line
	}
	if isNew {
		w.distinct++
	}
}
