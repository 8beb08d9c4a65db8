// Package geoauth verifies the answers of gisd servers.
//
// A source signs one [Digest] over its layers. A mirror, which nobody need
// trust, answers a [Query] with GeoJSON and a proof. [Verify] checks, with the
// source's public key alone, that the answer is correct, complete and fresh,
// and [Client] asks and verifies in one call.
//
// Most programs write a [Question] as a struct, such as [Locate] or [Route], and
// give it to [Ask], [Pages] or [VerifyAnswer], which return a typed result. A
// question that comes as a URL goes through [ParseQuery], and its result is JSON.
//
// Verification shows that an answer follows from what the source signed. It
// cannot show that the source's data is true, and until a digest expires a
// mirror may keep answering from it: see [Trust] for how to ask for more.
package geoauth
