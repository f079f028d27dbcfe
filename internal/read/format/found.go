package format

// Found is how a file is read, as data. Each part of it is noted by whatever settles it.
type Found struct {
	// Options has just the options that settle the same things in the same way, with no guess.
	Options Options
	// Variant is the collection whose conventions a table of edges follows, such as "SNAP", or "".
	Variant string
	// Header says that the file has a line of names of its own.
	Header bool

	// Chosen is nil until the columns have been given roles.
	Chosen Chosen

	// These name the columns that were given roles. A name is "" if there is no such column, or if the file does not name it.
	Ends          [2]string
	Weight, Label string
	// LabelParts names the parts of a label that is made of several columns.
	LabelParts []string
	// Unweighted says that the file gives its edges no weights.
	Unweighted bool

	// FirstRows is set under Options.HeadOnly. A row is the two ends and the weight, or a point's label and coordinates.
	FirstRows [][]string

	// Numbers is what reads the file's numbers from text, or nil if nothing does.
	Numbers interface{ Mark() string }
}

// PreviewRows is the most that [Found.FirstRows] has.
const PreviewRows = 5

// DecimalMark is that of the numbers read so far, or "" if they do not show one.
func (f *Found) DecimalMark() string {
	if f.Numbers == nil {
		return ""
	}
	return f.Numbers.Mark()
}

// Chosen is the roles that a table's columns were given.
type Chosen interface {
	// Roles has a word like "weight" for each column, or "" for one that is not used.
	Roles() []string
	// Settle sets the options that ask for just these roles.
	Settle(*Options)
}
