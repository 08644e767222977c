import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, WidgetType } from "@codemirror/view";

/** Takes `{ line, message }`, or nothing when the template is fine. */
export const setMistake = StateEffect.define();

class Explanation extends WidgetType {
  constructor(message) {
    super();
    this.message = message;
  }

  eq({ message }) {
    return message === this.message;
  }

  toDOM() {
    // The page's live region reads it out, and it is no part of the text.
    return Object.assign(document.createElement("div"), {
      className: "cm-explanation",
      textContent: this.message,
      ariaHidden: "true",
    });
  }
}

function marksOf({ doc }, mistake) {
  if (!mistake) return Decoration.none;
  const { from, to } = doc.line(Math.min(mistake.line, doc.lines));
  return Decoration.set([
    Decoration.line({ class: "cm-wrong" }).range(from),
    Decoration.widget({ widget: new Explanation(mistake.message), block: true, side: 1 }).range(to),
  ]);
}

/** Marks the line that is wrong, and says why beneath it. */
export const mistakeField = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, state, docChanged }) {
    const effect = effects.find((each) => each.is(setMistake));
    if (effect) return marksOf(state, effect.value);
    return docChanged ? Decoration.none : marks;
  },
  provide: (field) => EditorView.decorations.from(field),
});
