package arrowipc

const (
	// FileMagic opens a file, where it is padded to 8 bytes, and ends it.
	FileMagic = "ARROW1"

	// Continuation comes before the length of each message's metadata. A length of 0 ends the stream.
	Continuation = "\xff\xff\xff\xff"

	// Alignment is that of every message and buffer.
	Alignment = 8
)

// Message has either a schema or a batch.
type Message struct {
	Schema    *Schema
	Batch     *Batch
	BodyBytes int64
}

// Schema is the columns of a table.
type Schema struct {
	Fields   []*Field
	Metadata []Entry
}

// Batch describes some rows, or some entries of a dictionary. Its nodes and buffers
// are those of each field in turn, with a field's children after it.
type Batch struct {
	Rows        int64
	Nodes       []Node
	Buffers     []Span
	ViewBuffers []int64 // for each field of views, how many buffers they point into
	Codec       Codec
	IsVersion4  bool // before Arrow 1.0, when a union had a bitmap of nulls too

	IsDictionary bool
	DictionaryID int64
	IsDelta      bool // it adds to the dictionary, and does not replace it
}

// Node counts the values of one field in a batch.
type Node struct{ Length, Nulls int64 }

// Span is where a buffer lies in a message's body.
type Span struct{ Offset, Length int64 }

// Codec says how each buffer of a batch is compressed.
type Codec int

// The codecs.
const (
	Uncompressed Codec = iota
	LZ4
	Zstd
)

// Footer says where the messages of a file are.
type Footer struct {
	Schema                *Schema
	Dictionaries, Batches []Block
}

// Block is where a message lies in a file. MetadataBytes includes the length before the metadata.
type Block struct{ Offset, MetadataBytes, BodyBytes int64 }

// These number the fields of the format's FlatBuffers tables.
const (
	messageVersion, messageKind, messageHeader, messageBody                 = 0, 1, 2, 3
	schemaFields, schemaMetadata                                            = 1, 2
	fieldName, fieldNullable, fieldKind, fieldType                          = 0, 1, 2, 3
	fieldDictionary, fieldChildren, fieldMetadata                           = 4, 5, 6
	batchRows, batchNodes, batchBuffers, batchCompression, batchViewBuffers = 0, 1, 2, 3, 4
	dictionaryID, dictionaryData, dictionaryIsDelta, encodingIndex          = 0, 1, 2, 1
	footerVersion, footerSchema, footerDictionaries, footerBatches          = 0, 1, 2, 3

	// The table of a type, and that of an entry, has its fields in the order of the format's schema.
	first, second, third = 0, 1, 2
)

// The kinds of message.
const (
	schemaMessage = iota + 1
	dictionaryMessage
	batchMessage
)

// The versions of the metadata that Arrow 0.8 and Arrow 1.0 began.
const version4, version5 = 3, 4

// intervalWidths has the width of each kind of interval: months; days and milliseconds; and months, days and nanoseconds.
var intervalWidths = []int{4, 8, 16}

// floatWidths has the width of each precision.
var floatWidths = []int{2, 4, 8}
