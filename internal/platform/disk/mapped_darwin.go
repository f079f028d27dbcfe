package disk

import "os"

// MapsWell is false, since macOS cannot tell of a full disk before a mapping is written.
func MapsWell(*os.File) bool { return false }

func fillMapped([]byte, []byte, int) (ok bool) { return false }
