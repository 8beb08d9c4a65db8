// Bundles the page into dist/, which the Go package beside it embeds.
import { readdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
for (const name of readdirSync("dist")) if (name !== ".keep") rmSync(`dist/${name}`);
await build({
  entryPoints: {
    index: "src/index.html",
    icon: "src/icon.svg",
    style: "src/style.css",
    page: "src/main.ts",
    worker: fileURLToPath(import.meta.resolve("maplibre-gl/dist/maplibre-gl-worker.mjs")),
  },
  loader: { ".html": "copy", ".svg": "copy" },
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  logLevel: "warning",
});
