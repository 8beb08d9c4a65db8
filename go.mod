module github.com/geoauth/gisd

go 1.26.0

require github.com/go-json-experiment/json v1.27.2

require (
	github.com/klauspost/compress v1.21.0
	golang.org/x/mod v0.44.0
	golang.org/x/text v0.45.0
)

require github.com/golang/geo v0.0.0-20230421003525-6adc56603217
