// Search the sections that the extension "passages" has written, in place of Sphinx's pages.
/* global PASSAGES, Search, Stemmer, stopwords */
(function () {
  const MOST_RESULTS = 50;
  const WORDS_BEFORE = 12;
  const WORDS_IN_EXCERPT = 40;
  const FORMULA = /\\\(.*?\\\)/gs;
  // A formula counts as one word, so that no excerpt ends inside it.
  const WORD = /(?:\\\(.*?\\\)|\S)+/gs;
  // A word of a query may be a dotted name.
  const NAME = /[\p{L}\p{N}_]+(?:\.[\p{L}\p{N}_]+)*/gu;
  // How the book imports the library.
  const ALIASES = { "rl.": "radonlib.", "nb.": "radonlib.notebook." };

  /**
   * Return a pattern for each word of a query, which also matches its other forms.
   * @param {string[]} words
   */
  function patternsOf(words) {
    const telling = words.filter((word) => !stopwords.includes(word));
    return (telling.length ? telling : words).map((word) => {
      let stem = new Stemmer().stemWord(word);
      // The stem of "noisy" is "noisi".
      while (!word.startsWith(stem)) stem = stem.slice(0, -1);
      const isExact = stem.length < 4 || word.includes(".");
      const forms = isExact ? namesOf(word).join("|") : `${stem}\\p{L}*`;
      const escaped = forms.replaceAll(".", "\\.");
      return new RegExp(`(?<![\\p{L}\\p{N}])(?:${escaped})s?(?![\\p{L}\\p{N}])`, "giu");
    });
  }

  /**
   * Return a word, and its full name if it is one such as "rl.tv".
   * @param {string} word
   */
  function namesOf(word) {
    const aliases = Object.entries(ALIASES).filter(([alias]) => word.startsWith(alias));
    return [word, ...aliases.map(([alias, name]) => word.replace(alias, name))];
  }

  /**
   * Count the matches of each pattern outside the formulas.
   * @param {string} text
   * @param {RegExp[]} patterns
   */
  function counts(text, patterns) {
    const words = text.replace(FORMULA, " ");
    return patterns.map((pattern) => words.match(pattern)?.length ?? 0);
  }

  /**
   * Return numbers to sort by, of which the first counts most; or null if a word is absent.
   * @param {Passage} passage
   * @param {string} query
   * @param {RegExp[]} patterns
   */
  function rank({ kind, title, prose, code }, query, patterns) {
    const found = counts([title, ...prose, ...code].join("\n"), patterns);
    if (!found.every(Boolean)) return null;
    const isInTitle = counts(title, patterns).every(Boolean);
    const isAbbreviation = abbreviationIn(prose[0] ?? "")?.toLowerCase() === query;
    const isDefined = kind === "term" && (isInTitle || isAbbreviation);
    const fullName = `.${title.toLowerCase()}`;
    const isNamed = kind === "name" && namesOf(query).some((name) => fullName.endsWith(`.${name}`));
    if (isDefined || isNamed) return [isDefined ? 4 : 3, -title.length];
    return [isInTitle && kind !== "name" ? 2 : 1, Math.min(...found)];
  }

  /**
   * Return the abbreviation that a definition gives for its term, as in "The SVD: ...".
   * @param {string} definition
   */
  function abbreviationIn(definition) {
    return definition.match(/(?:^|^The |, |abbreviated )([A-Z]{2,})[,:.]/)?.[1];
  }

  /**
   * Return the words round the best match. A definition is shown from its start.
   * @param {Passage} passage
   * @param {RegExp[]} patterns
   */
  function excerpt({ kind, prose, code }, patterns) {
    const texts = kind === "section" ? [...prose, ...code] : prose.slice(0, 1);
    const matched = texts.map((text) => counts(text, patterns).filter(Boolean).length);
    const words = texts[matched.indexOf(Math.max(...matched))]?.match(WORD) ?? [];
    const first = words.findIndex((word) => counts(word, patterns).some(Boolean));
    const start = kind === "section" ? Math.max(0, first - WORDS_BEFORE) : 0;
    const end = start + WORDS_IN_EXCERPT;
    const shown = words.slice(start, end);
    return [...(start > 0 ? ["…"] : []), ...shown, ...(end < words.length ? ["…"] : [])];
  }

  /**
   * @param {string} tag
   * @param {(Node | string)[]} children
   */
  function element(tag, ...children) {
    const node = document.createElement(tag);
    node.append(...children);
    return node;
  }

  /**
   * @param {Passage} passage
   * @param {RegExp[]} patterns
   */
  function result(passage, patterns) {
    const link = element("a", passage.title);
    link.setAttribute("href", passage.address);
    const words = excerpt(passage, patterns).flatMap((word) => [
      counts(word, patterns).some(Boolean) ? element("mark", word) : word,
      " ",
    ]);
    const page = passage.page === passage.title ? "" : element("small", ` in ${passage.page}`);
    return element("li", link, page, element("p", ...words));
  }

  Search.performSearch = async (typed) => {
    const words = typed.toLowerCase().match(NAME) ?? [];
    const patterns = patternsOf(words);
    const found = (patterns.length ? PASSAGES : []).flatMap((passage) => {
      const order = rank(passage, words.join(" "), patterns);
      return order ? [{ passage, order }] : [];
    });
    found.sort((a, b) => b.order[0] - a.order[0] || b.order[1] - a.order[1]);

    const shown = found.slice(0, MOST_RESULTS);
    const list = element("ul", ...shown.map(({ passage }) => result(passage, patterns)));
    const rest = found.length > shown.length ? ` The best ${shown.length} are shown.` : "";
    const summary = element("p", `Sections with all of these words: ${found.length}.${rest}`);
    list.className = "search";
    summary.setAttribute("role", "status");
    document.getElementById("search-results")?.replaceChildren(summary, list);
    await window.MathJax?.startup?.promise;
    await window.MathJax?.typesetPromise([list]);
  };
})();
