// The event routine that ran, and after it each routine of the model that it called.

const LONG_WORD = /\S{40}/;

// A line is wrapped at a space. If a word is too long for the panel, it may also be wrapped after a bracket.
function sourceLine(tokens, hasRun) {
  const text = tokens.map(([, piece]) => piece).join("");
  const indent = text.search(/\S|$/);
  let skipped = 0;
  const pieces = tokens.map(([kind, piece]) => {
    const rest = piece.slice(Math.max(0, indent - skipped));
    skipped += piece.length;
    const parts = LONG_WORD.test(text) ? rest.split(/(?<=[([])(?![)\]])/) : [rest];
    return make("span", kind, ...parts.flatMap((part, index) => (index ? [make("wbr"), part] : [part])));
  });
  const line = make("div", hasRun ? "line ran" : "line", make("span", "indent", text.slice(0, indent)), ...pieces);
  // The rest of a wrapped line is indented further than its start.
  Object.assign(line.style, { paddingLeft: `${indent + 6}ch`, textIndent: `-${indent + 6}ch` });
  return line;
}

function drawSource(position) {
  const routines = recording.calls[steps[position].calls].map(([index, ran], place) => {
    const { name, file, first, lines } = recording.routines[index];
    const text = lines.map((tokens, offset) => sourceLine(tokens, ran.includes(first + offset)));
    const heading = make("h3", "", place ? make("span", "", "calls ") : null, `${name} `, make("span", "", first ? `${file}:${first}` : ""));
    return make("div", "routine", heading, ...text);
  });
  const body = find("#source .body");
  body.replaceChildren(...routines);
  if (!routines.length) body.append(make("p", "remark", "No routine written in Python ran."));
  body.scrollTop = 0;
}
