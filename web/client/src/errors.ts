const summaries = {
  altered: "the answer was altered",
  incomplete: "the answer is incomplete",
  "other-question": "this is the answer to another question",
  "other-key": "the digest is signed by another key",
  "bad-signature": "the digest was altered after it was signed",
  "unknown-format": "the digest has an unknown format",
  expired: "the digest has expired",
  "too-old": "the digest is too old",
  future: "the digest was issued in the future",
  "rolled-back": "the data was rolled back",
};

/** Why an answer was rejected. */
export type Reason = keyof typeof summaries;

/** An answer failed verification. The message can be shown to a user, as text. */
export class Rejection extends Error {
  override name = "Rejection";
  /** The mirror that gave the answer, if a client asked for it. */
  mirror?: string;

  constructor(
    readonly reason: Reason,
    detail: string,
  ) {
    super(`${summaries[reason]}: ${detail}`);
  }
}

/** A reply has no proof at all. A mirror may have removed it, or it may be what a verifier printed. */
export class NoProof extends Rejection {
  override message = "the answer has no proof";

  constructor() {
    super("altered", "");
  }
}

/** Bytes do not have the form that their reader expects. In a node that the source signed, that is a {@link Bug}. */
export class Malformed extends Rejection {
  constructor(detail: string) {
    super("altered", detail);
  }
}

/** The verifier failed on data that the source did sign. That is no verdict on the answer or on its mirror. */
export class Bug extends Error {
  override name = "Bug";

  /** `cause` has the stack. */
  constructor(cause: unknown) {
    const detail = cause instanceof Malformed ? "a signed node cannot be read" : `${cause}`;
    super(`a bug in this verifier, or in the program that signed the data: ${detail}`, { cause });
  }
}

/** A mirror gave no answer. Nothing proves the message, which may hold the mirror's own words. */
export class Unavailable extends Error {
  override name = "Unavailable";

  constructor(
    readonly mirror: string,
    detail: string,
    /** The HTTP status, if the mirror was reached and refused. */
    readonly status?: number,
  ) {
    super(`${mirror} gave no answer: ${detail}`);
  }
}

/** Rejects the answer as altered unless the condition holds. */
export function need(condition: unknown, detail: string): asserts condition {
  if (!condition) throw new Rejection("altered", detail);
}

/** Asserts what is true of all that a source signs. In a walk, its failure is a {@link Bug}. */
export function holds(condition: unknown, detail: string): asserts condition {
  if (!condition) throw new Malformed(detail);
}
