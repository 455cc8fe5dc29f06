package twod

import (
	"reflect"
	"unsafe"
)

// A storage is where a queue keeps its items. An item that fits in its slot is put with
// one CAS, and any other with two.
type storage uint8

const (
	asPointer   storage = iota // the item is one pointer
	asWord                     // the item has no pointers, and is no larger than a slot
	besideSlots                // in an array of the segment's
)

func storageFor[T any]() storage {
	switch t := reflect.TypeFor[T](); t.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Func, reflect.Map, reflect.Chan:
		return asPointer
	default:
		if t.Size() <= slotSize && isPlainData(t) {
			return asWord
		}
		return besideSlots
	}
}

// isPlainData reports whether a type is made only of booleans and numbers.
func isPlainData(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return isPlainData(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if !isPlainData(t.Field(i).Type) {
				return false
			}
		}
		return true
	default:
		return reflect.Bool <= t.Kind() && t.Kind() <= reflect.Complex128
	}
}

// toPointer converts an item that is stored asPointer. The state filled stands for nil.
func toPointer[T any](v T) unsafe.Pointer {
	if p := *(*unsafe.Pointer)(unsafe.Pointer(&v)); p != nil {
		return p
	}
	return filledPointer()
}

// fromPointer converts a pointer that is not a state.
func fromPointer[T any](p unsafe.Pointer) T { return *(*T)(unsafe.Pointer(&p)) }

// toWord converts an item that is stored asWord. The test of its size is a constant.
func toWord[T any](v T) (w slotValue) {
	if unsafe.Sizeof(v) <= slotSize {
		*(*T)(unsafe.Pointer(&w)) = v
	}
	return w
}

// fromWord undoes toWord.
func fromWord[T any](w slotValue) (v T) {
	if unsafe.Sizeof(v) <= slotSize {
		v = *(*T)(unsafe.Pointer(&w))
	}
	return v
}
