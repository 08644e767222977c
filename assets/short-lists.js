// On a phone, a long list starts with its first rows and a button for the rest. The stylesheet decides what a phone is.

const LISTS = "main table:not(.scroller *), .entries, .holdings, .tiles";
/** As in the stylesheet. A list that is hardly longer is left whole. */
const SHOWN = 8;
const SLACK = 2;

for (const list of document.querySelectorAll(LISTS)) {
  const rows = list.tBodies?.[0] ?? list;
  const rest = rows.children.length - SHOWN;
  if (rest <= SLACK) continue;
  const button = Object.assign(document.createElement("button"), { type: "button", className: "unclip" });
  button.textContent = `Show ${rest} more`;
  button.addEventListener("click", () => {
    rows.classList.remove("clipped");
    Object.assign(rows.children[SHOWN], { tabIndex: -1 }).focus();
    button.remove();
  });
  rows.classList.add("clipped");
  list.after(button);
}

// Settings are a long list too, so all but the first start with just their title and purpose.
for (const setting of document.querySelectorAll(".setting ~ .setting")) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "unfold" });
  button.textContent = "Show";
  button.ariaLabel = `Show ${setting.querySelector("h2").firstChild.textContent.trim()}`;
  button.addEventListener("click", () => {
    setting.classList.remove("folded");
    Object.assign(setting, { tabIndex: -1 }).focus();
    button.remove();
  });
  setting.classList.add("folded");
  setting.append(button);
}
