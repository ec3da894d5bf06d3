// The order of the search's results. Sphinx scores a page by its best word alone, so every lesson
// with "test" in a heading ties for "tau-test". Here a word in the page's title adds to that, and
// adds more if few titles have it.
var Scorer = {
  title: 15, partialTitle: 7, term: 5, partialTerm: 2,
  objNameMatch: 11, objPartialMatch: 6, objPrio: {}, objPrioDefault: 0,

  score([, title, , , score]) {
    const greek = { α: "alpha", β: "beta", λ: "lambda", ρ: "rho", σ: "sigma", τ: "tau", χ: "chi" };
    const plain = (text) =>
      text.toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "").replace(/./g, (each) => greek[each] ?? each);
    const typed = document.querySelector("input[name=q]:focus")?.value;
    const words = plain(typed ?? new URLSearchParams(location.search).get("q") ?? "").match(/\w+/g) ?? [];
    const titles = Search._index.titles.map(plain);
    const worth = (word) => 20 / Math.max(1, titles.filter((each) => each.includes(word)).length);
    return words.filter((word) => plain(title).includes(word)).reduce((sum, word) => sum + worth(word), score);
  },
};
