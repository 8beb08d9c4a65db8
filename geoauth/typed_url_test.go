package geoauth

import (
	"net/url"
	"testing"
)

func TestAFilterMayBeTypedAsItIs(t *testing.T) {
	for typed, want := range map[string]string{
		`name = 'New York'`:            `name = 'New York'`,
		`name LIKE '%20%' OR a = 1e+3`: `name LIKE '%20%' OR a = 1e+3`,
		`name='B&B+#1'`:                `name='B&B+#1'`,
		`"a&b"='it''s' AND c = 'o\'&'`: `"a&b"='it''s' AND c = 'o\'&'`,
		`name='100%'`:                  `name='100%'`,
		`name%3D%27New+York%27`:        `name='New York'`,
		`name%20%3D%20'New%20York%26'`: `name = 'New York&'`,
		`name='New%20York'`:            `name='New York'`,
		`name+=+'New+York'`:            `name = 'New York'`,
		`a>1+AND+b<2`:                  `a>1 AND b<2`,
	} {
		_, q, err := ParseURL("http://maps.example/collections/a/items?bbox=0,0,1,1&filter="+typed+"&limit=5", nil)
		if err != nil {
			t.Errorf("%s: %v", typed, err)
		} else if got := q.String(); got != "/collections/a/items?bbox=0,0,1,1&filter="+url.QueryEscape(want)+"&limit=5" {
			t.Errorf("%s is read as %s", typed, got)
		}
	}
}
