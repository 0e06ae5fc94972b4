// Builds schemeflow.vsix for this platform, with the server inside.
//
// Usage: npm run package -- [--server BINARY] [--out FILE]
// Without --server, the server is built first.

import { execFileSync, execSync } from "node:child_process";
import * as fs from "node:fs";
import * as path from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";

const { values: options } = parseArgs({
  options: { server: { type: "string" }, out: { type: "string" } },
});
// npm runs a script in the package's folder, but the user's paths start where the user stands.
const start = process.env.INIT_CWD ?? process.cwd();
const folder = path.dirname(import.meta.dirname);
const root = path.resolve(folder, "../..");
const binary = process.platform === "win32" ? "schemeflow.exe" : "schemeflow";

const server = options.server === undefined ? buildServer() : path.resolve(start, options.server);
const packagePath = path.resolve(start, options.out ?? path.join(folder, "schemeflow.vsix"));

process.chdir(folder);
if (!fs.existsSync("node_modules")) execSync("npm ci", { stdio: "inherit" });
const { build } = await import("esbuild");
const { createVSIX } = await import("@vscode/vsce");

// Everything that is shipped is gathered in dist/, and nothing else is.
fs.rmSync("dist", { recursive: true, force: true });
for (const file of ["package.json", "README.md", "language-configuration.json", "syntaxes"]) {
  fs.cpSync(file, path.join("dist", file), { recursive: true });
}
fs.cpSync(path.join(root, "LICENSE"), "dist/LICENSE");
fs.cpSync(server, path.join("dist/server", binary), { dereference: true });
const { metafile } = await build({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  minify: true,
  metafile: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});
fs.writeFileSync("dist/NOTICES.txt", notices(Object.keys(metafile.inputs)));
fs.writeFileSync("dist/.vscodeignore", ".vscodeignore\n");

await createVSIX({
  cwd: path.resolve("dist"),
  packagePath,
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});

/** @returns {string} the path of the release binary */
function buildServer() {
  const cargo = ["build", "--release", "--locked", "--package", "schemeflow"];
  execFileSync("cargo", cargo, { cwd: root, stdio: "inherit" });
  return path.resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "release", binary);
}

/**
 * @param {string[]} inputs the files that went into the bundle
 * @returns {string} the licences of the packages that they came from
 */
function notices(inputs) {
  const packages = inputs.flatMap(
    (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  return [...new Set(packages)]
    .sort()
    .map((source) => {
      const licence = fs.readdirSync(source).find((file) => /^licen[cs]e/i.test(file));
      if (licence === undefined) throw new Error(`${source} is bundled, but has no licence file`);
      return `${path.basename(source)}\n\n${fs.readFileSync(path.join(source, licence), "utf8")}`;
    })
    .join("\n\n");
}
