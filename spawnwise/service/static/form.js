// The form: the lengths, the species and the fishery, and the request that they make.

import { Refusal, call, clearErrors, copyOf, post, showError } from "./client.js";
import { $, say } from "./language.js";
import { fill, tell } from "./pointing.js";

const TABLES = ["catch", "effort", "index", "fleet_catch"];
// `base` keeps what the species' fields cannot show, such as joint draws.
const state = { files: [], tables: {}, base: null, model: null, speciesTable: null, reads: 0 };

const entriesOf = (...inputs) => inputs.map((input) => [input.name, input.value]);
const inputsIn = (id) => [...$(id).querySelectorAll("input, select")];
const speciesInputs = () => inputsIn("form").filter((input) => input.name.startsWith("species."));
const edited = () => $("form").dispatchEvent(new Event("edited"));
const lengths = () => [
  ...state.files.map((file) => ["file", file]),
  ...entriesOf(...inputsIn("reading").filter((input) => input.name !== "where")),
  // The reader's messages suggest conditions in the quotes that a shell needs.
  ...$("where").value.split(";").map((one) => ["where", one.trim().replace(/^"(.*)"$/, "$1")]),
];

export const hasSpeciesTable = () => Boolean(state.speciesTable);

export function request() {
  if (!state.files.length) throw new Refusal(say("no-file"), "file");
  const entries = [...lengths(), ...entriesOf($("limit"), $("target"))];
  entries.push(...Object.entries({ effort: $("effort-trend").value, ...state.tables }));
  if ($("hindsight").checked) entries.push(["hindsight", "true"]);
  if ($("catch_from_start").checked && state.tables.catch) entries.push(["catch_from_start", "true"]);
  if (state.speciesTable) {
    if ($("species.sample").value === "survey") entries.push(["sample", "survey"]);
    return [...entries, ["species", state.speciesTable]];
  }
  if (state.model) return [...entries, ["model", state.model]];
  if (state.base) entries.push(["species", new File([state.base], "species.toml")]);
  return [...entries, ...entriesOf(...speciesInputs())];
}

// The lengths.

async function chooseFiles(files) {
  if (!files.length) return;
  clearErrors($("lengths-step"));
  try {
    state.files = await Promise.all(files.map((file) => copyOf(file, "file")));
  } catch (error) {
    [state.files, state.reads] = [[], state.reads + 1];
    $("read").replaceChildren();
    showError(error, "file");
  }
  $("file-name").textContent = files.map((file) => file.name).join(", ");
  edited();
  await read();
}

export async function read() {
  if (!state.files.length) return;
  const turn = ++state.reads;
  $("read").ariaBusy = "true";
  const path = `page/read?by_species=${hasSpeciesTable()}`;
  const outcome = await post(path, lengths()).catch((error) => error);
  if (turn !== state.reads) return;
  clearErrors($("lengths-step"));
  $("read").ariaBusy = null;
  fill($("read"), outcome.html ?? "");
  if (outcome instanceof Error) showError(outcome, "file", false);
}

async function tryExample() {
  try {
    const example = await call("page/example");
    for (const input of inputsIn("reading")) input.value = "";
    for (const input of $("questions").querySelectorAll("select")) input.selectedIndex = 0;
    forgetTables();
    $("known").value = $("species").value = "";
    fillSpecies(example.species);
    await chooseFiles([new File([example.lengths], example.name)]);
  } catch (error) {
    showError(error, "file");
  }
}

// The species.

function fillSpecies({ base = null, fields = {}, model = null, note = "", cautions = "" }, table) {
  const regrouped = Boolean(table) !== hasSpeciesTable();
  Object.assign(state, { base, model, speciesTable: table ?? null });
  $("assess-view").classList.toggle("with-table", hasSpeciesTable());
  clearErrors($("species-step"));
  for (const input of speciesInputs()) {
    const blank = input.options?.[0].value ?? "";
    const value = fields[input.name] ?? blank;
    // An answer on the fishery stands, unless the species states another.
    if (model || value !== blank || !$("questions").contains(input)) input.value = value;
  }
  tell($("species-note"), note);
  tell($("species-cautions"), cautions);
  edited();
  if (regrouped) read();
}

