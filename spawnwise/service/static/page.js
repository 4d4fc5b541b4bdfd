// The page's two views, and its menu of languages.

import { Refusal, call, clearErrors, showError } from "./client.js";
import { listTrained, nameGroups, pickKnown, read, selectKnown } from "./form.js";
import { $, changeLanguage, say } from "./language.js";
import { fill } from "./pointing.js";
import { edited } from "./result.js";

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
    fill($("registry"), (await call("page/models")).html);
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
    fill(place, (await call(`page/models/${encodeURI(target.dataset.card)}`)).html);
  } catch (error) {
    place.textContent = error.message;
  }
}

$("language").onchange = async () => {
  try {
    await changeLanguage($("language").value);
  } catch {
    return showError(new Refusal(say("no-answer")), "estimate");
  }
  for (const again of [nameGroups, edited, read, showView]) again();
};
$("registry").onclick = useModel;
$("registry").addEventListener("toggle", openCard, { capture: true });
window.onhashchange = showView;
nameGroups();
showView();
listTrained().catch((error) => showError(error, "known", false));
