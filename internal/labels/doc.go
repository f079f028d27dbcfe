// Package labels turns the labels in a file into vertex numbers, and back, in memory.
//
// The naive way is a map[string]uint32 behind a lock. It takes several times the size of a short
// label, on a heap that the budget cannot count. Each lookup misses the cache once for the bucket
// and again for the string, and every thread waits for the lock. There are two lookups for each
// edge, so that would be most of the time of a job.
//
// A [Table] instead keeps each label in the cheapest of three ways, in arrays from the ledger:
//
//   - A plain integer in a dense range is its own number, and takes one bit. It is called direct.
//   - If most other labels are large integers, UUIDs or 32 hexadecimal digits, those are packed
//     into 8 or 16 bytes. See form.go and packed.go.
//   - The rest are text, in a hash table whose slots hold the label itself. See textset.go.
//
// Each thread parses edges into a [Batch], and [Table.Resolve] numbers a whole batch at once, so
// that the cache misses of its lookups overlap. All threads may add labels at the same time.
//
// The numbers of labels that are not direct depend on which thread came first, so they cannot break
// ties between edges. [Table.Order] therefore gives each number a rank, which is its index in the
// order of [Compare]. A [Decoder] turns ranks back into labels.
//
// A table that outgrows its memory returns budget.ErrFull. Package encode then hands the labels to
// package external, which ranks them on disk.
package labels
