package text

import "bytes"

// IsData recognises the start of NetworkX's data column, a Python dict.
func IsData(field []byte) bool {
	return len(field) > 0 && field[0] == '{' &&
		(len(field) == 1 || field[1] == '}' || field[1] == '\'' || field[1] == '"')
}

// DataWeight returns the text under a key in a NetworkX data column such as
// {'color': 'red', 'weight': 3}, and whether there is one.
func DataWeight(data []byte, key string) ([]byte, bool) {
	depth, start, isWeight := 0, 1, false
	var quote byte
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case quote != 0:
			switch c {
			case '\\':
				i++
			case quote:
				quote = 0
			}
		case c == '\'' || c == '"':
			quote = c
		case c == '{' || c == '[' || c == '(':
			depth++
		case depth == 1 && c == ':':
			isWeight, start = bytes.EqualFold(bytes.Trim(data[start:i], ` '"`), []byte(key)), i+1
		case depth == 1 && (c == ',' || c == '}'):
			if isWeight {
				value := data[start:i]
				if _, inner, ok := bytes.Cut(value, []byte("(")); ok && !bytes.Contains(inner, []byte(",")) {
					value = inner // np.float64(2.5)
				}
				return bytes.Trim(value, ` '")`), true
			}
			start = i + 1
		case c == '}' || c == ']' || c == ')':
			depth--
		}
	}
	return nil, false
}

// IsValue says that a field is a number, or NetworkX's data.
func IsValue(field []byte) bool { return IsNumber(field) || IsData(field) }
