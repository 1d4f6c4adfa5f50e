// Files that are chosen or dropped. A browser does not tell where they lie, so they are copied.

import { post, request } from "./api.js";
import { say } from "./dom.js";

export const chosenFiles = (input) =>
  [...input.files].map((file) => ({ file, name: file.webkitRelativePath || file.name }));

export async function droppedFiles(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry());
  if (entries.includes(null)) return chosenFiles(transfer);
  return (await Promise.all(entries.map(filesBelow))).flat();
}

async function filesBelow(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [{ file, name: entry.fullPath.slice(1) }];
  }
  const reader = entry.createReader();
  const files = [];
  for (;;) {
    const children = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!children.length) return files;
    for (const child of children) files.push(...(await filesBelow(child)));
  }
}

// Returns the number of the first new recording.
export async function upload(files) {
  const batch = `uploads/${crypto.getRandomValues(new Uint32Array(2)).join("x")}`;
  for (const [index, { file, name }] of files.entries()) {
    say(`Copying ${name} (${index + 1} of ${files.length})…`, 600);
    await request(`${batch}?name=${encodeURIComponent(name)}`, { method: "PUT", body: file });
  }
  const opened = await post(batch);
  const others = opened.passed_over;
  say(others.length ? `Passed over, as no recordings: ${others.slice(0, 8).join(", ")}` : "");
  return opened.first;
}
