// Child runs the cell that its argument gives in JSON, and prints the result in JSON. A run never
// ends its goroutines, so each needs a process.
package main

import (
	"encoding/json"
	"log"
	"os"

	"github.com/leeway/leeway/bench/cores/internal/cell"
)

func main() {
	log.SetFlags(0)
	var spec cell.Spec
	if err := json.Unmarshal([]byte(os.Args[1]), &spec); err != nil {
		log.Fatal(err)
	}
	result, err := cell.Run(spec)
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(result)
	}
	if err != nil {
		log.Fatal(err)
	}
}
