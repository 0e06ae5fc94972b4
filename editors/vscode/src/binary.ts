// Finds the server's binary: the one that the setting names, the bundled one, or one on PATH.
//
// Nothing here depends on the open folder, so a folder cannot choose the program that is run. The
// setting has machine scope, and relative paths are refused, in the setting and on PATH.

import { execFile } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

const NAME = "schemeflow";
const ENDING = process.platform === "win32" ? ".exe" : "";

/** The binary's absolute path. Fails with a message for the user where there is none that runs. */
export async function findServer(setting: string, extensionPath: string): Promise<string> {
  const server = setting === "" ? defaultServer(extensionPath) : namedServer(setting);
  const version = await promisify(execFile)(server, ["--version"], { timeout: 30_000 }).catch(
    (error: unknown) => {
      throw new Error(`The schemeflow server at ${server} does not run. ${messageOf(error)}`);
    },
  );
  if (!version.stdout.startsWith(NAME)) {
    throw new Error(`${server} is not the schemeflow server.`);
  }
  return server;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function defaultServer(extensionPath: string): string {
  const bundled = path.join(extensionPath, "server", NAME + ENDING);
  const server = existsSync(bundled) ? bundled : onPath(NAME);
  if (server !== undefined) return server;
  throw new Error(
    "The schemeflow server is neither in this extension nor on PATH. " +
      "Install it, or name it in the setting schemeflow.server.path.",
  );
}

function namedServer(setting: string): string {
  const refusal = (fault: string): Error =>
    new Error(`The setting schemeflow.server.path names "${setting}", which ${fault}.`);
  const file = setting.replace(/^~(?=[\\/])/, () => os.homedir());
  if (path.isAbsolute(file)) {
    if (!isFile(file)) throw refusal(existsSync(file) ? "is not a file" : "does not exist");
    return file;
  }
  if (path.basename(file) !== file) throw refusal("is a relative path; give an absolute one");
  const server = onPath(file);
  if (server === undefined) throw refusal("is not on PATH");
  return server;
}

function onPath(name: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .map((folder) => path.join(folder, name.endsWith(ENDING) ? name : name + ENDING))
    .find(isFile);
}

function isFile(file: string): boolean {
  return existsSync(file) && statSync(file).isFile();
}
