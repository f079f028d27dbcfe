package sniff

// This is the table of rules. A new one is a row here, its evidence, and a case in
// cmd/mstx/testdata/misreads, whose test follows the advice and checks where it leads.
//
// Prefer evidence from values to lists of names, since it serves fields that nobody thought of.
// A clean file must draw nothing, because --strict turns a needless warning into a failed job.
// So a rule whose evidence falls short of proof is for guessed columns only, and --columns ends it.

// tableRules are tried even on a table whose columns could not be chosen.
var tableRules = []rule[*Edges]{{
	kind: "matrix_as_edges", guessed: true, evidence: (*Edges).listsItsColumns, verdict: refuse,
	cause: "this looks like a distance matrix, but not one that can be read as it is",
	fix:   "save it as text with the names first and then only the distances, and pass --format matrix; or pass --columns U,V,W for an edge list",
}}

// edgeRules may use {current}, the flag for the columns that were chosen; {columns}, a list
// of them all; and {or points}, which is more advice if the rows could be points.
var edgeRules = []rule[*Edges]{{
	kind: "groups_as_edges", guessed: true, evidence: (*Edges).listsMembers,
	cause: "the rows look like groups and their members, but were read as edges: the columns are {columns}",
	fix:   "pass {flags} to join the members of each group, or {current} if the rows are edges",
}, {
	kind: "points_as_edges", guessed: true, evidence: (*Edges).endIsLatitude, verdict: refuse,
	cause: "the rows look like places and not edges: the columns are {columns}",
	fix:   "pass {flags}, or {current} if the rows are edges",
}, {
	kind: "points_as_edges", guessed: true, evidence: (*Edges).endsMeasureAndWeightIsText, verdict: refuse,
	cause: "the rows look like points and not edges: the first columns hold measurements, and column {column} values like {value}",
	fix:   "pass {flags}, or name the ends and any weight with --columns",
}, {
	kind: "text_as_weight", guessed: true, evidence: (*Edges).weightIsText, verdict: refuse,
	cause: "column {column} would be the weight, but it holds values like {value}",
	fix:   "pass {flags}, or name other ends and a weight in that way{or points}",
}, {
	kind: "unused_column", guessed: true, evidence: (*Edges).hasBLASTColumns,
	cause: "the 12 columns have no names, and some were ignored",
	fix:   "pass {current} to confirm those that were used, or name others, such as {flags} for BLAST's bit score",
}, {
	kind: "unused_column", guessed: true, evidence: (*Edges).hasLeftovers,
	cause: "the {width} columns have no names, and some were ignored",
	fix:   "pass {current} to confirm those that were used, or name others",
}, {
	kind: "points_as_edges", guessed: true, evidence: (*Edges).endIsMeasurement,
	cause: "column {column} was read as an end but looks like a measurement",
	fix:   "pass {flags} if each row is a point, or name the ends and the weight as in {current}",
}, {
	kind: "end_as_weight", guessed: true, evidence: (*Edges).weightIsEnd,
	cause: "column {column} was read as the weight but looks like an end",
	fix:   "pass {flags} if it is one, or {current} if it is not",
}, {
	kind: "unused_column", guessed: true, evidence: (*Edges).commentIsAmbiguous,
	cause: "the first three of the columns {columns} were used",
	fix:   "pass {current} to confirm them, or name others",
}, {
	kind: "unused_verdict", guessed: true, evidence: (*Edges).hasVerdictColumn,
	cause: "column {column} seems to say which rows are matches, but every row was read as an edge",
	fix:   "pass {flags} to keep only those, or {current} to keep all",
}, {
	kind: "counter_as_weight", guessed: true, evidence: (*Edges).weightCountsRows,
	cause: "column {column} was read as the weight, but it counts the rows",
	fix:   "pass {flags} for no weights, or {current} to confirm it",
}, {
	kind: "unused_column", guessed: true, evidence: (*Edges).hasUnusedMeasure,
	cause: "every edge was given weight 1, but column {column} holds measurements like {value}",
	fix:   "pass {flags} if they are the weights, or {current} if not",
}, {
	kind: "no_lengths", guessed: true, evidence: (*Edges).positionsLackWeights,
	cause: "the ends are positions, but no column has a length, so every edge was given weight 1",
	fix:   "add a column of lengths, or pass {current} to confirm it",
}, {
	kind: "sentinel_weight", evidence: (*Edges).weightHasSentinel,
	cause: "the only negative value in column {column} is {value}, and it was read as a weight",
	fix:   "pass {flags} if it means no edge, or --missing= if it does not",
}, {
	kind: "two_id_spaces", guessed: true, evidence: (*Edges).endsNameTwoKinds,
	cause: "the ends {ends} seem to be numbered apart, but equal ids were read as one vertex",
	fix:   "pass {flags} to tell them apart, or {current} if an id means the same in both",
}, {
	kind: "unused_column", guessed: true, evidence: (*Edges).hasEmptyColumn,
	cause: "the column {column} is empty in the first rows and was ignored",
	fix:   "pass --columns if it has weights",
}, {
	kind: "two_id_spaces", evidence: (*Edges).declaredSpacesShareID,
	cause: "the header gives {ends} ids of their own, but {value} is in both and was read as one vertex",
	fix:   "pass {flags} to tell them apart",
}, {
	kind: "two_id_spaces", evidence: (*Edges).hasSpaceColumns, verdict: watch,
	cause: "one id comes with several values of {column}, so different records were read as one vertex",
	fix:   "pass {flags} to tell them apart",
}, {
	kind: "similarities", evidence: (*Edges).weightIsSimilarity,
	cause: "the weight {column} is named like a similarity, but the lowest values were kept",
	fix:   "pass {flags} to keep the highest",
}, {
	kind: "similarities", evidence: (*Edges).loopsAreGreatest,
	cause: "a row whose ends are the same has the greatest weight, {value}, so the weights look like similarities",
	fix:   "pass {flags} to keep the highest",
}, {
	kind: "other_scale", guessed: true, evidence: (*Edges).levelsSuitOtherColumn,
	cause: "--at was applied to the weight {weight}, but it looks meant for {column}",
	fix:   "pass {flags} if it is, or {current} if it is not",
}, {
	kind: "null_label", evidence: (*Edges).hasOddPlaceholder,
	cause: "the label {value} is unlike all the others, but was taken for a vertex and not for a missing value",
	fix:   "pass {flags} to drop such rows, or --missing= to say that it is a vertex",
}, {
	kind: "totals_row", evidence: (*Edges).lastRowSaysTotal,
	cause: "the last row has {value} in column {column}, so a row of totals may have been read as an edge",
	fix:   "pass {flags} to drop it, or --missing= to say that it is an edge",
}}