export async function pickKnown() {
  const choice = $("known").value;
  const [, kind, name] = choice.match(/^(\w+):(.*)/) ?? [];
  $("species").value = "";
  try {
    const species = kind ? await post("page/species", [[kind, name]]) : {};
    if ($("known").value === choice) fillSpecies(species);
  } catch (error) {
    showError(new Refusal(error.message), "known");
  }
}

async function loadSpeciesFile() {
  const [chosen] = $("species").files;
  if (!chosen) return;
  try {
    const file = await copyOf(chosen, "species");
    const species = await post("page/species", [["species", file]]);
    fillSpecies(species, species.table && file);
    $("known").value = "";
  } catch (error) {
    // So that choosing the mended file again counts as a change.
    $("species").value = "";
    showError(new Refusal(error.message), "species");
  }
}

async function borrow(method, ...more) {
  const entries = entriesOf(...inputsIn("borrowing").filter((input) => input.type !== "file"));
  const bare = entries.map(([name, value]) => [name.replace("borrow.", ""), value]);
  clearErrors($("borrowing"));
  $("borrow-status").textContent = say("working");
  try {
    const species = await post(`page/${method}`, [...bare, ...more]);
    $("fishlife-step").hidden = !species.needs_fishlife;
    if (species.needs_fishlife) return;
    $("known").value = $("species").value = "";
    fillSpecies(species);
  } catch (error) {
    showError(new Refusal(error.message, `borrow.${error.field}`), "borrow");
  } finally {
    $("borrow-status").textContent = $("borrow.fishlife").value = "";
  }
}

function typed({ target }) {
  // Files and the list of species tell of their own changes, once those have been read.
  if (target.type === "file" || target.id === "known" || $("borrowing").contains(target)) return;
  if (target.name.startsWith("species.") && !hasSpeciesTable()) {
    if (state.model) $("species-note").textContent = "";
    state.model = null;
    $("known").value = "";
  }
  if (!$("reading").contains(target)) edited();
}

export async function listTrained() {
  const { models } = await call("v1/models");
  const chosen = $("known").value;
  const options = models.map(({ name }) => new Option(name, `model:${name}`));
  $("trained").replaceChildren(...options);
  $("trained").hidden = !options.length;
  selectKnown(chosen);
}

export function selectKnown(value) {
  if (![...$("known").options].some((option) => option.value === value)) {
    $("trained").append(new Option(value.replace("model:", ""), value));
    $("trained").hidden = false;
  }
  $("known").value = value;
}

export function nameGroups() {
  for (const group of $("known").querySelectorAll("optgroup")) group.label = say(group.id);
}

// The fishery.

async function chooseTable(name) {
  const [file] = $(name).files;
  delete state.tables[name];
  clearErrors($(name).parentElement);
  try {
    if (file) state.tables[name] = await copyOf(file, name);
  } catch (error) {
    $(name).value = "";
    showError(error, name);
  }
  $("effort-trend").disabled = "effort" in state.tables;
  $("forget-tables").hidden = !Object.keys(state.tables).length;
  edited();
}

function forgetTables() {
  $("catch_from_start").checked = false;
  for (const name of TABLES) {
    $(name).value = "";
    chooseTable(name);
  }
}

$("file").onchange = async () => {
  await chooseFiles([...$("file").files]);
  $("file").value = "";
};
// Anywhere on the page, since a near miss would make the browser leave it for the file.
for (const type of ["dragover", "dragleave", "drop"]) {
  window.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files") || event.target.type === "file") return;
    event.preventDefault();
    $("drop").classList.toggle("over", type === "dragover");
    if (type === "drop") chooseFiles([...event.dataTransfer.files]);
  });
}
$("example").onclick = tryExample;
$("reading").onchange = () => {
  edited();
  read();
};
$("known").onchange = pickKnown;
$("species").onchange = loadSpeciesFile;
$("lookup").onclick = () => borrow("lookup");
$("prior").onclick = () => borrow("prior");
$("borrow.download").onclick = () => borrow("lookup", ["download", "true"]);
$("borrow.fishlife").onchange = ({ target }) => borrow("lookup", ["fishlife", target.files[0] ?? ""]);
$("borrowing").onkeydown = (event) => {
  if (event.key !== "Enter" || !event.target.matches("input:not([type=file])")) return;
  event.preventDefault();
  borrow($("borrow.family").value ? "prior" : "lookup");
};
for (const name of TABLES) $(name).onchange = () => chooseTable(name);
$("forget-tables").onclick = forgetTables;
$("form").oninput = typed;
