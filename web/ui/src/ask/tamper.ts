import type { Feature } from "@geoauth/client";

interface Reply {
  features: Feature[];
  result: Record<string, unknown>;
}

/** Plays a dishonest mirror between the network and the verifier. */
export class Forger {
  /** What it did to the first reply. */
  deed = "";

  readonly fetch = async (url: string, init: RequestInit): Promise<Response> => {
    const response = await fetch(url, init);
    if (!response.ok) return response;
    const reply: Reply = await response.json();
    const deed = forge(reply);
    this.deed ||= deed;
    return Response.json(reply);
  };
}

function forge({ features, result }: Reply): string {
  const fact = Object.keys(result).find((name) => typeof result[name] === "boolean");
  if (features.length > 1) {
    features.pop();
    return `dropped the last of ${features.length + 1} features`;
  }
  if (features.length === 1) {
    const was = features[0].properties?.name;
    features[0].properties = { ...features[0].properties, name: was === "Atlantis" ? "Utopia" : "Atlantis" };
    return typeof was === "string" ? `renamed ${was} to ${features[0].properties.name}` : "gave the feature a name";
  }
  if (fact) {
    result[fact] = !result[fact];
    return `changed “${fact}” to ${result[fact]}`;
  }
  features.push({ type: "Feature", id: 0, properties: {}, geometry: { type: "Point", coordinates: [0, 0] } });
  return "added a feature that does not exist";
}
