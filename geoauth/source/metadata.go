package source

import (
	"cmp"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/metadata/metadatabuild"
)

// maxTextBytes bounds each text that describes a layer.
const maxTextBytes = 10_000

// An Input says how features were read from a file. Its fields are those of an ingest.Layer.
// All of it is signed, and shown in the layer's metadata.
type Input struct {
	Format, CRS, Encoding string
	Notices               []string
	// Fields are the types that the file declares. Such a field exists even if it has no value,
	// and its type widens only if a value does not fit.
	Fields map[string]feature.Type
}

func (o Options) checkTexts() error {
	for _, option := range []struct{ name, text string }{
		{"title", o.Title}, {"description", o.Description}, {"attribution", o.Attribution}, {"license", o.License},
		{"time-property", o.TimeProperty}, {"oneway-property", o.OneWayProperty},
	} {
		if !utf8.ValidString(option.text) {
			return &geoauth.ParamError{Name: option.name, Reason: "is not valid UTF-8: give it in that encoding"}
		}
		if len(option.text) > maxTextBytes {
			return &geoauth.ParamError{Name: option.name, Reason: fmt.Sprintf("has %d bytes: give at most %d", len(option.text), maxTextBytes)}
		}
	}
	return nil
}

func (o Options) metadata() metadatabuild.Options {
	options := metadatabuild.Options{TimeProperty: o.TimeProperty}
	if o.Input != nil {
		options.Declared = o.Input.Fields
	}
	return options
}

// about returns the members of a layer's metadata that the options settle. [geoauth.MetadataResult] reads them.
func (o Options) about(name string) map[string]any {
	about := map[string]any{
		"title":       cmp.Or(o.Title, name),
		"description": o.Description,
		"attribution": o.Attribution,
		"license":     o.License,
	}
	if in := o.Input; in != nil {
		about["input"] = geoauth.InputMetadata{Format: in.Format, CRS: in.CRS, Encoding: in.Encoding, Notices: append([]string{}, in.Notices...)}
	}
	return about
}

// asParamError gives a fault in an option the type that callers can name.
func asParamError(err error) error {
	if fault, ok := errors.AsType[*metadatabuild.OptionError](err); ok {
		return &geoauth.ParamError{Name: fault.Name, Reason: fault.Reason}
	}
	return err
}
