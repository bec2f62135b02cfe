// A browser may refuse storage, and then nothing is remembered.
function recall(storage, key) {
  try {
    return JSON.parse(window[storage].getItem("portico " + key));
  } catch {
    return null;
  }
}

function remember(storage, key, value) {
  try {
    window[storage].setItem("portico " + key, JSON.stringify(value));
  } catch {
    // See above.
  }
}

function openDialog(id) {
  const dialog = document.getElementById(id);
  if (!dialog || document.querySelector("dialog[open]")) return;
  document.querySelector(".docs-nav:popover-open")?.hidePopover();
  dialog.showModal();
  dialog.querySelector("input[type=search]")?.select();
}

// The groups that were open are put back as they were, so that the sidebar stands still from page to page.
function restoreSidebar(nav) {
  const links = nav.querySelector(".docs-links");
  const key = "sidebar " + nav.dataset.reference;
  const before = recall("sessionStorage", key);
  const showCurrent = () => {
    const box = links.getBoundingClientRect();
    const shown = [...links.querySelectorAll("[aria-current]")].map((link) => link.getBoundingClientRect());
    if (shown.length && !shown.some((at) => at.top >= box.top && at.bottom <= box.bottom)) links.scrollTop += shown[0].top - box.top - box.height / 3;
  };
  for (const group of links.querySelectorAll("details[data-group]")) {
    if (before?.open.includes(group.dataset.group)) group.open = true;
    else if (before?.closed.includes(group.dataset.group) && !group.querySelector("[aria-current]")) group.open = false;
  }
  // Groups that load later move what is below them, until the reader takes over.
  let settling = true;
  const settle = () => {
    if (!settling) return;
    links.scrollTop = before?.top ?? 0;
    showCurrent();
  };
  settle();
  links.addEventListener("htmx:afterSwap", settle);
  for (const type of ["pointerdown", "wheel", "keydown"]) links.addEventListener(type, () => (settling = false), { passive: true });
  nav.addEventListener("toggle", (event) => event.target === nav && showCurrent());
  addEventListener("pagehide", () => {
    const keys = (selector) => [...links.querySelectorAll(selector)].map((group) => group.dataset.group);
    remember("sessionStorage", key, { top: links.scrollTop, open: keys("details[open]").slice(-8), closed: keys("details:not([open], [hx-get])") });
  });
}

function enhanceReference(root) {
  const language = recall("localStorage", "language");
  for (const tab of root.querySelectorAll("[data-language]")) if (tab.dataset.language === language) tab.open = true;
  // A swap puts the new tabs in beside the old ones of the same name, and so the browser closes them.
  for (const tabs of root.querySelectorAll(".switch:not(:has(> details[open]))")) tabs.querySelector("details")?.setAttribute("open", "");
  for (const pre of root.querySelectorAll(".prose :not(.code) > pre, .prose > pre")) {
    const block = Object.assign(document.createElement("div"), { className: "code" });
    const button = Object.assign(document.createElement("button"), { type: "button", className: "copy", textContent: "Copy" });
    button.dataset.copy = "";
    pre.replaceWith(block);
    block.append(pre, button);
  }
}

document.addEventListener("htmx:load", (event) => enhanceReference(event.target.parentElement ?? event.target));

document.addEventListener("DOMContentLoaded", () => {
  enhanceReference(document);
  const nav = document.querySelector(".docs-nav");
  if (nav) restoreSidebar(nav);
  if (/Mac|iP/.test(navigator.platform)) for (const hint of document.querySelectorAll(".search-button kbd")) hint.textContent = "⌘ K";
  if (location.hash === "#try-it") openDialog("try-it");
});

document.addEventListener("click", (event) => {
  const tab = event.target.closest("[data-language] > summary");
  if (tab) remember("localStorage", "language", tab.parentElement.dataset.language);
  // A tab that is open stays open.
  if (event.target.closest(".switch > details[open] > summary")) event.preventDefault();

  const opener = event.target.closest("[data-opens]");
  if (opener && (opener.dataset.opens !== "search" || window.htmx)) {
    event.preventDefault();
    openDialog(opener.dataset.opens);
  }
  // A click on the backdrop has the dialog itself as its target.
  if (event.target.matches("dialog.search, [data-closes]")) event.target.closest("dialog").close();
});

document.addEventListener("keydown", (event) => {
  const search = document.querySelector("dialog.search");
  if (!search) return;
  if (event.key?.toLowerCase() === "k" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    openDialog("search");
  }
  if (!search.open) return;
  const results = [...search.querySelectorAll(".found > a")];
  const chosen = search.querySelector(".chosen");
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.key === "Escape") search.close();
  if (step && results.length) {
    event.preventDefault();
    chooseResult(results.at((results.indexOf(chosen) + step) % results.length), chosen);
  }
});

// With no result chosen, Enter leads to the page of all results.
document.addEventListener("submit", (event) => {
  const chosen = event.target.closest("dialog.search")?.querySelector(".chosen");
  if (!chosen) return;
  event.preventDefault();
  chosen.click();
});

function chooseResult(result, before) {
  before?.classList.remove("chosen");
  result?.classList.add("chosen");
  result?.scrollIntoView({ block: "nearest" });
}

// Until the answer to what was typed has come, Enter must not open a result of the words before.
document.addEventListener("input", (event) => event.target.closest("dialog.search")?.querySelector(".chosen")?.classList.remove("chosen"));

document.addEventListener("htmx:afterSwap", (event) => {
  if (event.target.matches("dialog.search .found")) chooseResult(event.target.querySelector("a"));
});

// The server stays chosen from operation to operation, so that a call meant for the sandbox does not go to production.
function serverKey() {
  return "server " + document.querySelector(".docs-nav")?.dataset.reference;
}

document.addEventListener("change", (event) => {
  if (event.target.matches("#examples [name=server]")) remember("sessionStorage", serverKey(), event.target.value);
});

addEventListener("load", () => {
  const server = recall("sessionStorage", serverKey());
  const choice = document.getElementById("choose-server");
  if (!choice || choice.value === server || new URLSearchParams(location.search).has("server")) return;
  if (![...choice.options].some((option) => option.value === server)) return;
  // The swap that follows would close the dialog.
  if (document.querySelector("#try-it[open]")) document.addEventListener("htmx:afterSettle", () => openDialog("try-it"), { once: true });
  for (const select of document.querySelectorAll("#examples select[name=server]")) select.value = server;
  choice.dispatchEvent(new Event("change", { bubbles: true }));
});
