package geoauth

// Hits asks how many features the same [Items] gives, over all its pages. A mirror refuses a count that would take too much work.
type Hits struct {
	Layer    string
	BBox     *Box
	Datetime string
	Filter   string
}

func (q Hits) request() request[HitsResult] {
	return request[HitsResult]{
		path: "/collections/{layer}/items",
		params: params{
			"layer":      q.Layer,
			"bbox":       optional(q.BBox, Box.text),
			"datetime":   q.Datetime,
			"filter":     q.Filter,
			"resultType": "hits",
		},
	}
}

// HitsResult is the result of [Hits].
type HitsResult struct {
	NumberMatched int `json:"numberMatched"`
}
