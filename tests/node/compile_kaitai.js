// Usage: node compile_kaitai.js OUTPUT_FOLDER SPEC... Writes the official compiler's Python for each spec.
const fs = require("fs");
const path = require("path");
const yaml = require("js-yaml");
const compiler = require("kaitai-struct-compiler");

const load = (file) => yaml.load(fs.readFileSync(file, "utf8"));

async function main(output, ...specs) {
  for (const spec of specs) {
    const folder = (mode) => (mode === "abs" ? process.env.KSPATH : path.dirname(spec));
    const importer = { importYaml: async (name, mode) => load(path.join(folder(mode), `${name}.ksy`)) };
    try {
      const files = await compiler.compile("python", load(spec), importer, false);
      for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(output, name), text);
    } catch (error) {
      console.error(`${spec}: ${error}`);
      process.exitCode = 1;
    }
  }
}

main(...process.argv.slice(2));
