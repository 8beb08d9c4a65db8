// Package source is the party that holds the data and the signing key: features go in, and a signed
// version of a store comes out.
package source
