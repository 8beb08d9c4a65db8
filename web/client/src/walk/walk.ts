import { type Cursor, firstPage, formatCursor } from "../cursor.js";
import { KindGeometry, KindHead, KindRecord } from "../format.js";
import type { Node, Proof } from "../proof.js";
import type { Evidence } from "../query.js";
import type { Feature } from "../types.js";
import type { Found, History } from "./history.js";
import { type OpenLayer, ordinal } from "./layer.js";

/** One question about a layer being answered again, from a proof. */
export class Walk {
  readonly proof: Proof;
  /** The digest's version. */
  readonly version: number;
  /** The features proved so far. */
  readonly features: Feature[] = [];
  readonly #claimed: Evidence["claimed"];

  constructor(
    evidence: Evidence,
    readonly layerName: string,
    readonly layer: OpenLayer,
    readonly skipGeometry: boolean,
    /** Present if the question is about the past. `layer` is then that state. */
    readonly past?: { history: History; state: Found },
  ) {
    this.proof = evidence.proof;
    this.version = evidence.digest.version;
    this.#claimed = evidence.claimed;
  }

  /** Appends a record's feature. Taking its texts proves that it is the next that the answer claims. */
  add(record: Node): Feature {
    const [head, geometry] = this.proof.open(record, KindRecord).children;
    this.proof.take(head, KindHead);
    if (!this.skipGeometry) this.proof.take(geometry, KindGeometry);
    return this.append();
  }

  /** Appends records in the order of their ordinals, each once. */
  addAll(records: Node[]): void {
    const byOrdinal = new Map(records.map((record) => [ordinal(this.proof, record), record]));
    const sorted = [...byOrdinal].sort(([a], [b]) => a - b);
    for (const [, record] of sorted) this.add(record);
  }

  /** Appends the next claimed feature, whose texts the caller has taken. */
  append(): Feature {
    const { id, properties, geometry } = this.#claimed(this.features.length);
    const feature: Feature = { type: "Feature", id, properties, geometry: this.skipGeometry ? null : geometry };
    this.features.push(feature);
    return feature;
  }

  /** The `next` of a page that ends here. */
  cursor(at: Partial<Cursor>): string {
    return formatCursor({ ...firstPage, ...at, version: this.version });
  }
}
