// Usage: node compile_kaitai.js [--core-schema] OUTPUT_FOLDER SPEC...
// Writes the official compiler's Python for each spec. Kaitai's Web IDE reads YAML's core schema.
const fs = require("fs");
const path = require("path");
const yaml = require("js-yaml");
const compiler = require("kaitai-struct-compiler");

const isCore = process.argv[2] === "--core-schema";
const schema = isCore ? yaml.CORE_SCHEMA : yaml.DEFAULT_SCHEMA;
const load = (file) => yaml.load(fs.readFileSync(file, "utf8"), { schema });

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

main(...process.argv.slice(isCore ? 3 : 2));
