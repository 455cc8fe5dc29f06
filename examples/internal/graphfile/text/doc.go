// Package text turns a file's bytes into lines, fields and numbers, as people save
// them: compressed, in any common encoding, and with any line end. It also words the
// errors and notes about a line. It knows nothing of graphs.
package text
