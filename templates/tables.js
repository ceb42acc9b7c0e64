// Sorting, filtering, and unfolding for print. Every page is complete without them.
(() => {
  const { lang, dataset: words } = document.documentElement;
  const collator = new Intl.Collator(lang, { numeric: true });
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  // The first number of a cell, as the page's language writes it.
  function numberIn(cell) {
    const found = (cell.firstChild?.textContent ?? "").match(/−?\d[\d.,'\u00a0\u202f]*/);
    if (!found) return null;
    const [whole, fraction = ""] = found[0].split(words.decimal);
    return Number(`${whole.replace("−", "-").replace(/[^-\d]/g, "")}.${fraction.replace(/\D/g, "")}`);
  }

  function sortBy(head, body) {
    const isText = head.classList.contains("text");
    const sorted = head.getAttribute("aria-sort");
    const ascending = sorted ? sorted === "descending" : isText || head.cellIndex === 0;
    const sign = ascending ? 1 : -1;
    const keyOf = isText ? (cell) => cell.textContent : numberIn;
    const compare = isText
      ? (a, b) => sign * collator.compare(a, b)
      : (a, b) => (a === null) - (b === null) || sign * (a - b); // empty cells go last
    const rows = [...body.rows].map((row) => [keyOf(row.cells[head.cellIndex]), row]);
    body.replaceChildren();
    for (const [, row] of rows.sort(([a], [b]) => compare(a, b))) body.append(row);
    for (const other of head.parentNode.cells) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  }

  function addFilter(table, body) {
    const input = document.createElement("input");
    Object.assign(input, { type: "search", placeholder: words.filter, ariaLabel: words.filter });
    input.addEventListener("input", () => {
      const terms = folded(input.value).split(/\s+/);
      for (const row of body.rows) {
        const text = folded([...row.querySelectorAll(".text")].map((cell) => cell.textContent).join(" "));
        row.hidden = !terms.every((term) => text.includes(term));
      }
    });
    table.parentNode.before(input);
  }

  // On a phone, a table that is mostly words becomes a list, each cell after its heading.
  function labelCells(table) {
    const heads = [...table.tHead.rows[0].cells];
    if (!heads.slice(0, 2).every((head) => head.classList.contains("text"))) return;
    heads.forEach((head, i) => table.style.setProperty(`--h${i + 1}`, JSON.stringify(`${head.textContent}: `)));
    table.classList.add("wordy");
  }

  for (const table of document.querySelectorAll("table.sortable")) {
    const [body] = table.tBodies;
    labelCells(table);
    for (const head of table.tHead.rows[0].cells) {
      const button = document.createElement("button");
      button.append(...head.childNodes);
      head.append(button);
      head.addEventListener("click", () => sortBy(head, body));
    }
    if (body.rows.length > 10) addFilter(table, body);
  }

  // For a browser whose style sheets cannot open a fold.
  addEventListener("beforeprint", () => {
    const shut = document.querySelectorAll("details:not([open])");
    const unfold = (open) => shut.forEach((fold) => (fold.open = open));
    unfold(true);
    addEventListener("afterprint", () => unfold(false), { once: true });
  });
})();
