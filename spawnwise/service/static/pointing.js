// Messages are written for the command line too. Here, each flag in one becomes a link to its
// field, and advice that needs a terminal is left out.

import { textsIn } from "./language.js";

const FLAG = /((?<![\w-])--[a-z][a-z0-9]*(?:-[a-z0-9]+)*)/;
const COMMAND = /`spawnwise [^`]*`/;

const fieldOf = (flag) => document.querySelector(`[data-flag="${flag}"]`);
const flagsIn = (text) => text.split(FLAG).filter((_, place) => place % 2);
const needsTerminal = (text) => COMMAND.test(text) || !flagsIn(text).every(fieldOf);

export function unfold(element) {
  const fold = element.parentElement.closest("details");
  if (!fold) return;
  fold.open = true;
  unfold(fold);
}

function withoutTerminal(sentence, place) {
  if (!needsTerminal(sentence)) return sentence;
  const kept = sentence.split(/(?=, or )/).filter((choice) => !needsTerminal(choice));
  if (kept.length && sentence.startsWith(kept[0])) return kept.join("").replace(/\.?$/, ".");
  // The first sentence says what is wrong, so it must stay.
  return place ? "" : sentence.replace(/`spawnwise ([^`]*)`/g, "$1");
}

function linkTo(field) {
  const link = document.createElement("a");
  link.href = `#${field.id}`;
  link.textContent = `“${field.labels[0].textContent.trim()}”`;
  link.onclick = (event) => {
    event.preventDefault();
    unfold(field);
    field.focus();
  };
  return link;
}

// Returns the fields that were pointed to.
export function pointToFields(root) {
  const fields = [];
  for (const text of textsIn(root)) {
    if (text.parentElement.closest("pre, bdi, svg")) continue;
    const old = text.data;
    if (!(FLAG.test(old) || COMMAND.test(old) || old.includes("champion"))) continue;
    const sentences = old.split(/(?<=[.?])\s+(?=[A-Z`])/).map(withoutTerminal);
    const plain = sentences.filter(Boolean).join(" ").replaceAll("@champion", "");
    const parts = plain.replace(/\bchampion\b/g, "default").split(FLAG);
    for (let place = 1; place < parts.length; place += 2) {
      const field = fieldOf(parts[place]);
      if (field) fields.push(field);
      parts[place] = field ? linkTo(field) : parts[place].slice(2).replaceAll("-", " ");
      // As in "--sample survey", where the list shows other words for that choice.
      parts[place + 1] = parts[place + 1].replace(/^ ([\w-]+)/, (word, value) => {
        const choice = [...(field?.options ?? [])].find((option) => option.value === value);
        return choice ? ` → ${choice.text}` : word;
      });
    }
    text.replaceWith(...parts);
  }
  return fields;
}

// Only HTML that the service rendered, with its text escaped, is ever given to this.
export function fill(element, html) {
  element.innerHTML = html;
  pointToFields(element);
}

export function tell(element, text) {
  element.textContent = text;
  pointToFields(element);
}
