// The page's three steps and its two views. Only HTML that the service rendered, with its text
// escaped, is ever given to innerHTML.

import { $, Refusal, call, clearErrors, copyOf, post, showError } from "./client.js";

const POLL_MILLISECONDS = 700;
const state = { files: [], base: null, model: null, reads: 0, edits: 0, busy: false, job: null };

const entriesOf = (...inputs) => inputs.map((input) => [input.name, input.value]);
const inputsIn = (id) => [...$(id).querySelectorAll("input, select")];
const lengths = () => [
  ...state.files.map((file) => ["file", file]),
  ...entriesOf(...inputsIn("reading").filter((input) => input.name !== "where")),
  // The reader's messages suggest conditions in the quotes that a shell needs.
  ...$("where").value.split(";").map((one) => ["where", one.trim().replace(/^"(.*)"$/, "$1")]),
];

function edited() {
  state.edits += 1;
  $("stale").textContent = "The form has changed since this result. Estimate again to update it.";
}

// Step 1: the lengths.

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

async function read() {
  if (!state.files.length) return;
  const turn = ++state.reads;
  $("read").ariaBusy = "true";
  const outcome = await post("page/read", lengths()).catch((error) => error);
  if (turn !== state.reads) return;
  clearErrors($("lengths-step"));
  $("read").ariaBusy = null;
  $("read").innerHTML = outcome.html ?? "";
  if (outcome instanceof Error) showError(outcome, "file", false);
}

async function tryExample() {
  try {
    const example = await call("page/example");
    for (const input of inputsIn("reading")) input.value = "";
    forgetSeries();
    $("known").value = "";
    fillSpecies(example.species);
    await chooseFiles([new File([example.lengths], example.name)]);
  } catch (error) {
    showError(error, "file");
  }
}

function forgetSeries() {
  $("catch").value = $("index").value = "";
  edited();
}

// Step 2: the species. `state.base` keeps what the fields cannot show, such as joint draws.

function fillSpecies({ base = null, fields = {}, model = null, note = "" }) {
  Object.assign(state, { base, model });
  clearErrors($("life-history").closest("section"));
  for (const input of inputsIn("life-history")) {
    input.value = fields[input.name] ?? input.options?.[0].value ?? "";
  }
  $("species-note").textContent = note;
  edited();
}

async function pickKnown() {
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
  const [file] = $("species").files;
  if (!file) return;
  try {
    fillSpecies(await post("page/species", [["species", await copyOf(file, "species")]]));
    $("known").value = "";
  } catch (error) {
    // So that choosing the mended file again counts as a change.
    $("species").value = "";
    showError(new Refusal(error.message), "species");
  }
}

function typedOver() {
  if (state.model) $("species-note").textContent = "";
  state.model = null;
  $("known").value = "";
}

async function listTrained() {
  const { models } = await call("v1/models");
  const chosen = $("known").value;
  const options = models.map(({ name }) => new Option(name, `model:${name}`));
  $("trained").replaceChildren(...options);
  $("trained").hidden = !options.length;
  selectKnown(chosen);
}

function selectKnown(value) {
  if (![...$("known").options].some((option) => option.value === value)) {
    $("trained").append(new Option(value.replace("model:", ""), value));
    $("trained").hidden = false;
  }
  $("known").value = value;
}

// Step 3: the training, if one is needed, and the result.

async function request() {
  if (!state.files.length) throw new Refusal("Choose a file, or try the example.", "file");
  const entries = [...lengths(), ...entriesOf($("limit"), $("target"))];
  for (const name of ["catch", "index"]) {
    for (const file of $(name).files) entries.push([name, await copyOf(file, name)]);
  }
  if (state.model) return [...entries, ["model", state.model]];
  if (state.base) entries.push(["species", new File([state.base], "species.toml")]);
  return [...entries, ...entriesOf(...inputsIn("life-history"))];
}

async function follow(job) {
  state.job = job.id;
  $("training").hidden = false;
  $("training").scrollIntoView({ block: "nearest" });
  while (job.state === "queued" || job.state === "running") {
    $("progress").value = job.progress;
    if ($("stage").textContent !== job.stage) $("stage").textContent = job.stage;
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    job = await call(`v1/trainings/${job.id}`);
  }
  if (job.state === "cancelled") throw new Refusal("The training was cancelled.");
  if (job.state === "failed") throw new Refusal(job.error);
  $("training").hidden = true;
  listTrained().catch(() => {});
  return job;
}

async function estimate(event) {
  event.preventDefault();
  if (state.busy) return;
  const edits = state.edits;
  setBusy(true);
  clearErrors($("form"));
  $("trained-note").textContent = "";
  try {
    const entries = await request();
    let answer = await post("page/result", entries);
    if (answer.training) {
      const { model, notes } = await follow(answer.training);
      $("trained-note").textContent = notes.join(" ");
      answer = await post("page/result", [...entries, ["model", model]]);
    }
    showResult(answer);
    if (edits === state.edits) $("stale").textContent = "";
  } catch (error) {
    $("result").hidden = true;
    if (error.field === "model") error.field = "known";
    showError(error, "estimate");
  } finally {
    $("training").hidden = true;
    setBusy(false);
  }
}

// Not `disabled`, which would drop the keyboard's focus.
function setBusy(busy) {
  state.busy = busy;
  $("estimate").ariaDisabled = String(busy);
  $("status").textContent = busy ? "Working…" : "";
}

function showResult({ html, downloads }) {
  for (const link of $("downloads").children) URL.revokeObjectURL(link.href);
  const links = downloads.map(({ label, name, type, text }, place) =>
    Object.assign(document.createElement("a"), {
      className: place ? "button" : "button primary",
      textContent: label,
      download: name,
      href: URL.createObjectURL(new Blob([text], { type })),
    }),
  );
  $("downloads").replaceChildren(...links);
  $("report").innerHTML = html;
  $("result").hidden = false;
  $("result").focus({ preventScroll: true });
  $("result").scrollIntoView();
}

// The views.

async function showView(event) {
  const view = location.hash === "#models" ? "models" : "assess";
  for (const name of ["assess", "models"]) {
    $(`${name}-view`).hidden = name !== view;
    document.querySelector(`nav [href="#${name}"]`).ariaCurrent = name === view ? "page" : null;
  }
  if (event && location.hash === `#${view}`) $(`${view}-view`).querySelector("h1").focus();
  if (view !== "models") return;
  clearErrors($("models-view"));
  try {
    $("registry").innerHTML = (await call("page/models")).html;
  } catch (error) {
    showError(error, "models");
  }
}

function useModel({ target }) {
  if (!target.dataset.model) return;
  selectKnown(`model:${target.dataset.model}`);
  location.hash = "assess";
  pickKnown();
}

async function openCard({ target }) {
  if (!target.open) return;
  const place = target.lastElementChild;
  try {
    place.innerHTML = (await call(`page/models/${encodeURI(target.dataset.card)}`)).html;
  } catch (error) {
    place.textContent = error.message;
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
$("reading").onchange = read;
$("forget-series").onclick = forgetSeries;
$("known").onchange = pickKnown;
$("species").onchange = loadSpeciesFile;
$("life-history").oninput = typedOver;
$("form").oninput = edited;
$("form").onsubmit = estimate;
$("cancel").onclick = () =>
  call(`v1/trainings/${state.job}`, { method: "DELETE" }).catch((e) => showError(e, "estimate"));
$("registry").onclick = useModel;
$("registry").addEventListener("toggle", openCard, { capture: true });
window.onhashchange = showView;
showView();
listTrained().catch((error) => showError(error, "known", false));
