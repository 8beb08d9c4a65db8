import { type Paging, paging } from "../parameters.js";
import type { Results } from "../types.js";
import { collection, layerQuery, noHistory } from "../walk/answer.js";
import { type Found, History, markOf } from "../walk/history.js";

/** Where each state that is kept began, newest first, from the one asked about. */
export const versions = layerQuery<Paging>({
  name: "versions",
  method: "GET",
  path: "/versions",
  parameters: paging,
  walk(walk, { limit, cursor }) {
    const history = walk.past?.history ?? (walk.layer.history && new History(walk.proof, walk.layer.history));
    if (!history) return noHistory(walk.layerName);
    const newest = (walk.past?.state ?? history.current).index;
    const result: Results["versions"] = { keepSeconds: history.keep || null, versions: [] };
    // A cursor's place is the number of states on the pages before.
    const end = Math.min(cursor.place + limit, newest + 1);
    for (let place = cursor.place; place < end; place++) {
      const state = history.find(({ index }) => index <= newest - place) as Found;
      result.versions.push(markOf(state.start));
    }
    if (end <= newest) result.next = walk.cursor({ place: end });
    return collection(walk, result);
  },
});
