//go:build linux

package main

import (
	"fmt"
	"log"
	"strings"
	"time"
)

// row formats a row of a table, and logs it as progress.
func row(cells ...any) string {
	var line strings.Builder
	for _, cell := range cells {
		if d, ok := cell.(time.Duration); ok {
			cell = round(d)
		}
		fmt.Fprintf(&line, "| %v ", cell)
	}
	log.Print(line.String())
	return line.String() + "|"
}

func round(d time.Duration) string {
	switch {
	case d < 999*time.Microsecond:
		return fmt.Sprintf("%.3g µs", d.Seconds()*1e6)
	case d < 999*time.Millisecond:
		return fmt.Sprintf("%.3g ms", d.Seconds()*1e3)
	}
	return fmt.Sprintf("%.3g s", d.Seconds())
}

func megabytes(n int64) string { return fmt.Sprintf("%d MB", (n+5e5)/1e6) }

func printTable(rows []string, heads ...string) {
	fmt.Printf("\n| %s |\n|%s\n%s\n", strings.Join(heads, " | "), strings.Repeat("---|", len(heads)), strings.Join(rows, "\n"))
}
