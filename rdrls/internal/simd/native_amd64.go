package simd

import "golang.org/x/sys/cpu"

func native() []*Set {
	x86 := &cpu.X86
	switch {
	case !x86.HasAVX2 || !x86.HasFMA:
		return nil
	case !x86.HasAVX512F:
		return []*Set{avx2}
	case x86.HasAVX512BF16 && x86.HasAVX512VBMI && !x86.HasAVXVNNI:
		// This is AMD's Zen 4. It runs a 512-bit vector in two halves, so wider lanes only add padding.
		return []*Set{avx2, avx512}
	}
	return []*Set{avx512, avx2}
}
