// The result. Once it has been asked for, it follows every change to the form: first the sheet,
// which is quick, and the rest of the report when the form has come to rest.

import { Refusal, call, clearErrors, post, showError } from "./client.js";
import { hasSpeciesTable, listTrained, request } from "./form.js";
import { $, say } from "./language.js";
import { fill, tell } from "./pointing.js";

const MILLISECONDS = { typing: 200, rest: 1200, poll: 700 };
// `shown` is the request behind the result on show, and `whole` the promise of all its report.
const state = { edits: 0, live: false, busy: false, timer: null, job: null, shown: null };

function later(action, milliseconds) {
  clearTimeout(state.timer);
  state.timer = setTimeout(action, milliseconds);
}

export function edited() {
  state.edits += 1;
  if (!state.live) return;
  $("assess-view").classList.add("outdated");
  later(() => update(false), MILLISECONDS.typing);
}

// Only a result that was `asked` for by the button may start a training, or move the focus.
async function update(asked) {
  if (state.busy) {
    state.askedMeanwhile ||= asked && $("training").hidden;
    return;
  }
  const edits = state.edits;
  clearTimeout(state.timer);
  setBusy(true);
  try {
    const { answer, entries } = await answered(request(), asked);
    if (edits !== state.edits && !asked) return;
    if (answer.untrained) throw new Refusal(say("untrained"));
    clearResultErrors();
    show(answer, entries, asked);
  } catch (error) {
    if (edits !== state.edits && !asked) return;
    clearResultErrors();
    if (error.field === "model") error.field = "known";
    if (error.field === "effort" && !$("effort-trend").disabled) error.field = "effort-trend";
    showError(error, "estimate", asked);
    state.shown = null;
    $("result").hidden = true;
    $("brief").textContent = state.live ? say("no-result") : "";
  } finally {
    $("training").hidden = true;
    setBusy(false);
    if (state.askedMeanwhile) {
      state.askedMeanwhile = false;
      update(true);
    } else if (edits !== state.edits) edited();
  }
}

function clearResultErrors() {
  for (const step of $("form").querySelectorAll("section")) clearErrors(step);
}

async function answered(asking, train) {
  let entries = asking;
  const trained = new Set();
  for (;;) {
    const answer = await post(`page/result?train=${train}`, entries);
    if (!answer.training) return { answer, entries };
    const { species, model, notes } = await follow(answer.training);
    tell($("trained-note"), notes.join(" "));
    if (trained.has(species)) throw new Refusal(notes.join(" "));
    trained.add(species);
    if (!hasSpeciesTable()) entries = [...asking, ["model", model]];
  }
}

async function follow(job) {
  state.job = job.id;
  $("training").hidden = false;
  $("training").scrollIntoView({ block: "nearest" });
  while (job.state === "queued" || job.state === "running") {
    $("progress").value = job.progress;
    if ($("stage").textContent !== job.stage) $("stage").textContent = job.stage;
    await new Promise((resolve) => setTimeout(resolve, MILLISECONDS.poll));
    job = await call(`v1/trainings/${job.id}`);
  }
  if (job.state === "cancelled") throw new Refusal(say("cancelled"));
  if (job.state === "failed") throw new Refusal(job.error);
  $("training").hidden = true;
  listTrained().catch(() => {});
  return job;
}

// Not `disabled`, which would drop the keyboard's focus.
function setBusy(busy) {
  state.busy = busy;
  $("estimate").ariaDisabled = String(busy && !state.live);
  $("status").textContent = busy ? say("working") : "";
}

function show({ html, brief, several }, entries, asked) {
  Object.assign(state, { live: true, shown: { entries, whole: null } });
  fill($("report"), html);
  $("brief").textContent = brief;
  $("assess-view").classList.remove("outdated");
  $("result").hidden = false;
  // A survey's report takes seconds for each stock, so it waits to be asked for.
  $("more").hidden = !several;
  if (!several) later(whole, asked ? 0 : MILLISECONDS.rest);
  if (!asked) return;
  $("result").focus({ preventScroll: true });
  $("result").scrollIntoView();
}

// The downloads, or nothing if the form has moved on.
async function whole() {
  const { shown } = state;
  if (!shown) return null;
  shown.whole ??= post("page/result?whole=true", shown.entries).then((answer) => {
    if (shown !== state.shown) return null;
    fill($("report"), answer.html);
    $("more").hidden = true;
    return answer.downloads;
  });
  clearErrors($("result"));
  $("drawing").textContent = say("drawing");
  try {
    return await shown.whole;
  } catch (error) {
    shown.whole = null;
    if (shown === state.shown) showError(new Refusal(error.message), "result", false);
    return null;
  } finally {
    $("drawing").textContent = "";
  }
}

async function download({ target }) {
  if (!target.dataset.file) return;
  // A click just after a change is for the result that is on its way.
  while (state.shown && $("assess-view").classList.contains("outdated")) {
    await new Promise((resolve) => setTimeout(resolve, MILLISECONDS.typing));
  }
  const file = (await whole())?.[target.dataset.file];
  if (!file) return;
  const href = URL.createObjectURL(new Blob([file.text], { type: file.type }));
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

$("form").addEventListener("edited", edited);
$("form").onsubmit = (event) => {
  event.preventDefault();
  $("trained-note").textContent = "";
  update(true);
};
$("downloads").onclick = download;
$("more").onclick = whole;
$("cancel").onclick = () =>
  call(`v1/trainings/${state.job}`, { method: "DELETE" }).catch((e) => showError(e, "estimate"));
