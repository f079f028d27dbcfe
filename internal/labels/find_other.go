//go:build !amd64 || purego

package labels

func (*textSet) findShort(b *Batch, _ uint32) (left int) { return len(b.refs) }
