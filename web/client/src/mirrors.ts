import { atLeast, noBytes, textOf } from "./bytes.js";
import { parseKeys, refuseUnknown } from "./digest.js";
import { Rejection, Unavailable } from "./errors.js";
import { type Verifier, verifyRequest } from "./reply.js";
import { bodyOf, type Request } from "./request.js";
import { runInSlices } from "./steps.js";
import type { Answer, Trust } from "./types.js";

export interface ClientOptions extends Trust {
  /** Addresses such as `https://maps.example.org`. The client stays with one until it fails or lies. */
  mirrors: readonly string[];
  /** Sends the requests, in place of the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** How long one mirror may take over a whole reply. The default is 30. */
  timeoutSeconds?: number;
  /** The size of the largest reply that is read, after decompression. The default is 64 MiB. */
  maxBytes?: number;
  /** Told of each mirror that fails or lies, even if another then answers. */
  onFailure?: (error: Rejection | Unavailable) => void;
}

export interface AskOptions {
  signal?: AbortSignal;
}

/** What every client does: it asks each mirror in turn, verifies, and never goes back in version. */
export class Mirrors {
  readonly #verifier: Verifier;
  readonly #options: ClientOptions;
  readonly #mirrors: string[];
  #current = 0;
  #version = 0;

  /** Throws a TypeError for a bad key, option or limit on replies, or if there is no mirror. */
  constructor(options: ClientOptions, verifier: Verifier) {
    refuseUnknown(options, "mirrors", "fetch", "timeoutSeconds", "maxBytes", "onFailure");
    parseKeys(options);
    if (!Array.isArray(options.mirrors) || options.mirrors.length === 0) {
      throw new TypeError("there is no mirror: give a list of addresses as mirrors");
    }
    for (const name of ["timeoutSeconds", "maxBytes"] as const) {
      const limit = options[name];
      if (limit !== undefined && !(limit > 0)) throw new TypeError(`${name} is ${limit}: give a number above 0`);
    }
    this.#verifier = verifier;
    this.#options = { ...options };
    this.#mirrors = options.mirrors.map((mirror) => mirror.replace(/\/+$/, ""));
  }

  /** The newest version verified so far, or 0. No older one is accepted for a question asked from now on. */
  get version(): number {
    return this.#version;
  }

  /** `root` is that of the pages before. A cursor holds only a version's number, which two stores can share. */
  async ask(request: Request, signal?: AbortSignal, root?: string): Promise<Answer> {
    // The floor is that of the moment of asking, since replies overtake each other. A cursor fixes its own version.
    const seen = request.cursor.version ? 0 : this.#version;
    const trust = {
      ...this.#options,
      minVersion: Math.max(this.#options.minVersion ?? 0, seen),
      root: this.#options.root ?? root,
    };
    const failures: Error[] = [];
    const first = this.#current;
    for (let tries = 0; tries < this.#mirrors.length; tries++) {
      const i = (first + tries) % this.#mirrors.length;
      try {
        const reply = await this.#get(this.#mirrors[i], request, signal);
        const answer = await runInSlices(verifyRequest(this.#verifier, reply, request, trust), signal);
        this.#current = i;
        this.#version = Math.max(this.#version, answer.digest.version);
        return answer;
      } catch (error) {
        signal?.throwIfAborted();
        if (!(error instanceof Rejection || error instanceof Unavailable)) throw error;
        if (error instanceof Rejection) error.mirror = this.#mirrors[i];
        failures.push(error);
        this.#options.onFailure?.(error);
      }
    }
    throw failures.find((error) => error instanceof Rejection) ?? failures[0];
  }

  /** Returns the body of a reply that claims to be an answer. */
  async #get(mirror: string, request: Request, signal?: AbortSignal): Promise<Uint8Array> {
    const { fetch = globalThis.fetch, timeoutSeconds = 30, maxBytes = 2 ** 26 } = this.#options;
    signal?.throwIfAborted();
    const controller = new AbortController();
    const abort = (): void => controller.abort(new Error(`it took over ${timeoutSeconds} seconds`));
    const timer = setTimeout(abort, Math.min(timeoutSeconds * 1000, 2 ** 31 - 1));
    signal?.addEventListener("abort", abort);
    let status: number;
    let reply: Uint8Array;
    try {
      const body = bodyOf(request);
      const post = body ? { method: "POST", body, headers: { "Content-Type": "application/geo+json" } } : {};
      // A mirror is not trusted to send the client elsewhere.
      const response = await fetch(mirror + request.text, { ...post, redirect: "error", signal: controller.signal });
      status = response.status;
      reply = await readAll(response, maxBytes);
    } catch (error) {
      const { message = `${error}`, cause } = error as Error;
      throw new Unavailable(mirror, cause instanceof Error ? `${message}: ${cause.message}` : message);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
    if (status === 200) return reply;
    const { proof, detail } = problemOf(reply);
    if (status === 404 && proof) return reply;
    // Control characters would let a mirror forge lines of a log, or steer a terminal.
    const said = typeof detail === "string" ? `: ${detail.slice(0, 300).replace(/\p{C}/gu, " ")}` : "";
    throw new Unavailable(mirror, `status ${status}${said}`, status);
  }
}

async function readAll(response: Response, maxBytes: number): Promise<Uint8Array> {
  // One buffer, since a mirror chooses the size of the chunks, and each would cost far more than its one byte.
  let all = noBytes;
  let size = 0;
  const reader = response.body?.getReader();
  for (let next = await reader?.read(); next?.value; next = await reader?.read()) {
    size += next.value.length;
    if (size > maxBytes) {
      await reader?.cancel();
      throw new Error(`its reply is over ${maxBytes} bytes: lower limit, or raise maxBytes`);
    }
    all = atLeast(all, size);
    all.set(next.value, size - next.value.length);
  }
  return all.subarray(0, size);
}

function problemOf(reply: Uint8Array): { proof?: unknown; detail?: unknown } {
  // JSON.parse has no bound on its memory. So long an object is no error message, and is left to the verifier.
  if (reply.length > 2 ** 16) return { proof: /^\s*\{/.test(textOf(reply.subarray(0, 64))) };
  try {
    return JSON.parse(textOf(reply)) ?? {};
  } catch {
    return {};
  }
}
