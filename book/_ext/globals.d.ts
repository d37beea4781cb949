// What other scripts of a page provide to those in book/_static.

/** A section of the book, from passages.py. */
interface Passage {
  kind: "term" | "name" | "section";
  address: string;
  page: string;
  title: string;
  prose: string[];
  code: string[];
}
declare const PASSAGES: Passage[];

// These three are Sphinx's.
declare const Search: { performSearch(query: string): void };
declare const Stemmer: new () => { stemWord(word: string): string };
declare const stopwords: string[];

interface Window {
  MathJax?: {
    startup?: { promise: Promise<void> };
    typesetPromise(elements: Element[]): Promise<void>;
  };
}
