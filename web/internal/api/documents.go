package api

const (
	title       = "gisd"
	description = "Geospatial queries whose answers can be verified with the source's public key."
)

// Landing returns the landing page of a server at base.
func Landing(base string) map[string]any {
	link := func(rel, mediaType, path, title string) object {
		return object{"rel": rel, "type": mediaType, "href": base + path, "title": title}
	}
	return object{"title": title, "description": description, "links": []object{
		link("self", JSON, "/", "This document"),
		link("service-desc", OpenAPI, "/api", "The API's definition"),
		link("conformance", JSON, "/conformance", "OGC conformance classes"),
		link("data", JSON, "/collections", "The layers"),
		link("related", "text/plain", "/digest", "The signed digest"),
	}}
}

// Conformance returns the list of the OGC conformance classes.
func Conformance() map[string]any {
	var classes []string
	for _, standard := range []struct {
		name    string
		classes []string
	}{
		{"ogcapi-features-1", []string{"core", "oas30", "geojson"}},
		{"ogcapi-features-3", []string{"queryables", "filter", "features-filter"}},
		{"ogcapi-features-5", []string{"schemas", "core-roles-features", "returnables-and-receivables", "queryables"}},
		{"cql2", []string{
			"cql2-text", "basic-cql2", "advanced-comparison-operators", "case-insensitive-comparison",
			"basic-spatial-functions", "basic-spatial-functions-plus",
		}},
	} {
		for _, class := range standard.classes {
			classes = append(classes, "http://www.opengis.net/spec/"+standard.name+"/1.0/conf/"+class)
		}
	}
	return object{"conformsTo": classes}
}
