module github.com/geoauth/gisd

go 1.26.0

require github.com/go-json-experiment/json v1.27.2

require golang.org/x/mod v0.44.0

require golang.org/x/text v0.45.0 // indirect
