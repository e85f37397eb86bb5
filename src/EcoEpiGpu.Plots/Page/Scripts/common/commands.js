// Commands that a reader can paste. A source says how they name a model: Reproduction.cs writes it.
import { download, element } from "dom.js";

export function command({ file, settings }, verb, moreSettings, ...options) {
  const words = ["ecoepi", verb, file, ...[...settings, ...moreSettings].flatMap((setting) => ["--set", setting]), ...options];
  const line = element("code", { className: `command ${verb}` }, words.join(" "));
  const copy = element("button", { ariaLabel: `Copy the ${verb} command` }, "Copy");
  copy.onclick = () => {
    getSelection().selectAllChildren(line);
    navigator.clipboard?.writeText(line.textContent).then(() => (copy.textContent = "Copied"));
  };
  copy.onblur = () => (copy.textContent = "Copy");
  return element("div", { className: "copyable" }, line, copy);
}

/** Null for a built-in model. */
export function modelFile({ file, toml }) {
  const save = element("button", { onclick: () => download(file, new Blob([toml])) }, `Save ${file}`);
  return toml && element("p", { className: "faint" }, "The commands need the model as a file: ", save);
}
