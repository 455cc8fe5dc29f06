package twod

// keeps is the fast path's test, which spares most operations a search. It
// reports whether the window in which at was chosen still stands, and admits an
// operation on its lane. The caller must have read the lane's count first, and
// its CAS must fail if the lane has changed since.
func (w *decoupledWindow) keeps(at *place, count uint32) bool {
	return int32(at.max-count) > 0 && w.max.Load() == at.max
}
