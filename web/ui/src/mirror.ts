import { Client, type ClientOptions } from "@geoauth/client";

/** The server of this page. Whichever client asks it, no version is accepted that is older than one seen before. */
export class Mirror {
  readonly #key: string;
  #floor = 0;
  #client: Client;

  constructor(key: string) {
    this.#key = key;
    this.#client = this.connect();
  }

  readonly ask: Client["ask"] = (question, options) => this.#client.ask(question, options);
  readonly pages: Client["pages"] = (question, options) => this.#client.pages(question, options);

  /** Returns a client whose requests go through a function of the caller's. Tell `saw` of what it verifies. */
  connect(fetch?: ClientOptions["fetch"]): Client {
    const minVersion = Math.max(this.#floor, this.#client?.version ?? 0);
    return new Client({ mirrors: [new URL(".", location.href).href], key: this.#key, minVersion, fetch });
  }

  saw(version: number): void {
    if (version <= Math.max(this.#floor, this.#client.version)) return;
    this.#floor = version;
    this.#client = this.connect();
  }
}
