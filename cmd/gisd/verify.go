package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

func verifyCommand() *cobra.Command {
	var f trustFlags
	var request, against string
	var data dataFlags
	c := &cobra.Command{
		Use:   "verify FILE... --pub PUB",
		Short: "Verify saved answers offline",
		Long: "Verifies each FILE, or standard input for -, and prints one line for each. Without --request, an answer\n" +
			"is held against the question that it names itself: check that the line shows the one you meant.\n" +
			"A file of several pages, as `gisd query --all --save` writes it, must be one whole answer.",
		Example: "  gisd verify answer.json --pub source.pub --request '/collections/counties/locate?point=-73.98,40.75'",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(c *cobra.Command, files []string) (failure error) {
			q, err := expectedQuery(c, request, &data)
			if err != nil {
				return err
			}
			trust, err := f.load(c)
			if err != nil {
				return err
			}
			if c.Flags().Changed("against") {
				return verifyAgainst(c.Context(), against, files, q, trust)
			}
			for _, file := range files {
				verdict, err := verifyFile(file, q, trust)
				if err != nil {
					verdict = refusal(err)
					failure = errReported
				}
				if _, err := fmt.Println(oneLine(file + ": " + verdict)); err != nil {
					return err
				}
			}
			return failure
		},
	}
	f.register(c)
	c.Flags().StringVar(&request, "request", "", "the question that must have been answered, as `PATH?QUERY` or a URL")
	c.Flags().StringVar(&against, "against", "", "show that each answer's state is in the history that the server at `URL` holds today")
	data.register(c, "the `FILE` that was posted with --request")
	return c
}

// expectedQuery returns the question that --request names, or nil without the flag.
func expectedQuery(c *cobra.Command, request string, data *dataFlags) (q *geoauth.Query, err error) {
	if !c.Flags().Changed("request") {
		if data.file != "" {
			return nil, usagef("--data needs --request")
		}
		return nil, nil
	}
	body, err := data.body(request)
	if err != nil {
		return nil, err
	}
	q, err = parseRequest(request, body)
	if err != nil {
		return nil, usagef("--request: %w", err)
	}
	return q, nil
}

func verifyFile(path string, q *geoauth.Query, trust geoauth.Trust) (verdict string, err error) {
	text, err := readInput(path)
	if err != nil {
		return "", err
	}
	pages := splitPages(text)
	// A file that is older than the user wants was not rolled back, so its version is judged apart.
	minVersion := trust.MinVersion
	trust.MinVersion = 0
	var answer *geoauth.Answer
	if q == nil {
		answer, err = geoauth.VerifyAnyQuestion(pages[0], trust)
	} else {
		answer, err = geoauth.Verify(pages[0], q, trust)
	}
	if err != nil {
		return "", err
	}
	held, err := extentOf(answer, pages, func([]byte) geoauth.Trust { return trust })
	if err != nil {
		return "", err
	}
	if answer.Digest.Version < minVersion {
		return "", fmt.Errorf("the answer is from version %d, and --min-version asks for %d or later", answer.Digest.Version, minVersion)
	}
	return fmt.Sprintf("verified %s, %s", answer.Query, describeAnswer(answer)) + behind(answer) + held + uncompared(answer, q), nil
}

// extentOf verifies the pages after the first, and words how much of an answer the file holds.
func extentOf(first *geoauth.Answer, pages [][]byte, trustFor pageTrust) (string, error) {
	isPart := first.Next != "" || first.Query.Version() != 0
	switch {
	case len(pages) > 1 || isPart && isMarkedWhole(pages[0]):
		features, err := verifyRest(first, pages[1:], trustFor)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("; the whole answer, %s in %d pages", plural(features, "feature"), len(pages)), nil
	case first.Missing != "":
		return "; " + absence(first), nil
	case first.Next != "":
		return "; this is only one page of the answer, and more pages follow", nil
	case isPart:
		return "; this is only one page of the answer, its last", nil
	case feature.Member(first.Result, "more") != nil:
		return "; " + cutByK, nil
	}
	return "", nil
}

// uncompared says so if a part of the question is neither shown in the line nor held against an expected one.
func uncompared(a *geoauth.Answer, expected *geoauth.Query) string {
	if expected != nil || a.Query.Body() == nil {
		return ""
	}
	return "; it answers for the body in its own proof.body, which --request with --data would compare with yours"
}

// refusal words a file's failure. The stack of a bug goes to standard error.
func refusal(err error) string {
	switch {
	case errors.Is(err, geoauth.ErrBug):
		fmt.Fprintln(os.Stderr, err)
		return "not checked: " + geoauth.ErrBug.Error()
	case errors.Is(err, geoauth.ErrNoProof):
		return "rejected: the file has no proof; `gisd query` prints an answer without it, so use its --save, or save the server's own reply"
	}
	return "rejected: " + err.Error()
}

func describe(d geoauth.Digest) string {
	return fmt.Sprintf("version %d of %s, issued %s", d.Version, d.Name, d.Issued.Format(time.RFC3339))
}

// absence words what is missing. For a road or a profile, the proved detail says which end, or which names there are.
func absence(a *geoauth.Answer) string {
	var problem struct{ Detail string }
	if (a.Missing == "road" || a.Missing == "profile" || a.Missing == "history") && json.Unmarshal(a.JSON(), &problem) == nil {
		return "it is proved that " + problem.Detail
	}
	return "it is proved that there is no such " + a.Missing
}
