import { XmlDocumentType, XmlElement, XmlText } from "@rgrove/parse-xml";
import { copyBytes, joinBytes } from "../../core/bytes/arrays.js";
import { UnpackError } from "../../core/errors.js";
import { quote, tooDeep } from "../../core/failures.js";
import { parseBase64 } from "../../core/text/base64.js";
import { detached } from "../../core/text/long-text.js";
import { discard } from "../shared/discard.js";
import { parseDate } from "./dates.js";
import { loadTextDictionary } from "./mapping.js";
import type { Settings } from "./options.js";
import { parseIntegerText, parseRealText, withLineAndColumn } from "./scalars.js";
import { parseDocument } from "./xml-document.js";
import { checkXmlSize } from "./xml-size.js";

export function readXml(source: string, settings: Settings): unknown {
  checkXmlSize([source], settings.limits, UnpackError);
  const { document, text } = parseDocument(source, settings.exact);
  const gnuDtd = document.children.some(
    (node) => node instanceof XmlDocumentType && node.publicId?.includes("GNUstep"),
  );
  const reader = new XmlReader(settings, settings.gnuDtd || gnuDtd);
  try {
    return reader.root(document.root as XmlElement);
  } catch (error) {
    throw withLineAndColumn(error, text, reader.position);
  }
}

class XmlReader {
  /** Where the node being read starts. */
  position = 0;
  private readonly settings: Settings;
  private readonly gnuEscapes: boolean;

  constructor(settings: Settings, gnuEscapes: boolean) {
    this.settings = settings;
    this.gnuEscapes = gnuEscapes;
  }

  root(element: XmlElement): unknown {
    return element.name === "plist" && this.childrenOf(element).length === 0 ? null : this.value(element, 0);
  }

  /** Apple takes a <plist> wherever a value can stand, as when one file is pasted into another. */
  private list(element: XmlElement, depth: number): unknown {
    const [first, second] = this.childrenOf(element);
    if (!first || second) throw this.failure("Expected one value in <plist>", second ?? element);
    return this.value(first, depth);
  }

  private failure(problem: string, node: XmlElement | XmlText): UnpackError {
    this.position = node.start;
    return new UnpackError(problem);
  }

  private value(element: XmlElement, depth: number): unknown {
    if (element.name === "plist") return this.list(element, depth);
    this.enter(element);
    switch (element.name) {
      case "string":
      case "key":
        return detached(this.string(element));
      case "integer":
        return parseIntegerText(this.textOf(element).trim());
      case "real":
        return parseRealText(this.textOf(element).trim(), this.settings.exact);
      case "true":
      case "false":
        if (this.textOf(element).trim() !== "") throw this.failure("A boolean holds nothing", element);
        return element.name === "true";
      case "date":
        return parseDate(this.textOf(element).trim());
      case "data":
        return parseData(this.textOf(element));
      case "array":
      case "dict":
        if (depth >= this.settings.limits.maxDepth) throw tooDeep(UnpackError);
        if (element.name === "dict") return this.dictionary(this.childrenOf(element), depth + 1);
        return this.childrenOf(element).map((child) => this.value(child, depth + 1));
      default:
        throw this.failure(`Expected a value, not the element ${quote(element.name)}`, element);
    }
  }

  private enter(element: XmlElement): void {
    this.position = element.start;
    for (const name in element.attributes) discard(`the XML attribute ${quote(name)}`, this.settings.exact);
  }

  private dictionary(children: readonly XmlElement[], depth: number): unknown {
    const keys: string[] = [];
    const values: unknown[] = [];
    for (let i = 0; i < children.length; i += 2) {
      if (children[i].name !== "key") throw this.failure("Expected <key>", children[i]);
      // Apple would take the next key for this one's value.
      if ((children[i + 1]?.name ?? "key") === "key") throw this.failure("A key has no value", children[i]);
      this.enter(children[i]);
      keys.push(this.string(children[i]));
      values.push(this.value(children[i + 1], depth));
    }
    return loadTextDictionary(keys, values, children.at(-1)?.name === "integer", this.settings);
  }

  private childrenOf(element: XmlElement): XmlElement[] {
    const elements: XmlElement[] = [];
    for (const node of element.children) {
      if (node instanceof XmlElement) elements.push(node);
      else if (node instanceof XmlText && /\S/.test(node.text)) throw this.failure("Text stands outside a value", node);
    }
    return elements;
  }

  private textOf(element: XmlElement): string {
    let text = "";
    for (const node of element.children) {
      if (node instanceof XmlText) text += node.text;
      else if (node instanceof XmlElement) throw this.failure("Expected text, not an element", node);
    }
    return text;
  }

  private string(element: XmlElement): string {
    const text = this.textOf(element);
    if (!this.gnuEscapes) return text;
    return text.replace(/\\U([\da-fA-F]{4})/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  }
}

/** Apple reads on after padding, so pieces that were encoded apart can stand in a row. */
function parseData(text: string): Uint8Array {
  if (!/=\s*[^=\s]/.test(text)) return copyBytes(parseBase64(text));
  return copyBytes(joinBytes(text.split(/(?<==)(?=\s*[^=\s])/).map(parseBase64)));
}
