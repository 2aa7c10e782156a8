// Dissects a capture with Wireshark 4.4 (Lua 5.4), built for WebAssembly.
// Usage: node wiregasm.js CAPTURE SCRIPT.lua... A display filter may be given in FILTER.
// Prints JSON: what Wireshark logged, and for each packet its columns and the lines of its tree.
const fs = require("fs");
const path = require("path");
const load = require("@goodtools/wiregasm/dist/wiregasm");

const dist = path.dirname(require.resolve("@goodtools/wiregasm/dist/wiregasm"));
const list = (vector) => Array.from({ length: vector.size() }, (_, index) => vector.get(index));
const flatten = (nodes) =>
  list(nodes).flatMap(({ filter, label, start, length, tree }) => [
    { filter, label, start, length },
    ...flatten(tree),
  ]);

async function main(capture, ...scripts) {
  const log = [];
  const wireshark = await load({
    locateFile: (name) => path.join(dist, name),
    print: (line) => log.push(line),
    printErr: (line) => log.push(line),
    handleStatus: (_, line) => log.push(line),
  });
  for (const script of scripts) {
    wireshark.FS.writeFile(`/plugins/${path.basename(script)}`, fs.readFileSync(script));
  }
  wireshark.init();
  const upload = `/uploads/${path.basename(capture)}`;
  wireshark.FS.writeFile(upload, fs.readFileSync(capture));
  const session = new wireshark.DissectSession(upload);
  const { code, error } = session.load();
  if (code !== 0) throw new Error(`cannot open ${capture}: ${error}\n${log.join("\n")}`);
  const packets = list(session.getFrames(process.env.FILTER ?? "", 0, 0).frames).map((frame) => ({
    columns: list(frame.columns),
    items: flatten(session.getFrame(frame.number).tree),
  }));
  process.stdout.write(JSON.stringify({ log, packets }), () => process.exit(0));
}

main(...process.argv.slice(2)).catch((error) => {
  console.error(error);
  process.exit(1);
});
