// A table that is wider than the page becomes a card per row. Without scripts it scrolls instead.
const LONG_CHARACTERS = 20;
const wrappers = [...document.querySelectorAll(".scroll")];
for (const wrapper of wrappers) {
  const [header, ...rows] = wrapper.querySelector("table").rows;
  for (const heading of header.cells) {
    const cells = rows.map((row) => row.cells[heading.cellIndex]);
    const long = cells.some((cell) => cell.textContent.length > LONG_CHARACTERS);
    for (const cell of cells) {
      cell.dataset.label = heading.textContent;
      cell.classList.toggle("long", long);
    }
  }
}

let fittedWidth;
function fitTables() {
  // A phone reports a resize whenever its address bar slides away.
  if (document.body.clientWidth === fittedWidth) return;
  fittedWidth = document.body.clientWidth;
  for (const wrapper of wrappers) wrapper.classList.remove("cards");
  const tooWide = wrappers.filter((wrapper) => wrapper.scrollWidth > wrapper.clientWidth);
  for (const wrapper of tooWide) wrapper.classList.add("cards");
}

addEventListener("resize", fitTables);
matchMedia("print").addEventListener("change", fitTables);
fitTables();
