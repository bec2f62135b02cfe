const maxShownReply = 200000;

// Shows what the API answered to "Try it".
async function showReply(form, response, body) {
  const show = (selector) => {
    const element = form.querySelector(selector);
    element.parentElement.hidden = false;
    return element;
  };
  show("[data-headers]").textContent = [...response.headers].map(([name, value]) => `${name}: ${value}`).join("\n");
  if (body.size === 0) return;
  const isText = /^text\/|json|[/+]xml|yaml|javascript|urlencoded|^$/.test(body.type);
  if (isText && body.size <= maxShownReply) {
    show("[data-reply]").replaceChildren(...highlight(await body.text(), body.type));
    return;
  }
  const link = show("[data-download]");
  const named = /filename="?([^";]+)/.exec(response.headers.get("Content-Disposition"));
  const extension = /^\w+\/([a-z0-9]{2,4})(;|$)/.exec(body.type)?.[1] ?? "bin";
  URL.revokeObjectURL(link.href);
  // As plain bytes, so that opening the link can never run the answer as a page of this site.
  link.href = URL.createObjectURL(new Blob([body], { type: "application/octet-stream" }));
  link.download = named?.[1] ?? "response." + extension;
  link.textContent = "Download " + link.download;
}

function span(className, textContent) {
  return Object.assign(document.createElement("span"), { className, textContent });
}

function highlight(text, type) {
  if (/xml|html/.test(type)) return text.split(/(<[^<>]*>)/).map((part, i) => (i % 2 ? span("hl-name", part) : part));
  try {
    JSON.parse(text);
  } catch {
    return [text];
  }
  return indentJSON(text);
}

// It works on the tokens, because parsing would round long numbers and reorder keys.
function indentJSON(text) {
  const tokens = text.match(/"(?:[^"\\]|\\.)*"|[{[]\s*[}\]]|[{}[\],:]|[^\s{}[\],:]+/g);
  const shown = document.createDocumentFragment();
  let depth = 0;
  const newline = () => "\n" + "  ".repeat(Math.min(depth, 40));
  tokens.forEach((token, i) => {
    const step = { "{": 1, "[": 1, "}": -1, "]": -1 }[token] ?? 0;
    depth += step;
    if (step > 0 || token === ",") shown.append(token + newline());
    else if (step < 0) shown.append(newline() + token);
    else if (token === ":") shown.append(": ");
    else if (token[0] === '"') shown.append(span(tokens[i + 1] === ":" ? "hl-name" : "hl-string", token));
    else shown.append(span(/^[{[]/.test(token) ? "" : "hl-number", token));
  });
  return [shown];
}
