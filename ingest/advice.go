package ingest

import (
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
)

// A message that advises a command ends it with "out.EXTENSION FILE". Only a reading knows where
// the file is, so it fills that in, and the command then runs as printed.

// unnamedFile stands for the path of a stream in advice.
const unnamedFile = "FILE"

var adviceEnd = regexp.MustCompile(`\bout(\.[a-z]+) ` + unnamedFile + `\b`)

// An address is how GDAL names the file that is being read.
type address struct {
	path    string   // empty in a stream that is no container
	layer   string   // of a file that has several
	options []string // with which GDAL opens it
}

func fileAddress(path string) address {
	if strings.HasPrefix(path, "-") { // or it would be taken for a flag
		path = "./" + path
	}
	return address{path: path}
}

func (a address) String() string {
	if a.path == "" {
		return unnamedFile
	}
	return a.path
}

func (a address) gunzipped() address { return address{path: "/vsigzip/" + a.String()} }

// inZip puts braces around a zip that GDAL could not find by its extension.
func (a address) inZip(name string) address {
	zip := a.String()
	if !strings.HasSuffix(zip, ".zip") || strings.Count(zip, ".zip") > 1 || strings.HasPrefix(zip, "/vsi") {
		zip = "{" + zip + "}"
	}
	return address{path: "/vsizip/" + zip + "/" + name}
}

// fill completes the commands in a message. A name that would not print as itself is left for the user to type.
func (a address) fill(message string) string {
	if strings.ContainsFunc(a.path+a.layer+strings.Join(a.options, ""), func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }) {
		return message
	}
	return adviceEnd.ReplaceAllStringFunc(message, func(end string) string {
		output := strings.TrimSuffix(end, " "+unnamedFile)
		if strings.EqualFold(filepath.Base(a.path), output) { // never advise writing over the input
			output = "converted" + filepath.Ext(output)
		}
		var words []string
		for _, option := range a.options {
			words = append(words, "-oo", shellWord(option))
		}
		words = append(words, output, shellWord(a.String()))
		if a.layer != "" && !strings.HasPrefix(a.layer, "-") {
			words = append(words, shellWord(a.layer))
		}
		return strings.Join(words, " ")
	})
}

var plainWord = regexp.MustCompile(`^[\w./+:=-]+$`)

// shellWord quotes text as one word of a POSIX shell.
func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// An advisedError is an error with its commands filled in.
type advisedError struct {
	error
	at address
}

func (e advisedError) Error() string { return e.at.fill(e.error.Error()) }

func (e advisedError) Unwrap() error { return e.error }
