package web

import (
	"hash/fnv"
	"iter"
	"net/http"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/store"
)

// tagFor returns the ETag of a reply that may not exist: the note's tag with a hash of the URL. Only a reply
// of status 200 carries it, so a client that shows it needs no proof that there is one, and a 304 stays cheap.
func (s *server) tagFor(snap *store.Snapshot, request string) []string {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(request)) // a hash does not fail
	tag := make([]byte, 0, 64)
	tag = append(tag, strings.TrimSuffix(s.tag(snap)[0], `"`)...)
	tag = append(tag, '-')
	tag = strconv.AppendUint(tag, hash.Sum64(), 16)
	tag = append(tag, '"')
	return []string{string(tag)}
}

// listedTags yields each member of an If-Match or If-None-Match header, without its mark of weakness.
// No tag of this server has a comma, so the pieces of one that does match nothing.
func listedTags(header []string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, line := range header {
			for member := range strings.SplitSeq(line, ",") {
				if !yield(strings.TrimPrefix(strings.TrimSpace(member), "W/")) {
					return
				}
			}
		}
	}
}

func lists(header []string, member string) bool {
	for listed := range listedTags(header) {
		if listed == member {
			return true
		}
	}
	return false
}

// listsTag reports whether a header names the tag, which is nil for a reply without one.
func listsTag(header, tag []string) bool {
	return tag != nil && lists(header, strings.TrimPrefix(tag[0], "W/"))
}

// listsVersion reports whether a header names the version with which the tag begins, as a write's may.
func listsVersion(header, tag []string) bool {
	if tag == nil {
		return false
	}
	version, _, ok := strings.Cut(strings.TrimPrefix(tag[0], `W/"`), "-")
	return ok && (lists(header, `"`+version+`"`) || lists(header, version))
}

// holds reports whether the client shows the tag of [server.tagFor], and so whether the reply is known to exist.
func holds(r *http.Request, tag []string) bool { return listsTag(r.Header["If-None-Match"], tag) }

// notModified judges the preconditions of a GET or HEAD in the order of RFC 9110, section 13.2.2, and reports
// whether it has replied, with 304 or 412. Call it only if the status would be 200: an error goes before them.
//
// If-Match compares weakly, against the RFC, or no tag of this server could ever match.
func (s *server) notModified(w http.ResponseWriter, r *http.Request, tag []string) bool {
	match := r.Header["If-Match"]
	if match != nil && !lists(match, "*") && !listsTag(match, tag) && !listsVersion(match, tag) {
		writeProblem(w, http.StatusPreconditionFailed, "the reply no longer has the ETag in If-Match: ask again without it")
		return true
	}
	if !holds(r, tag) && !lists(r.Header["If-None-Match"], "*") {
		return false
	}
	h := w.Header()
	h["Etag"] = tag
	s.allowCaching(h)
	w.WriteHeader(http.StatusNotModified)
	return true
}

// readConditions turns the preconditions of a write into options, which the source judges under its lock.
func (c *write) readConditions() (err error) {
	match := strings.Join(c.r.Header["If-Match"], ",")
	isBatch := c.r.Method == http.MethodPost
	if match == "*" {
		c.options.IfExists = !isBatch // a batch needs its layer anyway
	} else if c.r.Header["If-Match"] != nil {
		c.options.IfVersion, err = parseVersionTag(match)
	}
	if noneMatch := c.r.Header["If-None-Match"]; noneMatch != nil {
		if isBatch || strings.Join(noneMatch, ",") != "*" {
			return &geoauth.ParamError{Name: "If-None-Match", Reason: "must be * in a write, to put a layer or a feature only if it is new"}
		}
		c.options.IfNew = true
	}
	return err
}
