// Package cpu gives the hot loops what Go cannot say about the processor: whether
// their assembly can run on it, and which memory it should start fetching.
package cpu

import "golang.org/x/sys/cpu"

// AVX2 is true on x86 processors since about 2013.
var AVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

// FMA says that the processor can also multiply and add in one step, as nearly all with AVX2 can.
var FMA = AVX2 && cpu.X86.HasFMA

// VNNI says that it can multiply and add 32 pairs of 16-bit integers in one step, with AVX-512.
var VNNI = AVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512VNNI
