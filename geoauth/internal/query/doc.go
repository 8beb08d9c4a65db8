// Package query parses the questions that can be proved, and writes their answers. A mirror
// ([Prove]) and a user ([Claim.Check]) run the same walk: one over a store, the other over a proof.
//
// Each query is declared once, in a file question_NAME.go: an [Endpoint], which says where it is
// and what it costs, and a type that holds its parameters and has its walk. The parser here, and the
// server's router, OpenAPI document, limits and metrics, all read [Endpoints].
package query
