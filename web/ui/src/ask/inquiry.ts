// What passes between the tools, the asker and the panel.

import type { Feature } from "@geoauth/client";
import type { Geometry } from "geojson";
import type { Described } from "../catalog.js";
import type { Asked, Part } from "./part.js";

/** What the user has chosen, beside the places. */
export interface Setting {
  layer: Described;
  /** The layers that are drawn. */
  shown: Described[];
  filter?: string;
  profile?: string;
  /** That of a check, in metres. */
  tolerance: number;
  metersPerPixel(latitude: number): number;
}

/** Questions that are asked together, and answered from one version. */
export interface Inquiry {
  questions: Asked[];
  /** The question's own outline. */
  sketch?: Geometry[];
  /** Words the answers, a part for each question. None of them is about something that does not exist. */
  report(parts: Part[]): Report;
}

/** An answer as it is listed, and saved. */
export interface Listing {
  part: Part;
  /** The default is the part's features. */
  rows?: Feature[];
  /** The distance of each row. */
  meters?: number[];
}

/** What verified answers mean. */
export interface Report {
  /** Replaces the title "Verified", where that alone would be taken for good news or for the whole. */
  caution?: string;
  summary: string;
  facts?: [string, string][];
  notes?: string[];
  listings: Listing[];
  /** What is drawn as the answer. The default is the features of the listings. */
  found?: (Geometry | null)[];
  /** Replaces the question's outline. */
  sketch?: Geometry[];
  faults?: Geometry[];
  /** What must come into view. */
  reveal?: (Geometry | null)[];
}
