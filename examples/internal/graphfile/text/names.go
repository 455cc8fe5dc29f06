package text

import (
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

// NormalName appends name to dst as UTF-8, with accents joined to their letters
// and full-width digits made plain. A byte that is not UTF-8 is taken as
// Windows-1252: under another code page the names look wrong, but stay apart.
func NormalName(dst, name []byte) (out []byte, wasUTF8 bool) {
	wasUTF8 = true
	for len(name) > 0 {
		first := name[0]
		r, size := utf8.DecodeRune(name)
		name = name[size:]
		if r == utf8.RuneError && size == 1 {
			if r, wasUTF8 = rune(first), false; first < 0xa0 {
				r = windows1252[first-0x80]
			}
		} else if r >= '０' && r <= '９' {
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
	return dst, wasUTF8
}

// PlainBlank maps every kind of space to the plain one, and an invisible mark
// to -1. Names that differ only in these look the same, and are one vertex.
func PlainBlank(r rune) rune {
	switch {
	case r < utf8.RuneSelf:
	case unicode.Is(unicode.Zs, r):
		return ' '
	case r == '\u00ad', r == '\u200b', r == '\u2060', r == '\ufeff', unicode.Is(unicode.Bidi_Control, r):
		return -1
	}
	return r
}

// LookalikeKey is the same for names that differ only in letter case, character
// width, blanks, the shape of a dash or an apostrophe, a final full stop, or the
// zeros or plus sign before a number.
func LookalikeKey(name string) string {
	name = strings.Map(func(r rune) rune {
		switch {
		case r >= '！' && r <= '～':
			r += '!' - '！'
		case r >= '‐' && r <= '—':
			r = '-'
		case r == '‘' || r == '’':
			r = '\''
		}
		return unicode.ToLower(PlainBlank(r))
	}, strings.TrimSuffix(name, "."))
	if strings.Contains(name, "  ") {
		name = strings.Join(strings.Fields(name), " ")
	}
	if digits := strings.TrimPrefix(name, "+"); digits != "" && strings.Trim(digits, "0123456789") == "" {
		return digits[min(len(digits)-len(strings.TrimLeft(digits, "0")), len(digits)-1):]
	}
	return name
}
