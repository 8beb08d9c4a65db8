// Times verification of the demo's answers. Only the first of them has the digest's signature checked.
import { setTimeout } from "node:timers/promises";
import { verify } from "../dist/index.js";
import { startDemo } from "./fixtures.js";

const demo = await startDemo();
const places = Array.from({ length: 500 }, (_, i) => [((i * 0.618034) % 1) * 50 - 10, ((i * 0.754878) % 1) * 55]);
const queries = {
  locate: (p) => `countries/locate?point=${p}`,
  "locate, skipGeometry": (p) => `countries/locate?point=${p}&skipGeometry=true`,
  "nearest 10": (p) => `cities/nearest?point=${p}&k=10`,
  tile: (_, i) => `countries/tiles/2/${i % 4}/${(i >> 2) % 4}.mvt`,
};

/** The CPU time of a call in milliseconds, on all threads, so with the compiler's and the garbage collector's. */
function cpuTime(call) {
  const before = process.cpuUsage();
  call();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

async function timePage() {
  const { collections } = await (await fetch(`${demo.url}/collections`)).json();
  const request = `/collections/${collections.find(({ id }) => id === "gothenburg").id}/items?bbox=-180,-90,180,90`;
  const reply = new Uint8Array(await (await fetch(demo.url + request)).arrayBuffer());
  // The first fetch sets Node compiling its HTTP parser in the background.
  await setTimeout(3000);
  const [first, ...later] = Array.from({ length: 62 }, () => cpuTime(() => verify(reply, request, { key: demo.key })));
  const median = later.sort((a, b) => a - b)[30];
  console.log(
    `1,000 roads: ${first.toFixed(0)} ms of CPU at first, then ${median.toFixed(1)} ms, ${reply.length} bytes`,
  );
}

try {
  await timePage();
  for (const [name, path] of Object.entries(queries)) {
    const replies = [];
    for (const request of places.map((p, i) => `/collections/${path(p, i)}`)) {
      replies.push([new Uint8Array(await (await fetch(demo.url + request)).arrayBuffer()), request]);
    }
    const round = () => replies.map((reply) => verify(...reply, { key: demo.key }).milliseconds);
    round();
    const times = [...round(), ...round()].sort((a, b) => a - b);
    const at = (share) => times[Math.floor(share * times.length)].toFixed(3);
    const bytes = Math.round(replies.reduce((sum, [reply]) => sum + reply.length, 0) / replies.length);
    console.log(`${name}: median ${at(0.5)} ms, 90th percentile ${at(0.9)} ms, ${bytes} bytes a reply`);
  }
} finally {
  await demo.stop();
}
