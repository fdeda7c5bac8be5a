package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// format is a value of --output.
type format string

const (
	textFormat format = "text"
	jsonFormat format = "json"
)

// console is where a command reads and writes. Results go to stdout. Problems go to stderr,
// or with --output json into the one object on stdout.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	format         format
	warnings       diag.List
}

// outcome starts every object that --output json prints.
type outcome struct {
	OK       bool      `json:"ok"`
	Problems diag.List `json:"problems"`
	Warnings diag.List `json:"warnings"`
}

func (c *console) outcome(problems diag.List) outcome {
	return outcome{OK: len(problems) == 0, Problems: append(diag.List{}, problems...), Warnings: append(diag.List{}, c.warnings...)}
}

// bindOutput adds --output, for a command whose usual format has that name.
func (c *console) bindOutput(command *cobra.Command, usual format) {
	bindChoice(command, &c.format, "output", "o", "what to print", usual, jsonFormat)
}

// print writes a command's result in the chosen format.
func (c *console) print(result any, text string) error {
	if c.format == jsonFormat {
		return c.printJSON(result)
	}
	_, err := io.WriteString(c.stdout, printable(text))
	return err
}

// conclude prints a result that is worth having although the command may have failed. In JSON, it holds the problems itself.
func (c *console) conclude(result any, text string, problems diag.List) error {
	if err := c.print(result, text); err != nil || len(problems) == 0 {
		return err
	}
	if c.format == jsonFormat {
		return errReported
	}
	return problems
}

var errReported = errors.New("the problems have been printed")

func (c *console) printJSON(result any) error {
	encoder := json.NewEncoder(c.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(result)
}

func (c *console) note(text string) {
	_, _ = fmt.Fprintln(c.stderr, printable(text)) // there is nowhere left to report it
}

func (c *console) warn(warnings diag.List) {
	c.warnings = append(c.warnings, warnings...)
	if c.format != jsonFormat {
		for _, w := range warnings {
			c.note("warning: " + w.String())
		}
	}
}

func (c *console) fail(err error) {
	if errors.Is(err, errReported) {
		return
	}
	problems, ok := errors.AsType[diag.List](err)
	if !ok {
		problems = diag.List{{Cause: err.Error()}}
	}
	if c.format == jsonFormat && c.printJSON(c.outcome(problems)) == nil {
		return
	}
	c.note(problems.Error())
	if len(problems) > 1 {
		c.note(fmt.Sprintf("%d problems", len(problems)))
	}
}

// printable keeps what a user wrote from being taken for a terminal's commands.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// choice is a flag that takes one of a few words.
type choice[Word ~string] struct {
	chosen *Word
	words  []string
}

func bindChoice[Word ~string](command *cobra.Command, chosen *Word, name, shorthand, usage string, words ...Word) {
	flag := &choice[Word]{chosen: chosen}
	for _, word := range words {
		flag.words = append(flag.words, string(word))
	}
	command.Flags().VarP(flag, name, shorthand, usage)
	must(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(flag.words, cobra.ShellCompDirectiveNoFileComp)))
}

func (c *choice[Word]) String() string { return "" }
func (c *choice[Word]) Type() string   { return strings.Join(c.words, "|") }

func (c *choice[Word]) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return errors.New(diag.Suggest(word, c.words))
	}
	*c.chosen = Word(word)
	return nil
}
