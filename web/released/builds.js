// The two builds under test, and how to run them. `.ci/released` builds them and sets the environment.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

if (!process.env.RELEASE) throw new Error("RELEASE is not set: run these tests with `make released`");

async function buildAt(name, root, editor) {
  const client = await import(pathToFileURL(join(root, "web/client/dist/index.js")));
  return { name, root, editor, client, gisd: join(root, "gisd") };
}

export const release = await buildAt("the release", process.env.RELEASE, join(process.env.RELEASE, "editor"));
export const current = await buildAt(
  "this build",
  fileURLToPath(new URL("../..", import.meta.url)),
  process.env.EDITOR_BINARY,
);

/** Runs a program to its end, and returns its exit status and output. */
export function attempt(program, args, input = "") {
  return new Promise((resolve) => {
    const child = execFile(program, args, { maxBuffer: 2 ** 28, timeout: 120_000 }, (error, stdout, stderr) => {
      const status = error ? (error.code ?? error.signal) : 0;
      resolve({ status, stdout, stderr });
    });
    child.stdin.on("error", () => {}); // a program that ends without reading is judged by its status
    child.stdin.end(input);
  });
}

/** Returns the output of a program that must succeed. */
export async function run(program, args, input) {
  const { status, stdout, stderr } = await attempt(program, args, input);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")}: status ${status}\n${stdout}${stderr}`);
  return stdout;
}

/** Starts `gisd serve` on a free port until the test `t` ends, and returns its address. */
export function serve(t, build, flags) {
  const child = spawn(build.gisd, ["serve", "--listen", "127.0.0.1:0", ...flags], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const closed = once(child, "close");
  t.after(() => {
    child.kill();
    return closed;
  });
  return new Promise((resolve, reject) => {
    let log = "";
    child.stderr.on("data", (chunk) => {
      log += chunk;
      const ready = log.match(/ at (http:\S+)\n/);
      if (ready) resolve(ready[1]);
    });
    closed.then(() => reject(new Error(`the server of ${build.name} ended: ${log}`)), reject);
  });
}
