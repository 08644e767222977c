import { defineLanguageFacet, Language, LanguageSupport } from "@codemirror/language";
import { parser, Strikethrough } from "@lezer/markdown";

const markdown = parser.configure([Strikethrough, { remove: ["IndentedCode", "SetextHeading", "HTMLBlock"] }]);

/** What the Liquid mode reads between its tags. The build puts this in the place of its HTML mode. */
export const html = () => new LanguageSupport(new Language(defineLanguageFacet(), markdown, [], "markdown"));
