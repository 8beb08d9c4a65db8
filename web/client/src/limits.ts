// The bounds that make a forged reply cheap to reject. docs/proof.md says why no true reply meets them.

/** Of an answer, and of its member `proof`. */
export const maxMembers = 64;
/** The bytes of an answer's links. */
export const maxLinks = 2 ** 20;
/** It is added to every bound that grows with a size, so that none applies to a small reply. */
export const allowance = 2 ** 20;

// The bytes of reply that each step of its proof must come with.
export const bytesPerHashed = 16;
export const bytesPerRepeated = 8;
