// "Try it" calls the API straight from the browser. What is pasted here never reaches Portico.
const maxShownReply = 100000;

function buildCall(form) {
  const headers = new Headers();
  const query = new URLSearchParams();
  let path = form.dataset.path.split("#")[0];
  for (const input of form.querySelectorAll("[data-in]")) {
    const { in: place, name } = input.dataset;
    if (place === "path") path = path.replaceAll(`{${name}}`, encodeURIComponent(input.value));
    else if (input.value !== "" && place === "query") query.append(name, input.value);
    else if (input.value !== "" && place === "header") headers.set(name, input.value);
  }

  const secret = form.querySelector("[data-secret]")?.value.trim();
  const kind = form.querySelector("[data-kind]")?.value;
  if (secret && kind === "key-auth") headers.set(form.dataset.keyHeader, secret);
  else if (secret && kind === "basic-auth") headers.set("Authorization", "Basic " + btoa(String.fromCharCode(...new TextEncoder().encode(secret))));
  else if (secret) headers.set("Authorization", "Bearer " + secret);

  let body = form.querySelector("[data-body]")?.value || undefined;
  if (body) {
    headers.set("Content-Type", form.dataset.contentType);
    if (form.dataset.contentType.startsWith("multipart/")) body = body.replace(/\r?\n/g, "\r\n");
  }
  const url = new URL(form.querySelector("[data-server]").value + "/" + path.replace(/^\//, ""));
  for (const [name, value] of query) url.searchParams.append(name, value);
  return new Request(url, { method: form.dataset.method, headers, body, credentials: "omit", cache: "no-store", signal: AbortSignal.timeout(30000) });
}

function explainFailure(error, request) {
  if (!request) return "The request could not be built: " + error.message;
  const origin = new URL(request.url).origin;
  if (error.name === "TimeoutError") return `${origin} did not answer within 30 seconds.`;
  if (location.protocol === "https:" && origin.startsWith("http:")) return `A secure page may not call ${origin}, which has no TLS. Use the curl line instead.`;
  return `The browser got no answer that it may show. Either ${origin} cannot be reached from here, or it does not allow calls from ${location.origin} (CORS). ` +
    "The curl line is not subject to CORS. If that works, ask the provider to allow this origin.";
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.matches("[data-try-it]")) return;
  event.preventDefault();
  const status = form.querySelector("[data-status]");
  const reply = form.querySelector("[data-reply]");
  const show = (tone, text) => Object.assign(status, { className: "notice " + tone, textContent: text });
  show("", "Waiting for the answer…");
  reply.hidden = true;
  let request;
  try {
    request = buildCall(form);
    const started = performance.now();
    const response = await fetch(request);
    let text = await response.text();
    show(response.ok ? "good" : "bad", `${response.status} ${response.statusText} in ${Math.round(performance.now() - started)} ms`);
    try {
      // Parsing would round very long numbers.
      if (!/\d{16}/.test(text)) text = JSON.stringify(JSON.parse(text), null, 2);
    } catch {
      // It is not JSON, and is shown as it came.
    }
    Object.assign(reply, { hidden: text === "", textContent: text.length > maxShownReply ? text.slice(0, maxShownReply) + "…" : text });
  } catch (error) {
    show("warn", explainFailure(error, request));
  }
});
