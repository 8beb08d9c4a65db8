// Package store keeps the signed versions of a source's layers in a folder, and proves answers from them.
//
// The folder holds a small file, head, and immutable files named objects/SHA256. The head is the line
// "gisd store 1" and a signed digest. The digest names a manifest, and the manifest names the segments of
// every layer. So the signature covers the size and the hash of each file, and a copy can be checked
// whatever carried it.
//
// Any number of processes may read a store while one writes. A [Tx] puts its objects on disk, replaces the
// head atomically, and only then removes what the new head does not use: a crash leaves the old version or
// the new one. A [Snapshot] is one version, and stays readable until it is released, whatever is written
// or removed meanwhile.
//
// A Store holds no key and checks no signature. Opening it maps the segments without reading them, so
// damage within one shows when a query meets it, when a user rejects the answer, or in an [Audit].
// A [Follower] keeps a store level with an [Upstream] that it does not trust. Where it can, it
// fetches packs, from which it rebuilds the objects.
package store
