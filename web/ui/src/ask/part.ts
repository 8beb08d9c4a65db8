import { type Answer, type Client, type Feature, type Question, type Results, Unavailable } from "@geoauth/client";
import type { Mirror } from "../mirror.js";

/** A question about one layer. */
export type Asked = Extract<Question, { layer: string }>;

/** Pages are followed until they hold this many more features, and then only if the user asks. */
export const batchFeatures = 10_000;
/** A page may be empty, so their number has a bound too. */
const batchPages = 30;

/** One question, with the pages of its answer that have verified so far. */
export class Part {
  readonly pages: Answer[] = [];
  /** The bytes that each page was verified from. */
  readonly replies: Blob[] = [];
  /** Of a partial answer, the proved number of features in the whole, if the server could count them. */
  total?: number;
  readonly #client: Client;
  #chunks: BlobPart[] = [];

  constructor(
    readonly mirror: Mirror,
    readonly question: Asked,
    send: (url: string, init: RequestInit) => Promise<Response> = (url, init) => fetch(url, init),
  ) {
    this.#client = mirror.connect(async (url, init) => this.#record(await send(url, init)));
  }

  get isWhole(): boolean {
    return !this.pages.at(-1)?.next;
  }

  get features(): Feature[] {
    const features = this.pages.flatMap((page) => page.features);
    if (this.question.query !== "crossings") return features;
    // Its pages are of edges, so a feature may be on several.
    return [...new Map(features.map((feature) => [`${feature.id}`, feature])).values()];
  }

  /** The result of a page. The caller knows which query it asked, and that nothing is missing. */
  result<K extends keyof Results>(page = 0): Results[K] {
    return this.pages[page].result as Results[K];
  }

  /** Gets the next batch of pages. */
  async advance(signal: AbortSignal): Promise<void> {
    let features = 0;
    for (let pages = 0; pages < batchPages && features < batchFeatures; pages++) {
      const cursor = this.pages.at(-1)?.next;
      const question = (cursor ? { ...this.question, cursor } : this.question) as Question;
      const page = await this.#client.ask(question, { signal });
      this.pages.push(page);
      this.replies.push(new Blob(this.#chunks));
      this.mirror.saw(page.digest.version);
      if (!page.next) return;
      features += page.features.length;
    }
    this.total ??= await this.#count(signal);
  }

  async #count(signal: AbortSignal): Promise<number | undefined> {
    if (this.question.query !== "items") return undefined;
    try {
      const { result, digest } = await this.#client.ask({ ...this.question, resultType: "hits" }, { signal });
      return digest.root === this.pages[0].digest.root ? result?.numberMatched : undefined;
    } catch (error) {
      if (error instanceof Unavailable) return undefined; // a count that is too much work is refused
      throw error;
    }
  }

  /** Copies a reply as the client reads it, so that the client's bound on its size holds for the copy. */
  #record({ body, status }: Response): Response {
    const chunks: BlobPart[] = [];
    this.#chunks = chunks;
    const tap = new TransformStream({
      transform(chunk, next) {
        chunks.push(chunk);
        next.enqueue(chunk);
      },
    });
    return new Response(body?.pipeThrough(tap), { status });
  }
}
