package source

import (
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
)

// hiveNull is how Hive, Spark and pyarrow write a null in a folder's name.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// PartitionValue is a column that has one value in all of a file's rows, and so is
// kept in the name of a folder like year=2024.
type PartitionValue struct {
	Key   string
	Value string // "" for a null
	// Numeric says that the key has a number in some part, so that all parts agree on it.
	Numeric bool
}

// partFiles lists the files of a directory, and of those beneath it.
func partFiles(dir Input) (parts []Input, err error) {
	if root, ok := deltaRoot(dir.Name); ok {
		return deltaParts(root, dir.Name)
	}
	if err := refuseOtherTables(dir.Name); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir.Name)
	if err != nil {
		return nil, cannotOpen(dir.Name, err)
	}
	for _, entry := range entries {
		part := Input{Name: filepath.Join(dir.Name, entry.Name()), Partition: slices.Clone(dir.Partition)}
		value, isPartition := parseFolder(entry.Name())
		// A column's name may start with an underscore, and Spark does not hide its folders.
		if isPartition && entry.Name()[0] != '.' && isDirectory(part.Name) {
			part.Partition = append(part.Partition, value)
		} else if Hidden(entry.Name()) {
			continue
		}
		more, err := expand(part)
		if err != nil {
			return nil, err
		}
		parts = append(parts, more...)
	}
	if len(parts) == 0 {
		return nil, fault.New("name a file, or a directory of part files", "the directory has no part files").At(dir.Name, 0)
	}
	return parts, nil
}

func isDirectory(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// parseFolder reads a name like city=S%C3%A3o%20Paulo.
func parseFolder(name string) (_ PartitionValue, ok bool) {
	key, value, ok := strings.Cut(name, "=")
	if value == hiveNull {
		value = ""
	}
	return PartitionValue{Key: unescape(key), Value: unescape(value)}, ok && key != ""
}

// unescape leaves alone a text whose % is not an escape, as in rate=5%.
func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// partitionOfPath reads the key=value folders that a path ends with, or that its file is in.
func partitionOfPath(path string) (values []PartitionValue) {
	if !strings.Contains(path, "=") {
		return nil
	}
	dir := filepath.Clean(path)
	if !isDirectory(dir) {
		dir = filepath.Dir(dir)
	}
	for {
		value, ok := parseFolder(filepath.Base(dir))
		if !ok {
			return values
		}
		values = slices.Insert(values, 0, value)
		dir = filepath.Dir(dir)
	}
}

// sharedFolders finds the key=value folders that all the named paths are in. Those
// only say where the data is kept, while the ones that differ, as under a wildcard, are data.
func sharedFolders(inputs []Input) map[PartitionValue]bool {
	counts := map[PartitionValue]int{}
	shared := map[PartitionValue]bool{}
	for _, input := range inputs {
		for _, value := range partitionOfPath(input.Name) {
			counts[value]++
			shared[value] = counts[value] >= len(inputs)
		}
	}
	return shared
}

func markNumericKeys(parts []Input) {
	numeric := map[string]bool{}
	for _, part := range parts {
		for _, value := range part.Partition {
			if _, err := strconv.ParseFloat(value.Value, 64); err == nil {
				numeric[value.Key] = true
			}
		}
	}
	for _, part := range parts {
		for i, value := range part.Partition {
			part.Partition[i].Numeric = numeric[value.Key]
		}
	}
}
