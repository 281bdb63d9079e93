const body = document.getElementById("sortable");
const headers = [...document.querySelectorAll("#datasets th")];
const words = new Intl.Collator("en", { numeric: true });

headers.forEach((header, column) => header.addEventListener("click", () => {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headers.forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = header.classList.contains("prose") ? words.compare : (a, b) => a - b;
  body.append(...[...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[column].dataset.key);
    // Rows with nothing in this column go last in either direction.
    return a && b ? sign * compare(a, b) : !a - !b;
  }));
}));

const filter = document.getElementById("filter");
if (filter) {
  filter.hidden = false;
  filter.addEventListener("input", () => {
    const wanted = filter.value.toLowerCase();
    for (const row of body.rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
  });
}
