// The template editor's live preview. The textarea is what the form sends, and all there is until CodeMirror arrives.

const PAUSE_MS = 300;

const template = document.getElementById("template");
const { form } = template;
const frame = form.querySelector(".editor");
const mistake = document.getElementById("mistake");
const preview = document.getElementById("preview");
/** After a refused save, even the text that the page came with is not stored. */
const unsaved = "unsaved" in form.dataset;
let editor;
let timer;
let asking;
let edited = unsaved;

function markMistake() {
  const { line, message } = mistake.dataset;
  editor?.showMistake(line ? { line: Number(line), message } : undefined);
}

function show(page) {
  const found = page.getElementById("mistake");
  const broken = found.hasChildNodes();
  Object.assign(mistake.dataset, found.dataset);
  mistake.replaceChildren(...found.childNodes);
  template.setAttribute("aria-invalid", broken);
  // Most keystrokes leave a tag half-written, so the last good preview stays in view.
  preview.classList.toggle("stale", broken);
  if (!broken) preview.replaceChildren(...page.getElementById("preview").childNodes);
  markMistake();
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
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const why = page.querySelector(".heading p")?.textContent;
    if (response.ok) show(page);
    else if (response.status === 503 && why) complain(`${why} Your text is still here.`);
    else if (response.status === 413) complain("The template is far too long. Shorten it.");
    else if (response.status < 500) complain("Your sign-in has ended. Copy your text, then sign in again.");
    else complain("The preview failed on the bot's side. Your text is still here.");
  } catch {
    if (!signal.aborted) complain("The bot did not answer, so the preview is out of date. Your text is still here.");
  }
}

function changed() {
  edited = unsaved || template.value !== template.defaultValue;
  // An answer about the earlier text would mark the wrong line.
  asking?.abort();
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE_MS);
}

function makeVariablesButtons() {
  for (const code of form.querySelectorAll(".variables code")) {
    const button = Object.assign(document.createElement("button"), { type: "button", title: "Insert at the cursor" });
    button.addEventListener("click", () => editor.insert(code.textContent));
    code.replaceWith(button);
    button.append(code);
  }
}

function upgrade({ mountEditor }) {
  const typing = document.activeElement === template;
  editor = mountEditor(frame.appendChild(document.createElement("div")), {
    text: template.value,
    words: JSON.parse(frame.dataset.words),
    onChange(text) {
      template.value = text;
      changed();
    },
    onSave: () => form.requestSubmit(form.querySelector("[value=save]")),
  });
  template.hidden = true;
  if (typing) editor.focus();
  markMistake();
  makeVariablesButtons();
}

form.addEventListener("input", changed);
form.addEventListener("submit", () => {
  edited = false;
});
form.querySelector(".panes").addEventListener("change", () => form.scrollIntoView({ block: "start" }));
addEventListener("beforeunload", (event) => {
  if (edited) event.preventDefault();
});
import(frame.dataset.bundle).then(upgrade, (error) => console.warn("The editor stays a plain text box.", error));
