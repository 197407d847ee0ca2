// Calls to the public API. A 401 asks for the key and tries again.

import { $ } from "./dom.js";

const KEY = "lineshare-key";
let asking = null;

export class Refusal extends Error {
  constructor(status, problem) {
    super(problem.detail ?? `The service answered ${status}.`);
    Object.assign(this, { status, errors: problem.errors, choices: problem.choices });
  }
}

export const hasKey = () => sessionStorage.getItem(KEY) !== null;

export function askForKey(reason = "") {
  const dialog = $("#key-dialog");
  asking ??= new Promise((resolve) => {
    $("#key-problem").textContent = reason;
    $("#key").value = dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) sessionStorage.setItem(KEY, $("#key").value.trim());
      $("#change-key").hidden = !hasKey();
      asking = null;
      resolve(given);
    };
    dialog.showModal();
  });
  return asking;
}

export async function call(path, options = {}) {
  const key = sessionStorage.getItem(KEY);
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Refusal(0, { detail: "The service cannot be reached." });
  });
  if (response.ok) return response;
  const refusal = new Refusal(response.status, await response.json().catch(() => ({})));
  if (response.status === 401 && (await askForKey(key ? refusal.message : ""))) return call(path, options);
  throw refusal;
}

export const callJson = async (path, options) => (await call(path, options)).json();
