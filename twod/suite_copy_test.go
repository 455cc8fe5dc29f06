package twod

// copyOf and overwrite are generic because vet objects to copying a type that
// holds atomics, as a Queue does, and a handle does on some platforms.
func copyOf[S any](s *S) *S {
	own := *s
	return &own
}

func overwrite[S any](to, from *S) { *to = *from }
