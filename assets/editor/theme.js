import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

// The colours are the dashboard's variables, so they follow its light and dark themes.

const highlighting = HighlightStyle.define([
  { tag: [tags.variableName, tags.propertyName], color: "var(--info)" },
  { tag: [tags.keyword, tags.tagName, tags.function(tags.variableName)], color: "var(--keyword)" },
  { tag: [tags.string, tags.number, tags.bool], color: "var(--good)" },
  { tag: [tags.brace, tags.operator, tags.processingInstruction], color: "var(--muted)" },
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
  { tag: [tags.heading, tags.strong], fontWeight: "700" },
  { tag: tags.emphasis, fontStyle: "italic" },
  { tag: tags.strikethrough, textDecoration: "line-through" },
  { tag: tags.url, color: "var(--accent)" },
]);

const frame = EditorView.theme({
  "&": { maxHeight: "var(--editor-height)" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { font: "inherit", overflow: "auto" },
  ".cm-content": { minHeight: "14rem", padding: "0.6rem 0", caretColor: "var(--text) !important" },
  ".cm-line": { padding: "0 0.75rem" },
  ".cm-gutters": { border: "0", borderRadius: "7px 0 0 7px", background: "var(--sunken)", color: "var(--muted)" },
  ".cm-lineNumbers .cm-gutterElement": { minWidth: "2.2rem", padding: "0 0.5rem" },
  ".cm-wrong, .cm-explanation": { background: "var(--bad-wash)", boxShadow: "inset 3px 0 var(--bad)" },
  ".cm-explanation": {
    padding: "0.15rem 0.75rem 0.4rem",
    color: "var(--bad)",
    fontFamily: "system-ui, sans-serif",
    whiteSpace: "normal",
  },
  ".cm-snippetField": { background: "var(--info-wash)" },
  ".cm-tooltip": {
    overflow: "hidden",
    border: "1px solid var(--line)",
    borderRadius: "8px",
    background: "var(--surface)",
    boxShadow: "var(--shadow)",
  },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { maxWidth: "min(30rem, 90vw)", maxHeight: "14rem", font: "inherit" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "0.4rem 0.75rem" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]": { background: "var(--info-wash)", color: "inherit" },
  ".cm-completionMatchedText": { fontWeight: "700", textDecoration: "none" },
  ".cm-completionDetail": { marginLeft: "0.75rem", color: "var(--muted)", font: "0.8rem system-ui, sans-serif" },
});

export const theme = [frame, syntaxHighlighting(highlighting)];
