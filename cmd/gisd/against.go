package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"

	"github.com/geoauth/gisd/geoauth"
)

// verifyAgainst holds each saved answer against a server's history. q, unless it is nil, is the question that they must answer.
func verifyAgainst(ctx context.Context, address string, files []string, q *geoauth.Query, trust geoauth.Trust) (failure error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || strings.ContainsAny(address, "?#") {
		return usagef("--against must be the address of a source or a mirror, such as https://maps.example.org")
	}
	client := &geoauth.Client{Mirrors: []string{address}, Trust: trust}
	for _, file := range files {
		c, held, err := confirmFile(ctx, client, file, q)
		if err != nil {
			failure = errReported
		}
		if _, err := fmt.Println(oneLine(file + ": " + confirmation(c, err) + held)); err != nil {
			return err
		}
		if errors.Is(err, geoauth.ErrRewritten) {
			if err := printConflict(os.Stdout, c); err != nil {
				return err
			}
		}
	}
	return failure
}

// confirmFile also words what the file holds, as [verifyFile] does.
func confirmFile(ctx context.Context, client *geoauth.Client, path string, q *geoauth.Query) (*geoauth.Confirmation, string, error) {
	reply, err := readInput(path)
	if err != nil {
		return nil, "", err
	}
	// All pages are of one state, so the first stands for them.
	pages := splitPages(reply)
	c, outcome := client.Confirm(ctx, pages[0])
	if c == nil {
		return nil, "", outcome
	}
	held, err := extentOf(c.Saved, pages, whenSigned(client.Trust.Keys))
	if err != nil {
		return nil, "", err
	}
	if q != nil && (q.String() != c.Saved.Query.String() || !bytes.Equal(q.Body(), c.Saved.Query.Body())) {
		return nil, "", fmt.Errorf("%w: it answers %.200s", geoauth.ErrOtherQuestion, c.Saved.Query)
	}
	return c, behind(c.Saved) + held + uncompared(c.Saved, q), outcome
}

// confirmation words the outcome for one file.
func confirmation(c *geoauth.Confirmation, err error) string {
	if c == nil {
		return refusal(err)
	}
	saved := fmt.Sprintf("%s, %s", c.Saved.Query, describeAnswer(c.Saved))
	switch {
	case errors.Is(err, geoauth.ErrRewritten):
		return fmt.Sprintf("conflict: %s: %v", saved, err)
	case err != nil:
		return fmt.Sprintf("not confirmed: %s: %v", saved, err)
	case !c.Whole && c.Saved.Next != "":
		return fmt.Sprintf("verified %s; the history of %s gives the same first page. The rest of that state was indexed again, and cannot be compared",
			saved, describe(c.Today.Digest))
	case !c.Whole:
		return fmt.Sprintf("verified %s; the history of %s gives the same answer. The rest of that state was indexed again, and cannot be compared",
			saved, describe(c.Today.Digest))
	}
	return fmt.Sprintf("verified %s; its state is in the history of %s", saved, describe(c.Today.Digest))
}

// printConflict prints the two statements, each as its question, its answer and its signed digest.
func printConflict(w io.Writer, c *geoauth.Confirmation) error {
	var text strings.Builder
	statement := func(title string, a *geoauth.Answer) {
		note, _ := a.Signed()
		fmt.Fprintf(&text, "\n%s: %s\n", title, oneLine(a.Query.String()))
		fmt.Fprintf(&text, "    %s\n", oneLine(fmt.Sprintf("%.2000s", a.JSON())))
		for line := range strings.SplitSeq(strings.TrimSpace(string(note)), "\n") {
			fmt.Fprintf(&text, "    %s\n", oneLine(line))
		}
	}
	statement("The source signed then", c.Saved)
	statement("The source signs today", c.Today)
	text.WriteString("\nAs evidence, keep the file, and save the answer to the second question with `gisd query --save`.\n")
	_, err := io.WriteString(w, text.String())
	return err
}

// describeAnswer names the digest of an answer, and its state if it is about the past.
func describeAnswer(a *geoauth.Answer) string {
	const milliseconds = "2006-01-02T15:04:05.000Z"
	if a.State == nil {
		return describe(a.Digest)
	}
	until := "and still current"
	if u := a.State.Until; u != nil {
		until = fmt.Sprintf("until version %d at %s", u.Version, u.Time.Format(milliseconds))
	}
	return fmt.Sprintf("the state from version %d at %s %s, under %s", a.State.Version, a.State.Time.Format(milliseconds), until, describe(a.Digest))
}
