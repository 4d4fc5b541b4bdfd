// Calls to the service, and showing a refusal beside the field that caused it.

import { $, say } from "./language.js";
import { pointToFields, unfold } from "./pointing.js";

export class Refusal extends Error {
  constructor(message, field = null) {
    super(message);
    this.field = field;
  }
}

let signingIn = null;

// Every call that was refused waits on the same form, then tries again.
function signIn(rejected) {
  $("sign-in").hidden = false;
  $("token-error").textContent = rejected ? say("wrong-token") : "";
  $("token").focus();
  signingIn ??= new Promise((resolve) => {
    $("sign-in").onsubmit = (event) => {
      event.preventDefault();
      // A header cannot carry other characters, and no token has them.
      sessionStorage.setItem("token", $("token").value.trim().replace(/[^!-~]/g, "?"));
      $("sign-in").hidden = true;
      signingIn = null;
      resolve();
    };
  });
  return signingIn;
}

// A file that was changed on disk after it was chosen can no longer be read, so copy it now.
export async function copyOf(file, field) {
  if (file.size > Number(document.body.dataset.uploadBytes)) {
    throw new Refusal(say("too-large"), field);
  }
  try {
    return new File([await file.arrayBuffer()], file.name);
  } catch {
    throw new Refusal(say("unreadable"), field);
  }
}

export async function call(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { "Accept-Language": document.body.dataset.locale };
  if (token) headers.Authorization = `Bearer ${token}`;
  let response;
  try {
    response = await fetch(path, { ...options, headers });
  } catch {
    throw new Refusal(say("no-answer"));
  }
  if (response.status === 401) {
    await signIn(Boolean(token));
    return call(path, options);
  }
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  throw new Refusal(body?.detail ?? `${say("no-answer")} (${response.status})`, body?.field);
}

export function post(path, entries) {
  const body = new FormData();
  for (const [name, value] of entries) body.append(name, value);
  return call(path, { method: "POST", body });
}

export function clearErrors(within) {
  for (const message of within.querySelectorAll(".error")) message.textContent = "";
  for (const input of within.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
}

// `fallback` takes the message when no field of the page is to blame.
export function showError(error, fallback, focus = true) {
  const field = $(`${error.field}-error`) ? error.field : fallback;
  const [message, input] = [$(`${field}-error`), $(field)];
  message.textContent = error.message;
  [message, ...pointToFields(message)].forEach(unfold);
  if (input?.matches("input, select")) input.ariaInvalid = "true";
  if (focus) {
    input?.focus({ preventScroll: true });
    message.scrollIntoView({ block: "center" });
  }
}
