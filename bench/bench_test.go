package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A function that has been renamed would silently count as parallel.
func TestTheSerialFunctionsExist(t *testing.T) {
	functions := slices.Clone(helping)
	for _, step := range serialSteps {
		functions = append(functions, step.functions...)
	}
	for _, function := range functions {
		dir, name, _ := strings.Cut(function, ".")
		if !slices.Contains(functionsIn(t, filepath.Join("..", dir)), name) {
			t.Errorf("there is no %s", function)
		}
	}
}

// functionsIn lists a package's functions as a profile names them.
func functionsIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "*.go")) // the pattern is sound
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for _, declaration := range file.Decls {
			function, ok := declaration.(*ast.FuncDecl)
			if !ok {
				continue
			}
			name := function.Name.Name
			if function.Recv != nil {
				receiver := types.ExprString(function.Recv.List[0].Type)
				if strings.HasPrefix(receiver, "*") {
					receiver = "(" + receiver + ")"
				}
				name = receiver + "." + name
			}
			names = append(names, name)
		}
	}
	return names
}
