import { checkInScript } from "./ed25519.js";
import { type AskOptions, type ClientOptions, Mirrors } from "./mirrors.js";
import { queries } from "./queries/index.js";
import { pageOf, type Request, requestOf } from "./request.js";
import { webCryptoOr } from "./signature.js";
import type { Answer, Question } from "./types.js";
import { wrapQuestion } from "./wrap.js";

const maxPagedVersions = 1024;

/** Asks the mirrors of one source, and returns only what it has verified. */
export class Client {
  readonly #mirrors: Mirrors;
  /** The root of each version from which a cursor was handed over, for callers who turn the pages themselves. */
  readonly #pagedRoots = new Map<number, string>();

  /** Throws a TypeError for a bad key, option or limit on replies, or if there is no mirror. */
  constructor(options: ClientOptions) {
    this.#mirrors = new Mirrors(options, { table: queries, checkSignature: webCryptoOr(checkInScript) });
  }

  /** The newest version verified so far, or 0. No older one is accepted for a question asked from now on. */
  get version(): number {
    return this.#mirrors.version;
  }

  /**
   * Returns the verified answer, from the first mirror that gives one. If none does, it throws a `Rejection` if any
   * answer was rejected, and otherwise `Unavailable`. A `Bug` is thrown at once, and counts against no mirror.
   * A question that is an object may have coordinates as maps give them, beyond ±180.
   */
  async ask<const Q extends Question | string>(question: Q, { signal }: AskOptions = {}): Promise<Answer<Q>> {
    return (await this.#ask(requestOnEarth(question), signal)) as Answer<Q>;
  }

  /** Yields the answer and every page after it, all of one version. */
  async *pages<const Q extends Question | string>(
    question: Q,
    { signal }: AskOptions = {},
  ): AsyncGenerator<Answer<Q>, void> {
    let root: string | undefined;
    let request: Request | undefined = requestOnEarth(question);
    while (request) {
      const page: Answer = await this.#ask(request, signal, root);
      root = page.digest.root;
      request = page.next ? pageOf(queries, request, page.next) : undefined;
      yield page as Answer<Q>;
    }
  }

  async #ask(request: Request, signal?: AbortSignal, root?: string): Promise<Answer> {
    const roots = this.#pagedRoots;
    const answer = await this.#mirrors.ask(request, signal, root ?? roots.get(request.cursor.version));
    if (answer.next) roots.set(answer.digest.version, answer.digest.root);
    if (roots.size > maxPagedVersions) roots.delete(Math.min(...roots.keys()));
    return answer;
  }
}

/** Only a question that is refused as it stands is wrapped, so no valid one changes by a bit. */
function requestOnEarth(question: Question | string): Request {
  try {
    return requestOf(queries, question);
  } catch (error) {
    if (typeof question === "string") throw error;
    return requestOf(queries, wrapQuestion(question));
  }
}
