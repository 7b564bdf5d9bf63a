// npm's shamir-secret-sharing as a command, for .ci/interop.
//
// usage: node peer.mjs split T N ENCODING < secret
//        node peer.mjs combine < lines of base64
import fs from "node:fs";

import { combine, split } from "shamir-secret-sharing";

const input = fs.readFileSync(0);
const [command, threshold, holders, encoding] = process.argv.slice(2);
if (command === "split") {
  for (const share of await split(new Uint8Array(input), Number(holders), Number(threshold))) {
    console.log(Buffer.from(share).toString(encoding));
  }
} else {
  const lines = input.toString().trim().split("\n");
  process.stdout.write(await combine(lines.map((line) => new Uint8Array(Buffer.from(line, "base64")))));
}
