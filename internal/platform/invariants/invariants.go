// Package invariants checks what the code assumes, in builds with the tag
// "invariants". The race detector cannot see the ledger's arrays, so these checks
// are what catches a mistake near its cause.
package invariants

import (
	"math/rand/v2"
	"runtime"
)

// Check panics unless an assumption holds. Without the tag it does nothing, but
// its arguments are still worked out: put a costly check inside "if Enabled".
func Check(holds bool, assumption string) {
	if Enabled && !holds {
		panic("it was assumed that " + assumption)
	}
}

// Yield sometimes lets another goroutine run, under the tag. Between the steps of a
// concurrent algorithm, it brings out races that a few cores would seldom show.
func Yield() {
	if Enabled && rand.N(64) == 0 {
		runtime.Gosched()
	}
}
