// Run the Khronos validator on glTF and GLB files. The exit status is 1 if any has an error.
//
//     npm install --prefix /tmp/validator gltf-validator
//     NODE_PATH=/tmp/validator/node_modules node tools/validate_exports.js FILE_OR_FOLDER ...

const fs = require("node:fs");
const path = require("node:path");
const validator = require("gltf-validator");

const SEVERITIES = ["error", "warning"];

function gltfFiles(place) {
  if (!fs.statSync(place).isDirectory()) return [place];
  const names = fs.readdirSync(place, { recursive: true }).filter((name) => /\.(glb|gltf)$/i.test(name));
  return names.sort().map((name) => path.join(place, name));
}

async function validate(file) {
  try {
    const { issues } = await validator.validateBytes(new Uint8Array(fs.readFileSync(file)), { maxIssues: 0 });
    return issues.messages.filter((issue) => issue.severity < SEVERITIES.length);
  } catch (error) {
    return [{ severity: 0, code: "UNREADABLE", message: String(error) }];
  }
}

async function main(places) {
  const files = places.flatMap(gltfFiles);
  const totals = [0, 0];
  for (const file of files) {
    const shown = new Set();
    for (const { severity, code, pointer, message } of await validate(file)) {
      totals[severity] += 1;
      if (!shown.has(code)) console.log(`${file}: ${SEVERITIES[severity]} ${code} ${pointer ?? ""} ${message}`);
      shown.add(code);
    }
  }
  console.log(`${files.length} files, ${totals[0]} errors, ${totals[1]} warnings`);
  process.exitCode = totals[0] || !files.length ? 1 : 0;
}

main(process.argv.slice(2));
