module github.com/geoauth/gisd

go 1.26
