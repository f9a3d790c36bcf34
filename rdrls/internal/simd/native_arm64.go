package simd

// Every arm64 processor that Go supports has NEON.
func native() []*Set { return []*Set{neon} }
