package main

import (
	"os"
	"path/filepath"
	"testing"
)

// releasedStores were written by releases, and must never be changed. Each comes with the graph
// that it holds, in which a loop stands for a vertex that has no edge.
var releasedStores = []struct {
	dir        string
	flags      string // that it was created with
	generated  string // the arguments of gen, for the edges that are too many to list
	edges      string
	lastImport string // if the store remembers it
}{
	{
		dir:   "store-format-1", // by 8005db1
		edges: "1 2 -1.5\n2 3 4\n1 3 9\n3 007 2\n007 \"New York\" 6\n4 \"New York\" 7\n5 5 0\n6 6 0\n",
	},
	{
		// It has had --vertices, --replace and remove, and then a follower that was killed.
		// Its largest run has a block that is not compressed.
		dir:       "store-9c63561",
		generated: "random 2000 3000",
		edges: "hall lab 9.5\nlab gym 3\ngym hall 4\n7 hall -1\n007 \"New York\" 6\ninn hall 1e-7\ninn lab 0.5\n2600 inn 8\n" +
			"pool pool 0\nalone alone 0\nlisted listed 0\n2500 2500 0\n",
		lastImport: "inn hall 1e-7",
	},
	{
		// A follower created it. It has had a file that declares vertices, --replace and remove.
		dir:        "store-9c63561-max-int",
		flags:      "--max --weights int",
		edges:      "1 2 9007199254740995\n2 3 -5\nx 1 -7\n1 3 2\nx y 6\n4 4 0\n5 5 0\n",
		lastImport: "x y 6",
	},
	{
		// It was migrated from store-format-1. It has had two batches, of which one was removed, and an erasure.
		dir:       "store-format-2",
		generated: "named 300 400",
		edges:     "1 2 -1.5\n2 3 4\n1 3 9\n3 007 2\n007 \"New York\" 6\n4 4 0\n5 5 0\n6 6 0\n",
	},
}

// storeDrill changes a store and a list of its edges alike. Between them, the forest and its
// replacements show the edges, and the cut shows the vertices.
const storeDrill = `
agree() {
	for command in "" "--algo boruvka" "backup -k 9" "cut --at 3"; do
		mstx $command store $FLAGS >got
		mstx $command edges $FLAGS >want
		diff want got
	done
}
printf %s "$EDGES" >edges
[ -z "$GENERATED" ] || mstx gen $GENERATED >>edges
mstx info store
agree
if [ -n "$LAST_IMPORT" ]; then
	echo "$LAST_IMPORT" | mstx import store - --report report.json
	grep '"repeated": true' report.json
fi

printf '2 new 1\n3 new 7\n' | tee -a edges | mstx import store -
printf '1 later 5\nlater new -2\n' | tee -a edges | mstx follow store
printf '1 2\n' | mstx remove store -
printf '2 3 8\n' | mstx import store - --replace
grep -Ev '^(1 2|2 3) ' edges >kept
echo '2 3 8' | cat kept - >edges
agree
`

func TestReleasedStoresOpenAndTakeChanges(t *testing.T) {
	t.Parallel()
	for _, store := range releasedStores {
		t.Run(store.dir, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if err := os.CopyFS(filepath.Join(dir, "store"), os.DirFS(filepath.Join("../../testdata", store.dir))); err != nil {
				t.Fatal(err)
			}
			drill := shell(dir, "set -x"+storeDrill)
			drill.Env = append(drill.Env,
				"FLAGS="+store.flags, "GENERATED="+store.generated, "EDGES="+store.edges, "LAST_IMPORT="+store.lastImport)
			if out, err := drill.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}
