import { insertCompletionText, snippetCompletion } from "@codemirror/autocomplete";

/** Each is a snippet, in which `#{}` is where the cursor stops. */
const TAGS = [
  ["if", "Shows a part only sometimes", "if #{staff} %}#{}{% endif %}"],
  ["field", "A named box under the text", 'field "#{Name}" %}#{}{% endfield %}'],
  ["button", "A link button", 'button "#{Label}" #{product.url} %}'],
  ["color", "The stripe beside the message", 'color "#{green}" %}'],
  ["thumbnail", "The small picture", "thumbnail #{product.image} %}"],
  ["image", "The wide picture", "image #{product.image} %}"],
  ["link", "Where the title leads", "link #{product.url} %}"],
  ["unless", "Hides a part sometimes", "unless #{staff} %}#{}{% endunless %}"],
  ["assign", "Gives a value a name", "assign #{name} = #{value} %}"],
  ["comment", "A note that is not posted", "comment %}#{}{% endcomment %}"],
  ["elsif", "", "elsif #{} %}"],
  ...["else", "endif", "endunless", "endfield"].map((name) => [name, "", `${name} %}`]),
];

const inOrder = (options) => options.map((option, index) => ({ ...option, boost: 99 - index }));

/** Adds `after` to the word, and leaves the cursor behind both. */
const closing = (after) => (view, option, from, to) =>
  view.dispatch(insertCompletionText(view.state, option.label + after, from, to));

/** Offers only what a template can use: Liquid's own lists hold tags and filters that are refused here. */
export function completionOf({ variables, filters }) {
  return ({ state, pos, explicit }) => {
    const before = state.sliceDoc(0, pos);
    const [, opening, inside] = /(\{\{|\{%)-?((?:(?!\{\{|\{%|\}\}|%\}).)*)$/s.exec(before) ?? [];
    if (!opening || /["']/.test(inside.replace(/"[^"]*"|'[^']*'/g, ""))) return null;
    const [word] = /[\w.]*$/.exec(inside);
    const lead = inside.slice(0, inside.length - word.length).trim();
    const closed = /^[^{\n]*[}%]\}/.test(state.sliceDoc(pos));
    const found = (options) => ({ from: pos - word.length, options: inOrder(options), validFor: /^[\w.]+$/ });

    if (lead.endsWith("|")) return found(filters.map((label) => ({ label })));
    if (opening === "{%" && lead === "") {
      return found(
        TAGS.map(([label, detail, snippet]) =>
          closed ? { label, detail } : snippetCompletion(snippet, { label, detail }),
        ),
      );
    }
    if (lead !== "" && word === "" && !explicit) return null;
    const apply = opening === "{{" && !closed ? closing(" }}") : undefined;
    return found(variables.map(({ name, description }) => ({ label: name, detail: description, apply })));
  };
}
