// Questions about the layers of site.js. A test holds them to every route and parameter that a release describes.
// A release is asked only those that it knows, so questions for a new route can be added along with the route.

const europe = "bbox=-10,35,30,60";
const paris = "point=2.35,48.86";

const geometric = [
  "items/1",
  "items?limit=150",
  `items?${europe}&limit=15`,
  "items?bbox=170,-50,-170,70&datetime=2020-01-01T00:00:00Z/..",
  "items?bbox=-140,-50,0,-139,-49,10",
  `locate?${paris}`,
  "locate?point=-140,-50",
  `envelopes?${paris}`,
  `envelopes?${europe}&limit=15`,
  "crossings?from=-10,48&to=40,50&limit=10",
  "crossings?from=2,48&to=3,48.1&line=true",
  "ray?from=-20,47&toward=0,48",
  "ray?from=0,89&toward=0,90",
  `nearest?${paris}`,
  "nearest?point=179.9,-17&k=7",
  `count?${europe}`,
  "count?bbox=100,-60,-100,60",
];

const trips = [
  "from=11.9665,57.7045&to=11.9795,57.6975",
  "from=11.9702,57.7037&to=11.9695,57.7042",
  "from=11.95,57.712&to=11.99,57.69",
  "from=11.97,57.7&to=11.97,57.7",
];
const network = ["connected", "biconnected", "triconnected", "path", "route"]
  .flatMap((query) => trips.map((trip) => `network/${query}?${trip}`))
  .concat(`network/path?${trips[0]}&summary=true`);

const drottninggatan = [
  [11.969, 57.705935],
  [11.970257, 57.70613],
  [11.971449, 57.706311],
];
const line = (coordinates) => ({ type: "LineString", coordinates });
const check = "/collections/roads/network/check";

const of = (layer, paths) => paths.map((path) => ({ request: `/collections/${layer}/${path}` }));

/**
 * Each has a `request` and perhaps a `body`. `missing` is what must be proved not to exist, and `valid` the verdict
 * on a posted line.
 */
const plain = [
  { request: "/collections" },
  { request: "/collections/countries" },
  { request: "/collections/roads" },
  ...["countries", "cities", "rivers", "land"].flatMap((layer) => of(layer, geometric)),
  ...of("roads", network),
  ...of("roads", ["items?bbox=11.96,57.7,11.975,57.705&limit=200", "tiles.json", "tiles/12/2184/1239.mvt"]),
  ...of("countries", ["tiles.json", "tiles/0/0/0.mvt", "tiles/3/4/2.mvt", "tiles/3/1/5.mvt"]),
  ...of("cities", ["tiles/1/1/0.mvt"]),
  ...of("rivers", ["tiles/2/2/1.mvt"]),
  { request: `${check}?tolerance=5`, body: line(drottninggatan), valid: true },
  { request: check, body: line(drottninggatan.toReversed()), valid: false },
  {
    request: check,
    body: { type: "Feature", properties: {}, geometry: line([drottninggatan[0], [12, 58]]) },
    valid: false,
  },

  { request: "/collections/nowhere", missing: "layer" },
  { request: `/collections/nowhere/locate?${paris}`, missing: "layer" },
  { request: "/collections/nowhere/tiles/0/0/0.mvt", missing: "layer" },
  { request: "/collections/cities/items/way%2F0", missing: "feature" },
  { request: `/collections/rivers/network/route?${trips[0]}`, missing: "network" },
  { request: "/collections/rivers/network/check", body: line(drottninggatan), missing: "network" },
  { request: "/collections/land/tiles.json", missing: "tileset" },
  { request: "/collections/land/tiles/0/0/0.mvt", missing: "tileset" },
  { request: "/collections/countries/tiles/9/0/0.mvt", missing: "tile" },
];

// Every route takes these two. The layers that are left out would only repeat the others.
const withoutGeometry = plain
  .filter(({ request }) => !/\/(rivers|land)\//.test(request))
  .map((question) => {
    const separator = question.request.includes("?") ? "&" : "?";
    return { ...question, request: `${question.request}${separator}skipGeometry=true&f=json` };
  });

/** Returns the questions for a store that has had that many rounds of edits. */
export function questions(rounds) {
  const edited = [1, 2].flatMap((round) => {
    const done = round <= rounds;
    return [
      { request: `/collections/cities/items/added%2F${round}`, missing: done ? undefined : "feature" },
      { request: `/collections/cities/items/${2 + round}`, missing: done ? "feature" : undefined },
    ];
  });
  return [...plain, ...withoutGeometry, ...edited];
}
