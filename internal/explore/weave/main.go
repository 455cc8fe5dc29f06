// Weave puts many mutants into one source tree, so that scripts/mutants builds it only once.
//
//	weave TREE MUTANT...
//
// Each MUTANT is a folder, named for it, with its versions of some of TREE's files. A function
// that it changes gets a copy of the changed body, which runs instead if LEEWAY_MUTANT has that
// name. Weave prints the names of the mutants that it leaves out, which need builds of their own.
package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: weave TREE MUTANT...")
		os.Exit(2)
	}
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, "weave:", err)
		os.Exit(1)
	}
}

func run(tree string, mutants []string) error {
	woven := map[string][]edit{}
	for _, dir := range mutants {
		edits, ok, err := read(tree, dir)
		if err != nil {
			return err
		}
		if !ok {
			fmt.Println(filepath.Base(dir))
			continue
		}
		for path, list := range edits {
			woven[path] = append(woven[path], list...)
		}
	}
	for path, edits := range woven {
		if err := write(path, edits); err != nil {
			return err
		}
	}
	return nil
}

// read returns the edits of each of tree's files that weave in the mutant of dir.
func read(tree, dir string) (edits map[string][]edit, ok bool, err error) {
	edits, ok = map[string][]edit{}, true
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		path := filepath.Join(tree, name)
		original, err := parseFile(path)
		if err != nil {
			return err
		}
		mutated, err := parseFile(filepath.Join(dir, name))
		if err != nil {
			ok = false // its own build will say why
			return nil
		}
		list, fits := branches(filepath.Base(dir), original, mutated)
		edits[path], ok = list, ok && fits
		return nil
	})
	return edits, ok, err
}

// write edits a file, and gives its package the variable that the branches test.
func write(path string, edits []edit) error {
	s, err := parseFile(path)
	if err != nil {
		return err
	}
	choice := fmt.Sprintf("package %s\n\nimport \"os\"\n\nvar %s = os.Getenv(\"LEEWAY_MUTANT\")\n", s.file.Name, chosen)
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "woven.go"), []byte(choice), 0o600); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(apply(s.text, edits)), 0o600)
}
