// Sends the leaked file, and shows how far its upload and its scan have come.

const form = document.getElementById("upload");
const input = form.elements.file;
const button = form.querySelector("button");
const progress = document.getElementById("progress");
const bar = progress.querySelector("progress");
const report = document.getElementById("report");

function showProgress({ stage, done, total }) {
  progress.hidden = false;
  document.getElementById("stage").textContent = stage;
  if (total) bar.value = done / total;
  else bar.removeAttribute("value");
}

function finish(...nodes) {
  progress.hidden = true;
  button.disabled = false;
  document.getElementById("introduction")?.remove();
  report.replaceChildren(...nodes);
  report.focus();
}

function fail(words) {
  finish(Object.assign(document.createElement("p"), { className: "banner bad", role: "alert", textContent: words }));
}

/** The last whole line of the answer so far. */
function latestNews(request) {
  if (!request.getResponseHeader("content-type")?.includes("ndjson")) return {};
  return JSON.parse(request.responseText.split("\n").at(-2) ?? "{}");
}

function conclude(request) {
  const markup = latestNews(request).report;
  if (markup) return finish(...new DOMParser().parseFromString(markup, "text/html").body.childNodes);
  if (request.status === 401) return fail("Your sign-in has ended. Sign in again, then trace the file.");
  if (request.status === 413) return fail("A proxy in front of the bot refuses a file this big. Raise its limit.");
  // A page of the bot's own says why, such as a staff check that got no answer.
  const page = new DOMParser().parseFromString(request.responseText, "text/html");
  const why = page.querySelector(".heading p, .doorstep .panel p")?.textContent;
  fail(why ?? "The file did not get through. Check your connection and try again.");
}

function upload() {
  const [file] = input.files;
  if (!file || button.disabled) return;
  if (file.size > Number(input.dataset.limit)) return fail(input.dataset.tooBig);
  button.disabled = true;
  report.replaceChildren();
  showProgress({ stage: "Uploading…" });
  // fetch cannot report an upload's progress.
  const request = new XMLHttpRequest();
  request.upload.addEventListener("progress", ({ loaded, total }) =>
    showProgress({ stage: `Uploading… ${Math.floor((100 * loaded) / total)}%`, done: loaded, total }),
  );
  request.addEventListener("progress", () => {
    const news = latestNews(request);
    if (news.stage) showProgress(news);
  });
  request.addEventListener("loadend", () => conclude(request));
  request.open("POST", form.action);
  request.setRequestHeader("accept", "application/x-ndjson");
  request.send(new FormData(form));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  upload();
});

// The whole page takes the drop, since a miss would make the browser open the file.
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.toggle("dragging", type === "dragover");
    if (type !== "drop" || button.disabled) return;
    if (event.dataTransfer.files.length > 1) return fail("Drop one file at a time, or zip them first.");
    input.files = event.dataTransfer.files;
    upload();
  });
}
