// The event routine that ran, and after it each routine of the model that it called.

function drawSource(position) {
  const routines = recording.calls[steps[position].calls].map(([index, ran], place) => {
    const { name, file, first, lines } = recording.routines[index];
    const text = lines.map((tokens, offset) => {
      const pieces = tokens.map(([kind, piece]) => (kind ? make("span", kind, piece) : piece));
      const line = make("div", ran.includes(first + offset) ? "line ran" : "line", ...pieces);
      // The rest of a wrapped line is indented further than its start.
      const indent = line.textContent.search(/\S|$/) + 6;
      Object.assign(line.style, { paddingLeft: `${indent}ch`, textIndent: `-${indent}ch` });
      return line;
    });
    const heading = make("h3", "", place ? make("span", "", "calls ") : null, `${name} `, make("span", "", first ? `${file}:${first}` : ""));
    return make("div", "routine", heading, ...text);
  });
  const body = find("#source .body");
  body.replaceChildren(...routines);
  if (!routines.length) body.append(make("p", "remark", "No routine written in Python ran."));
  body.scrollTop = 0;
}
