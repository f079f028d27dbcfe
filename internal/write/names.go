package write

import (
	"path/filepath"
	"slices"
	"strings"
)

// otherSpellings are extensions that differ from the names of their formats.
var otherSpellings = map[string]string{
	"gv": "dot", "pq": "parquet", "ndjson": "jsonl", "nwk": "newick", "htm": "html",
	"feather": ArrowFile, "ipc": ArrowFile,
}

// otherFormats are those besides [Formats] that a program would expect to find
// under their extensions. Extensions that are also used for plain text are left out.
var otherFormats = strings.Fields(`
	png jpg jpeg gif bmp tif tiff webp svgz eps ps pdf
	xls xlsx xlsm xlsb ods doc docx odt rtf ppt pptx odp
	zip tar tgz tbz2 txz 7z rar xz bz2 lz4 lzma lzo br snappy
	json yaml yml xml gml gexf xgmml paj newick nexus kml shp gpkg
	npy npz orc avro h5 hdf5 h5ad pkl pickle rds rdata sqlite sqlite3 db duckdb`)

// Extension returns a path's extension in lower case, ignoring a final .gz, .zst or .zstd.
func Extension(path string) string {
	path = strings.ToLower(path)
	if last := filepath.Ext(path); last == ".gz" || last == ".zst" || last == ".zstd" {
		path = strings.TrimSuffix(path, last)
	}
	return filepath.Ext(path)
}

// Promised is the format that a file's name leads people to expect, whether or not
// mstx can write it. That is "text" for any name that promises nothing else.
func Promised(path string) string {
	format := strings.TrimPrefix(Extension(path), ".")
	if name, ok := otherSpellings[format]; ok {
		return name
	}
	if slices.Contains(Formats, format) || slices.Contains(otherFormats, format) {
		return format
	}
	return Formats[0]
}
