// What every page gains from a script. Each page works without it.

const LOCAL_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const LOCAL_DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

function showLocalTimes() {
  for (const time of document.querySelectorAll("time:not([title])")) {
    time.title = time.textContent;
    time.textContent = (time.matches(".day") ? LOCAL_DAY : LOCAL_TIME).format(new Date(time.dateTime));
  }
}

async function copy(button) {
  getSelection().selectAllChildren(button.parentElement.querySelector("code"));
  // Over plain HTTP there is no clipboard API.
  const copied = await (navigator.clipboard?.writeText(getSelection().toString()) ?? Promise.reject()).then(
    () => true,
    () => document.execCommand("copy"),
  );
  button.textContent = copied ? "Copied" : "Press Ctrl+C";
  setTimeout(() => button.replaceChildren("Copy"), 2000);
}

const fetched = new Map();

/** Several placeholders may wait for one page, such as the rows of a list. */
function textAt(href) {
  if (!fetched.has(href))
    fetched.set(
      href,
      fetch(href).then((response) => response.text()),
    );
  return fetched.get(href);
}

/** Fetches the page that the placeholder links to, and takes the same part from it. */
async function fillIn(placeholder) {
  const link = placeholder.querySelector("a");
  placeholder.replaceChildren("Checking…");
  try {
    const page = new DOMParser().parseFromString(await textAt(link.href), "text/html");
    const part = page.getElementById(placeholder.id);
    placeholder.className = part.className;
    placeholder.replaceChildren(...part.childNodes);
  } catch {
    placeholder.replaceChildren("The bot did not answer. ", link);
  }
}

const openQuestions = () => document.querySelectorAll("details.confirm[open]");

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-copy]")) copy(target);
  for (const question of openQuestions()) if (!question.contains(target)) question.open = false;
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const question of openQuestions()) {
    question.open = false;
    question.querySelector("summary").focus();
  }
});

showLocalTimes();
new MutationObserver(showLocalTimes).observe(document.body, { childList: true, subtree: true });
for (const placeholder of document.querySelectorAll("[data-later]")) fillIn(placeholder);
