// "Try it" has Portico build the request, adds the credential, the files and the typed body, and calls the API from the browser.
async function askPortico(url, body) {
  const response = await fetch(url, { method: "POST", body, redirect: "manual" });
  if (response.type === "opaqueredirect") throw new Error("Your sign-in has ended. Reload the page and sign in again.");
  const answer = await response.json().catch(() => ({ message: `Portico answered ${response.status}. Reload the page and try again.` }));
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

// What is remembered is the signed-in account's alone.
function credentialKey(form, name) {
  return ["credential", document.querySelector("[data-account]")?.dataset.account, form.dataset.reference, name].join(" ");
}

function showCredential(form) {
  const chosen = form.querySelector("[data-credential]").value;
  for (const fields of form.querySelectorAll("[data-alternative]")) fields.hidden = fields.dataset.alternative !== chosen;
}

function restoreCredentials(root) {
  for (const form of root.querySelectorAll("[data-try-it]")) {
    const select = form.querySelector("[data-credential]");
    const chosen = recall("sessionStorage", credentialKey(form, "choice"));
    if ([...select.options].some((option) => option.value === chosen)) select.value = chosen;
    for (const input of form.querySelectorAll("[data-secret]")) input.value = recall("sessionStorage", secretKey(form, input)) ?? "";
    showCredential(form);
  }
}

function secretKey(form, input) {
  return credentialKey(form, input.dataset.secret + " " + input.dataset.scheme);
}

document.addEventListener("DOMContentLoaded", () => restoreCredentials(document));
document.addEventListener("htmx:afterSwap", (event) => event.target.id === "examples" && restoreCredentials(document));

document.addEventListener("input", (event) => {
  const form = event.target.closest("[data-try-it]");
  if (event.target.matches("[data-secret]")) remember("sessionStorage", secretKey(form, event.target), event.target.value);
  if (!event.target.matches("[data-credential]")) return;
  remember("sessionStorage", credentialKey(form, "choice"), event.target.value);
  showCredential(form);
});

// A key is used again for ten of its fifteen minutes, by this browser's own clock.
async function trialKey(form, url) {
  let key = recall("sessionStorage", credentialKey(form, url));
  if (!(key?.until > Date.now())) {
    key = { ...(await askPortico(url)), until: Date.now() + 600000 };
    remember("sessionStorage", credentialKey(form, url), key);
  }
  return key;
}

function chosenTrial(form) {
  return form.querySelector("[data-credential]").selectedOptions[0].dataset.trial;
}

async function addCredential(form, url, headers) {
  if (chosenTrial(form)) {
    const key = await trialKey(form, chosenTrial(form));
    headers.set(key.header, key.value);
  }
  for (const input of form.querySelectorAll("[data-alternative]:not([hidden]) [data-secret]")) {
    const { secret: name, in: place, scheme } = input.dataset;
    let secret = input.value.trim();
    if (secret === "") continue;
    if (scheme === "Basic") secret = btoa(String.fromCharCode(...new TextEncoder().encode(secret)));
    if (place === "query") url.search += (url.search ? "&" : "") + new URLSearchParams({ [name]: secret });
    if (place === "header") headers.set(name, `${scheme} ${secret}`.trim());
  }
}

// FormData would make a file of every field that has a type. A part's file is a position among the chosen ones, from 1.
function multipart(parts, files, boundary) {
  const quoted = (name) => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const pieces = parts.flatMap((part) => {
    const file = files[part.file - 1];
    const type = file ? file.type || part.content_type || "application/octet-stream" : part.content_type;
    const disposition = `form-data; name=${quoted(part.name)}` + (file ? `; filename=${quoted(file.name)}` : "");
    return [`--${boundary}\r\nContent-Disposition: ${disposition}\r\n${type && `Content-Type: ${type}\r\n`}\r\n`, file ?? part.value, "\r\n"];
  });
  return new Blob([...pieces, `--${boundary}--\r\n`]);
}

async function buildCall(form) {
  const values = new URLSearchParams(new FormData(form));
  const files = [];
  for (const input of form.querySelectorAll("[data-file]")) for (const file of input.files) values.append(input.dataset.file, files.push(file));
  const call = await askPortico(form.dataset.tryIt, values);

  const headers = new Headers((call.headers ?? []).map(({ name, value }) => [name, value]));
  let body = form.querySelector("[data-body-file]")?.files[0] ?? form.querySelector("[data-body]")?.value ?? call.body;
  if (call.parts) {
    const boundary = "portico-" + crypto.getRandomValues(new Uint32Array(4)).join("");
    headers.set("Content-Type", `${headers.get("Content-Type")}; boundary=${boundary}`);
    body = multipart(call.parts, files, boundary);
  }
  const url = new URL(call.url);
  await addCredential(form, url, headers);
  const options = { method: call.method, headers, body: body || undefined, credentials: "omit", cache: "no-store", signal: AbortSignal.timeout(30000) };
  return { request: new Request(url, options), shownURL: call.url };
}

function explainFailure(error, request) {
  if (!request) return error.message;
  const origin = new URL(request.url).origin;
  if (error.name === "TimeoutError") return `${origin} did not answer within 30 seconds.`;
  if (location.protocol === "https:" && origin.startsWith("http:")) return `A secure page may not call ${origin}, which has no TLS. Use the curl line instead.`;
  const headers = [...request.headers.keys()].filter((name) => name !== "accept").join(", ");
  return `The browser got no answer that it may show. Either ${origin} cannot be reached from here, or it does not allow calls from ${location.origin} (CORS). ` +
    `The curl line is not subject to CORS. If that works, the provider must allow this origin, the method ${request.method}` + (headers ? ` and the headers ${headers}.` : ".");
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.matches("[data-try-it]")) return;
  event.preventDefault();
  const status = form.querySelector("[data-status]");
  const say = (tone, text) => Object.assign(status, { className: "notice " + tone, textContent: text });
  for (const part of form.querySelectorAll(".answer > :not([data-status])")) part.hidden = true;
  say("", "Waiting for the answer…");
  let call;
  try {
    call = await buildCall(form);
    Object.assign(form.querySelector("[data-url]"), { hidden: false, textContent: call.request.method + " " + call.shownURL });
    const started = performance.now();
    const response = await fetch(call.request);
    const body = await response.blob();
    say(response.ok ? "good" : "bad", `${response.status} ${response.statusText} in ${Math.round(performance.now() - started)} ms, ${body.size.toLocaleString("en")} bytes`);
    if (response.status === 401 && chosenTrial(form)) remember("sessionStorage", credentialKey(form, chosenTrial(form)), null);
    await showReply(form, response, body);
  } catch (error) {
    say("warn", explainFailure(error, call?.request));
  }
  status.scrollIntoView({ block: "nearest" });
});
