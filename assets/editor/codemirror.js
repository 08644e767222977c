// The entry of the bundle that scripts/build.mjs makes.
import { autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, insertNewline } from "@codemirror/commands";
import { liquidLanguage } from "@codemirror/lang-liquid";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { completionOf } from "./completion.js";
import { mistakeField, setMistake } from "./mistake.js";
import { theme } from "./theme.js";

/** Chromium, typing over a highlighted selection, would keep its colour in a style attribute, which the policy forbids. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || !data || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

/** Tab is left to the browser, so that the keyboard can always leave the editor. */
export function mountEditor(host, { text, words, onChange, onSave }) {
  // In a shadow root CodeMirror adopts its styles. Elsewhere it writes a <style>, which the policy forbids.
  const root = host.attachShadow({ mode: "open" });
  const view = new EditorView({
    doc: text,
    root,
    parent: root,
    extensions: [
      lineNumbers(),
      history(),
      liquidLanguage,
      theme,
      mistakeField,
      typeOverSelection,
      autocompletion({ override: [completionOf(words)], icons: false }),
      keymap.of([
        { key: "Mod-s", run: onSave, preventDefault: true },
        // Indenting would show in the message.
        { key: "Enter", run: insertNewline, shift: insertNewline },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Template", tabindex: "0" }),
      EditorView.contentAttributes.from(mistakeField, ({ size }) => ({ "aria-invalid": String(size > 0) })),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
    ],
    selection: { anchor: text.length },
  });
  return {
    focus: () => view.focus(),
    showMistake: (mistake) => view.dispatch({ effects: setMistake.of(mistake) }),
    insert(typed) {
      view.dispatch(view.state.replaceSelection(typed), { scrollIntoView: true });
      view.focus();
    },
  };
}
