package read

import (
	"fmt"
	"strings"
	"testing"
)

func TestContainersAreNamed(t *testing.T) {
	t.Parallel()
	const zip = "PK\x03\x04\x14\x00\x00\x00"
	for start, want := range map[string]string{
		zip + "[Content_Types].xml":                                    "Excel",
		zip + "mimetypeapplication/vnd.oasis.opendocument.spreadsheet": "OpenDocument",
		zip + "indices.npy":                                            "SciPy",
		zip + "arr_0.npy":                                              ".npz",
		zip + "edges.csv":                                              "zip archive",
		"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\x00\x00":                     "Excel",
		"SQLite format 3\x00\x10":                                      "SQLite",
		"\x89HDF\r\n\x1A\n\x00":                                        "HDF5",
		"a.csv" + strings.Repeat("\x00", 252) + "ustar  \x00":          "tar archive",
	} {
		if err := refuseContainer([]byte(start), ""); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", start, err, want)
		}
	}
	if err := refuseContainer([]byte(strings.Repeat("x", 256)+"mustard b 1\n"), ""); err != nil {
		t.Error(err)
	}
}
