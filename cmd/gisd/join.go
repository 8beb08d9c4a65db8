package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

// A joiner streams pages as one FeatureCollection. It closes the document only after the last page,
// so no JSON reader can take a part for the whole.
type joiner struct {
	out             io.Writer
	pages, features int
	lists           map[string][]json.RawMessage // the arrays in the results so far, joined
	printed         map[string]bool              // by id. Only crossings need it: each page repeats the features of its edges
}

func (j *joiner) add(a *geoauth.Answer) error {
	var page struct {
		Features []json.RawMessage
		Result   map[string]json.RawMessage
	}
	if err := json.Unmarshal(a.JSON(), &page); err != nil {
		return err
	}
	j.pages++
	if j.pages == 1 {
		j.lists = map[string][]json.RawMessage{}
		j.printed = map[string]bool{}
		fmt.Fprint(j.out, `{"type":"FeatureCollection","features":[`)
	}
	for i, text := range page.Features {
		id := string(a.Features[i].ID)
		if j.printed[id] {
			continue
		}
		if page.Result["edges"] != nil {
			j.printed[id] = true
		}
		j.features++
		if j.features > 1 {
			fmt.Fprint(j.out, ",")
		}
		if _, err := j.out.Write(text); err != nil {
			return err
		}
	}
	result := map[string]any{}
	for name, value := range page.Result {
		var list []json.RawMessage
		result[name] = value
		if json.Unmarshal(value, &list) == nil && len(list) > 0 {
			j.lists[name] = append(j.lists[name], list...)
		}
	}
	if a.Next != "" {
		return nil
	}
	for name, list := range j.lists {
		result[name] = list
	}
	var state string
	if a.State != nil {
		state = `,"state":` + string(feature.Member(a.JSON(), "state"))
	}
	text, err := json.Marshal(result)
	if err == nil {
		_, err = fmt.Fprintf(j.out, `],"numberReturned":%d,"result":%s%s}`+"\n", j.features, text, state)
	}
	return err
}
