package reports_test

import (
	"context"
	"io"
	"log"
	"os"

	"dslsim/channel"
	"dslsim/parametric/dsl"
	"dslsim/reports"
)

func ExampleRun_WriteData() {
	m, _ := channel.NewModel(1, 2)
	m.Budget[0], m.Noise, m.DeltaNoise = 2, []float64{1, 1}, []float64{4, 0}
	path, err := dsl.Trace(context.Background(), m, 0, 1, nil)
	if err != nil {
		log.Fatal(err)
	}
	run := reports.Run{Path: path}
	err = run.WriteData(func(name string, write func(io.Writer) error) error {
		if name == "transitions.csv" {
			return write(os.Stdout)
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// lambda,user,tone,from,to
	// 0.5,1,1,on,off
}