// pointRules may use {current}, the flags for the columns that were chosen.
var pointRules = []rule[*Points]{{
	kind: "flat_globe", evidence: (*Points).globeIsFlat,
	cause: "latitude and longitude were measured as if on a plane",
	fix:   "pass {flags} for kilometres, or --metric euclidean",
}, {
	kind: "swapped_axes", evidence: (*Points).latitudeIsSecond,
	cause: "column {column} was read as the latitude",
	fix:   "pass {flags}",
}, {
	kind: "radians", evidence: (*Points).isNamedRadians,
	cause: "column {column} is named as radians, but was read as degrees",
	fix:   "multiply the coordinates by 180/pi first",
}, {
	kind: "unused_list", guessed: true, evidence: (*Points).hasUnusedList,
	cause: "column {column} holds lists, and was not read as coordinates",
	fix:   "if it has them, pass {flags}, and if not, {current}",
}, {
	kind: "unused_list", guessed: true, evidence: (*Points).hasNestedColumn,
	cause: "column {column} holds lists or records, and was not read as coordinates",
	fix:   "give each coordinate a column or make them one flat list, or else name the coordinates with --columns",
}, {
	kind: "unused_column", guessed: true, evidence: (*Points).droppedCounter,
	cause: "column {column} counts the rows, and was not read as a coordinate",
	fix:   "pass --label-column 1 to agree, or else {flags}",
}, {
	kind: "extra_coordinate", guessed: true, evidence: (*Points).hasOddCoordinate,
	cause: "column {column} was read as a coordinate",
	fix:   "if it is not one, pass {flags}",
}, {
	kind: "radians", guessed: true, evidence: (*Points).fitsRadians,
	cause: "the positions were read as degrees, but all are small enough to be radians",
	fix:   "if they are, multiply them by 180/pi first; if not, pass {current}",
}, {
	kind: "extra_coordinate", guessed: true, evidence: (*Points).locusDescribesProfile,
	cause: "column {column} was counted as a locus",
	fix:   "if it is not one, pass {flags}",
}, {
	kind: "extra_coordinate", guessed: true, evidence: (*Points).locusNamesProfile,
	cause: "column {column} was counted as a locus",
	fix:   "if it names the points, pass {flags}, and if not, {current}",
}, {
	kind: "one_locus", guessed: true, evidence: (*Points).hasOneLongLocus,
	cause: "column {column} is the only locus, so its values were compared whole and every distance is 0 or 1",
	fix:   "pass --metric bits for hashes, give each letter a column, or pass {current} to confirm it",
}}

