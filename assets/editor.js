// The template editor's live preview, line numbers and variables.

const PAUSE_MS = 200;
const MOST_LINES = 5000;

const template = document.getElementById("template");
const { form } = template;
const mistake = document.getElementById("mistake");
const preview = document.getElementById("preview");
const gutter = form.querySelector(".gutter");
let timer;
let asking;
let edited = false;

function numberLines() {
  const lines = template.value.split("\n").map((text, index) => {
    const line = Object.assign(document.createElement("div"), { textContent: text });
    line.classList.toggle("wrong", String(index + 1) === mistake.dataset.line);
    return line;
  });
  gutter.replaceChildren(...lines.slice(0, MOST_LINES));
}

function show(page) {
  const found = page.getElementById("mistake");
  const broken = found.hasChildNodes();
  mistake.dataset.line = found.dataset.line;
  mistake.replaceChildren(...found.childNodes);
  template.setAttribute("aria-invalid", broken);
  // Most keystrokes leave a tag half-written, so the last good preview stays in view.
  preview.classList.toggle("stale", broken);
  if (!broken) preview.replaceChildren(...page.getElementById("preview").childNodes);
  numberLines();
}

function complain(words) {
  const banner = Object.assign(document.createElement("p"), { className: "banner warning", textContent: words });
  mistake.replaceChildren(banner);
  preview.classList.add("stale");
}

async function refresh() {
  asking?.abort();
  asking = new AbortController();
  const { signal } = asking;
  const body = new URLSearchParams([...new FormData(form), ["intent", "preview"]]);
  try {
    const response = await fetch(form.action, { method: "POST", body, signal });
    if (response.ok) show(new DOMParser().parseFromString(await response.text(), "text/html"));
    else if (response.status === 413) complain("The template is far too long. Shorten it.");
    else if (response.status < 500) complain("Your sign-in has ended. Copy your text, then sign in again.");
    else complain("The preview failed on the bot's side. Your text is still here.");
  } catch {
    if (!signal.aborted) complain("The bot did not answer, so the preview is out of date. Your text is still here.");
  }
}

function changed() {
  edited = template.value !== template.defaultValue;
  numberLines();
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE_MS);
}

function insert(text) {
  template.focus();
  // Unlike setRangeText, this can be undone.
  if (!document.execCommand("insertText", false, text))
    template.setRangeText(text, template.selectionStart, template.selectionEnd, "end");
  changed();
}

for (const code of form.querySelectorAll(".variables code")) {
  const button = Object.assign(document.createElement("button"), { type: "button", title: "Insert at the cursor" });
  button.addEventListener("click", () => insert(code.textContent));
  code.replaceWith(button);
  button.append(code);
}

form.addEventListener("input", changed);
form.addEventListener("submit", () => {
  edited = false;
});
addEventListener("beforeunload", (event) => {
  if (edited) event.preventDefault();
});
template.rows = 1;
gutter.parentElement.classList.add("numbered");
template.setSelectionRange(template.value.length, template.value.length);
numberLines();
