"use strict";

// Everything here improves on a page that already works without it.
function enhance(root) {
  for (const element of root.querySelectorAll("[data-needs-script]")) element.hidden = false;
  for (const element of root.querySelectorAll("[data-without-script]")) element.hidden = true;
  if (window.htmx) for (const element of root.querySelectorAll("[data-without-htmx]")) element.hidden = true;
  for (const time of root.querySelectorAll("time[data-local]")) time.textContent = inReadersZone(time.dateTime);
  for (const time of root.querySelectorAll("time[title]")) time.title = inReadersZone(time.dateTime);
}

// The server writes UTC, which is what stays without a script.
function inReadersZone(stamp) {
  const format = { day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  return new Date(stamp).toLocaleString("en-GB", format);
}

function announce(text) {
  document.getElementById("announcer").textContent = text;
}

document.addEventListener("DOMContentLoaded", () => {
  enhance(document);
  // This page answers a form. Reloading it must not send the form again.
  if (document.body.dataset.location) history.replaceState(null, "", document.body.dataset.location);
  document.querySelector('[aria-invalid="true"]')?.focus();
  document.querySelector('.sidebar [aria-current]')?.scrollIntoView({ block: "nearest", inline: "center" });
});

document.addEventListener("htmx:load", (event) => enhance(event.target));

// The button that was pressed is gone with its row, so focus goes to what replaced it.
document.addEventListener("htmx:afterSettle", (event) => {
  const target = event.target.querySelector?.("[data-focus]");
  if (target && document.activeElement === document.body) target.focus({ preventScroll: true });
  if (event.target.id === "results") announce(event.target.querySelector("[data-count], .empty h2")?.textContent ?? "");
});

document.addEventListener("htmx:sendError", (event) => {
  if (event.detail.requestConfig.verb === "get") return;
  const notice = Object.assign(document.createElement("p"), { className: "notice bad", textContent: "Portico did not answer. Reload the page to see whether that was saved." });
  document.getElementById("toast").replaceChildren(notice);
});

document.addEventListener("click", async (event) => {
  for (const menu of document.querySelectorAll("details.menu[open]")) if (!menu.contains(event.target)) menu.open = false;
  event.target.closest("#toast")?.replaceChildren();

  const button = event.target.closest("[data-copy]");
  if (!button) return;
  const source = document.getElementById(button.dataset.copy) ?? button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(source.textContent);
    button.textContent = "Copied";
  } catch {
    // Browsers give the clipboard only to secure pages.
    getSelection().selectAllChildren(source);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  announce(button.textContent);
  setTimeout(() => (button.textContent = "Copy"), 1500);
});

document.addEventListener("keydown", (event) => {
  const menu = document.querySelector("details.menu[open]");
  if (event.key === "Escape" && menu) {
    menu.open = false;
    menu.firstElementChild.focus();
  }
  // Enter in a reason would press the first button, which may not be the one that was meant.
  if (event.key === "Enter" && event.target.matches("[data-no-enter]")) event.preventDefault();
});

document.addEventListener("input", (event) => {
  const { narrows, checksAll } = event.target.dataset;
  if (narrows) {
    const text = event.target.value.toLowerCase();
    for (const choice of document.getElementById(narrows).children) choice.hidden = !choice.textContent.toLowerCase().includes(text);
  }
  if (checksAll) for (const box of document.querySelectorAll(`input[type="checkbox"][form="${checksAll}"]`)) box.checked = event.target.checked;
});

// A long text that was typed and not saved is not left without a question.
let unsaved = false;
document.addEventListener("input", (event) => (unsaved ||= event.target.closest("[data-guards-text]") !== null));
document.addEventListener("submit", (event) => (unsaved &&= !event.target.matches("[data-guards-text]")));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
