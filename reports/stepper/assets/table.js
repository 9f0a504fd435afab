// The rows of the hand-simulation table up to the present one. Later rows stay hidden, for a class to predict.

const ROWS_SHOWN = 15;

function drawTable(position, goTo) {
  const cell = (tag) => (text, column) => make(tag, recording.columns[column][1] ? "number" : "", text);
  const first = Math.max(0, position + 1 - ROWS_SHOWN);
  const rows = recording.rows.slice(first, position + 1).map((cells, offset) => {
    const row = make("tr", "", ...cells.map(cell("td")));
    row.onclick = () => goTo(first + offset);
    return row;
  });
  rows.at(-1).setAttribute("aria-current", "step");
  const head = make("tr", "", ...recording.columns.map(([heading]) => heading).map(cell("th")));
  find("#table .body").replaceChildren(make("table", "", make("thead", "", head), make("tbody", "", ...rows)));
}
