package main

import (
	"testing"

	"github.com/leeway/leeway/examples/internal/clitest"
)

var components = clitest.Program(program.Run)

func TestPublicGraphsGiveTheirKnownComponents(t *testing.T) {
	clitest.EachPublicGraph(t, func(t *testing.T, want clitest.Known, args []string) {
		components.VerifyEach(t, want.Matches(t, map[string]float64{"components": want.Components, "largest": want.Largest}), args...)
	})
}

func TestGeneratedGraphsAreConnected(t *testing.T) {
	components.VerifyGenerated(t, func(r clitest.Report) {
		r.Want(t, "components", "1", "largest", "10000", "sequential_work", "9999")
	})
}

func TestDirectionIsIgnoredAndLoneVerticesCount(t *testing.T) {
	const graph = "p sp 7 4\na 1 3 1\na 4 3 1\na 6 2 1\na 7 7 1\n"
	components.WantCSV(t, graph, "vertex,component\n1,1\n2,2\n3,1\n4,1\n5,5\n6,2\n7,7\n")
	components.Verify(t, clitest.File(t, graph)).Want(t, "components", "4", "largest", "3", "work", "3")
	components.Verify(t, clitest.File(t, "p sp 3 0\n")).Want(t, "components", "3", "largest", "1")
}

func TestAComponentsNameIsNoFormula(t *testing.T) {
	components.WantCSV(t, "from,to\n=A1,b\n", "vertex,component\n'=A1,'=A1\nb,'=A1\n")
}
