// A file that is dropped on the page is a route to check, or else a layer to publish.

import type { Controls } from "./controls.js";
import { byId } from "./dom.js";

const maxRouteBytes = 32 * 2 ** 20;
/** The members by which the replies of OSRM, Valhalla and GraphHopper are known, their errors too. */
const routerMembers = ["code", "routes", "trip", "error_code", "paths", "hints"];

export function takeDrops(controls: Controls | undefined, upload: (files: FileList) => void): void {
  document.ondragover = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = async (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    // The event's own list is emptied once its handler waits.
    const kept = new DataTransfer();
    for (const file of event.dataTransfer.files) kept.items.add(file);
    const { files } = kept;
    const mayBeRoute = files.length === 1 && files[0].size <= maxRouteBytes;
    const text = mayBeRoute && !byId<HTMLDialogElement>("upload-dialog").open ? await files[0].text() : "";
    if (controls && isRoute(text, controls)) controls.checkRoute(text);
    else upload(files);
  };
}

/** GPX may be a layer too, and GeoJSON most often is. */
function isRoute(text: string, { isRouting, networks }: Controls): boolean {
  if (/<gpx[\s>]/.test(text.slice(0, 4096))) return networks.length > 0 && /<(trk|rte)[\s>]/.test(text);
  if (/^"?[?-~]+"?$/.test(text.trim())) return true; // an encoded polyline
  try {
    const value = JSON.parse(text);
    return isRouting || (!("type" in value) && routerMembers.some((member) => member in value));
  } catch {
    return false;
  }
}