// bitsRules take the place of pointRules under the metrics bits and jaccard.
var bitsRules = []rule[*Points]{{
	kind: "hex_or_decimal", evidence: (*Points).mayBeDecimal,
	cause: "column {column} was read as hexadecimal, but values like {value} could be decimal integers",
	fix:   "write the hashes in hexadecimal after 0x, which leaves no doubt",
}, {
	kind: "hex_or_decimal", evidence: (*Points).mayBeHex,
	cause: "column {column} was read as decimal integers, but values like {value} could be hexadecimal or binary",
	fix:   "write the hashes in hexadecimal after 0x, which leaves no doubt",
}, {
	kind: "hex_as_bytes", evidence: (*Points).bytesSpellHex,
	cause: "column {column} was read as packed bytes, but they spell hexadecimal strings like {value}",
	fix:   "cast it to strings",
}, {
	kind: "extra_coordinate", guessed: true, evidence: (*Points).hasColumnBesideBytes,
	cause: "column {column} was read as a byte of each point's bits",
	fix:   "if it is not one, pass {flags}",
}}

// alleleRules are tried once a table of profiles has been read.
var alleleRules = []rule[*Alleles]{{
	kind: "null_allele", evidence: (*Alleles).hasOddValue,
	cause: "{value} was compared as an allele",
	fix:   "if it means missing, pass {flags}",
}}

// matrixRules are tried once the cells have been read.
var matrixRules = []rule[*Cells]{{
	kind: "similarities", evidence: (*Cells).diagonalIsGreatest,
	cause: "the diagonal holds the greatest values, so the cells look like similarities",
	fix:   "to join the most similar, pass {flags}",
}, {
	kind: "sentinel_weight", evidence: (*Cells).hasSentinel,
	cause: "cells of {value} were read as edges, though they are unlike all the others",
	fix:   "if they mean no edge, pass {flags}",
}, zerosRule}

var zerosRule = rule[*Cells]{
	kind: "zeros_as_edges", evidence: (*Cells).zerosAreNoDistances,
	cause: "zeros off the diagonal were read as edges of weight 0",
	fix:   "if they mean no edge, pass {flags}",
}

// arrayRules are for an array that is read as points only because no format was named.
var arrayRules = []rule[*Array]{{
	kind: "matrix_as_points", evidence: (*Array).isSymmetricSquare,
	cause: "the rows were read as points, but the array looks like their distances or similarities",
	fix:   "pass {flags} or --format points",
}, {
	kind: "matrix_as_points", evidence: (*Array).isCondensed,
	cause: "the numbers were read as points on a line, but they look like a condensed distance matrix, as scipy's pdist gives",
	fix:   "pass {flags} or --format points",
}}

// neighbourRules are for the two arrays of a search for neighbours.
var neighbourRules = []rule[*Neighbours]{{
	kind: "similarities", evidence: (*Neighbours).valuesFall,
	cause: "each point's values fall from its first neighbour to its last, so they look like similarities, such as inner products",
	fix:   "to join the most similar, pass {flags}",
}, {
	kind: "swapped_arrays", evidence: (*Neighbours).onlyIndicesAreSorted,
	cause: "both arrays hold integers and the first was read as the indices, but its rows are in order, as distances are",
	fix:   "name the indices first, or save the distances as floats",
}}
