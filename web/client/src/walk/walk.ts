import { type Cursor, firstPage, formatCursor } from "../cursor.js";
import type { Node, Proof } from "../proof.js";
import type { Request } from "../request.js";
import type { Feature } from "../types.js";
import { type OpenLayer, ordinal, recordKind } from "./layer.js";

/** One question being answered again, from a proof. */
export class Walk {
  readonly features: Feature[] = [];

  /** `claimed` are the answer's features, whose texts are the proof's payloads. */
  constructor(
    readonly proof: Proof,
    readonly request: Request,
    readonly layer: OpenLayer,
    private readonly version: number,
    private readonly claimed: Feature[],
  ) {}

  /** Appends a record's feature. Taking its texts proves that it is the next that the answer claims. */
  add(record: Node): Feature {
    const [head, geometry] = this.proof.open(record, recordKind).children;
    this.proof.take(head, 41);
    if (!this.request.skipGeometry) this.proof.take(geometry, 42);
    return this.append();
  }

  /** Appends records in the order of their ordinals, each once. */
  addAll(records: Node[]): void {
    const byOrdinal = new Map(records.map((record) => [ordinal(this.proof, record), record]));
    for (const [, record] of [...byOrdinal].sort((a, b) => a[0] - b[0])) this.add(record);
  }

  /** Appends the next claimed feature, whose texts the caller has taken. */
  append(): Feature {
    const { id, properties, geometry } = this.claimed[this.features.length];
    const feature: Feature = { type: "Feature", id, properties, geometry: this.request.skipGeometry ? null : geometry };
    this.features.push(feature);
    return feature;
  }

  cursor(at: Partial<Cursor>): string {
    return formatCursor({ ...firstPage, ...at, version: this.version });
  }
}
