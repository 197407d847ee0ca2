// Calls to the public API. A 401 asks for the key and tries again.

import { $, saveFile } from "./dom.js";
import { redraw } from "./screen.js";

const KEY = "lineshare-key";
let asking = null;
const listeners = [];

class Refusal extends Error {
  constructor(status, problem) {
    super(problem.detail ?? `The service answered ${status}.`);
    Object.assign(this, { status, errors: problem.errors, choices: problem.choices, reason: problem.cause });
    Object.assign(this, { mapping: problem.mapping, grid: problem.grid });
    // Whether the same call may work a little later.
    this.isPassing = [0, 429, 502, 503, 504].includes(status);
  }
}

export const hasKey = () => sessionStorage.getItem(KEY) !== null;

export const onKey = (listener) => listeners.push(listener);

export function askForKey(reason = "") {
  const dialog = $("#key-dialog");
  asking ??= new Promise((resolve) => {
    $("#key-problem").textContent = reason;
    $("#key").value = dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) sessionStorage.setItem(KEY, $("#key").value.trim());
      redraw();
      asking = null;
      resolve(given);
      if (given) for (const listener of listeners) listener();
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
  const hasNewKey = async () => key !== sessionStorage.getItem(KEY) || askForKey(key ? refusal.message : "");
  if (response.status === 401 && (await hasNewKey())) return call(path, options);
  throw refusal;
}

export const callJson = async (path, options) => (await call(path, options)).json();

export const sending = (method, body, headers = {}) => ({
  method,
  body: JSON.stringify(body),
  headers: { ...headers, "Content-Type": "application/json" },
});

export async function download(path, options) {
  const response = await call(path, options);
  const [, plain, full] = response.headers.get("Content-Disposition").match(/filename="(.*?)"(?:; filename\*=UTF-8''(.*))?/);
  saveFile(await response.blob(), full ? decodeURIComponent(full) : plain);
}
