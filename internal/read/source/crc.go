package source

import "hash/crc32"

// joinChecksums returns the CRC-32 of two texts in a row, given that of each and the length of the second.
// A CRC is a remainder of polynomials, so a byte that follows multiplies it by x^8.
func joinChecksums(first, second uint32, length int) uint32 {
	const xToThe8 = 1 << (31 - 8) // the highest bit is the constant term
	for power := uint32(xToThe8); length > 0; length >>= 1 {
		if length&1 == 1 {
			first = multiplyRemainders(first, power)
		}
		power = multiplyRemainders(power, power)
	}
	return first ^ second
}

func multiplyRemainders(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= a >> 31 * b
		b = b>>1 ^ b&1*crc32.IEEE
	}
	return product
}
