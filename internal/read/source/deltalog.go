package source

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
)

const deltaLogFolder = "_delta_log"

var deltaCommitName = regexp.MustCompile(`^\d{20}\.json$`)

// harmlessDeltaFeatures do not change what a file's rows mean, or are refused only where they are in use.
var harmlessDeltaFeatures = []string{
	"columnMapping", "deletionVectors", "timestampNtz", "typeWidening", "v2Checkpoint", "vacuumProtocolCheck", "variantType",
}

// deltaLog is the state of a Delta table after its last commit.
type deltaLog struct {
	root     string
	files    map[string]*deltaFile // by path from the root
	protocol deltaProtocol
	metadata deltaMetadata
}

// deltaAction is one line of a commit. At most one field is set.
type deltaAction struct {
	Add, Remove *deltaFile
	Protocol    *deltaProtocol
	MetaData    *deltaMetadata
}

type deltaFile struct {
	Path            string // a URI
	PartitionValues map[string]string
	DeletionVector  *struct{}
}

type deltaProtocol struct {
	MinReaderVersion int
	ReaderFeatures   []string
}

type deltaMetadata struct {
	SchemaString     string // JSON
	PartitionColumns []string
	Configuration    map[string]string
}

var deltaNumberType = regexp.MustCompile(`^"(byte|short|integer|long|float|double|decimal.*)"$`)

// columns lists those that the table's files should have, each with a null.
func (m deltaMetadata) columns() (columns []PartitionValue) {
	var schema struct {
		Fields []struct {
			Name string
			Type json.RawMessage
		}
	}
	_ = json.Unmarshal([]byte(m.SchemaString), &schema) // without it, each file has only its own
	for _, field := range schema.Fields {
		if !slices.Contains(m.PartitionColumns, field.Name) {
			columns = append(columns, PartitionValue{Key: field.Name, Numeric: deltaNumberType.Match(field.Type)})
		}
	}
	return columns
}

// deltaRoot finds the Delta table that a directory is, or is a partition of.
func deltaRoot(dir string) (root string, ok bool) {
	root, err := filepath.Abs(dir)
	if err != nil {
		return "", false
	}
	for !isDirectory(filepath.Join(root, deltaLogFolder)) {
		if !strings.Contains(filepath.Base(root), "=") {
			return "", false
		}
		root = filepath.Dir(root)
	}
	return root, true
}

// pathFrom returns a path as it would be written from the root.
func pathFrom(root, path string) (string, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.Rel(root, absolute)
}

// deltaParts lists the current files of a table that lie in dir.
func deltaParts(root, dir string) (parts []Input, err error) {
	log, err := readDeltaLog(root)
	if err != nil {
		return nil, err
	}
	folder, err := pathFrom(root, dir)
	if err != nil {
		return nil, err
	}
	columns := log.metadata.columns()
	for _, path := range slices.Sorted(maps.Keys(log.files)) {
		within, err := filepath.Rel(folder, path)
		if err != nil || !filepath.IsLocal(within) {
			continue
		}
		part := Input{Name: filepath.Join(dir, within), TableColumns: columns}
		part.Info, err = os.Stat(part.Name)
		if err != nil {
			return nil, fault.New("fetch the whole table again", "the Delta log lists this file, but it cannot be opened").At(part.Name, 0)
		}
		for _, key := range log.metadata.PartitionColumns {
			part.Partition = append(part.Partition, PartitionValue{Key: key, Value: log.files[path].PartitionValues[key]})
		}
		parts = append(parts, part)
	}
	if len(parts) == 0 {
		return nil, fault.New("name a table that has some", "the Delta table has no rows here").At(dir, 0)
	}
	return parts, nil
}

// checkDeltaFile fails unless a file is current. Logs keeps those that have been read, by root.
func checkDeltaFile(logs map[string]*deltaLog, root, file string) (err error) {
	if logs[root] == nil {
		logs[root], err = readDeltaLog(root)
		if err != nil {
			return err
		}
	}
	path, err := pathFrom(root, file)
	if err == nil && logs[root].files[path] == nil {
		return fault.New("pass the table's folder instead of its files", "this file is not a current part of its Delta table").At(file, 0)
	}
	return err
}

// readDeltaLog replays every commit, so it has no use for checkpoints.
func readDeltaLog(root string) (*deltaLog, error) {
	log := &deltaLog{root: root, files: map[string]*deltaFile{}}
	dir := filepath.Join(root, deltaLogFolder)
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, cannotOpen(dir, err)
	}
	version := 0
	for _, entry := range entries {
		if !deltaCommitName.MatchString(entry.Name()) {
			continue
		}
		if entry.Name() != fmt.Sprintf("%020d.json", version) {
			return nil, log.refuse("lacks commit %d, and mstx does not read checkpoints", version)
		}
		if err := log.replay(filepath.Join(dir, entry.Name())); err != nil {
			return nil, err
		}
		version++
	}
	if version == 0 {
		return nil, log.refuse("has no commits in its log, and mstx does not read checkpoints")
	}
	return log, log.checkSupported()
}

func (l *deltaLog) replay(commit string) error {
	file, err := os.Open(commit)
	if err != nil {
		return cannotOpen(commit, err)
	}
	defer func() { _ = file.Close() }()

	// A commit's lines have no order, and a file that it both removes and adds stays.
	added := map[string]*deltaFile{}
	decoder := json.NewDecoder(file)
	for {
		var action deltaAction
		err := decoder.Decode(&action)
		switch {
		case errors.Is(err, io.EOF):
			maps.Copy(l.files, added)
			return nil
		case err != nil:
			return fault.New("fetch the whole table again", "the Delta log is damaged (%v)", err).At(commit, 0)
		case action.Add != nil:
			added[filepath.Clean(unescape(action.Add.Path))] = action.Add
		case action.Remove != nil:
			delete(l.files, filepath.Clean(unescape(action.Remove.Path)))
		case action.Protocol != nil:
			l.protocol = *action.Protocol
		case action.MetaData != nil:
			l.metadata = *action.MetaData
		}
	}
}

func (l *deltaLog) checkSupported() error {
	const newestReader = 3
	if l.protocol.MinReaderVersion > newestReader {
		return l.refuse("needs a reader of version %d", l.protocol.MinReaderVersion)
	}
	for _, feature := range l.protocol.ReaderFeatures {
		if !slices.Contains(harmlessDeltaFeatures, feature) {
			return l.refuse("uses the feature %s, which mstx does not read", fault.Quote(feature))
		}
	}
	if mode := l.metadata.Configuration["delta.columnMapping.mode"]; mode != "" && mode != "none" {
		return l.refuse("uses column mapping, which mstx does not read")
	}
	for _, path := range slices.Sorted(maps.Keys(l.files)) {
		switch {
		case l.files[path].DeletionVector != nil:
			return l.refuse("marks deleted rows in deletion vectors, which mstx does not read")
		case !filepath.IsLocal(path) || strings.Contains(path, ":/"):
			return l.refuse("has files outside its folder, as a shallow clone does")
		}
	}
	return nil
}

func (l *deltaLog) refuse(why string, args ...any) error {
	return fault.New(exportWithDuckDB("delta_scan", l.root), "the Delta table "+why, args...).At(l.root, 0)
}
