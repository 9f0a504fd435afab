// Draws the structure of each event list. Lengths are in em, so that a drawing scales with the font.

const EVENT_HEIGHT = 2.3;
const WIDEST_NAME = 3.2;
const KINDS = {
  heap: "one array, read as a tree",
  tree: "linked nodes",
  chain: "a chain of links",
  array: "an array",
  buckets: "buckets by time",
  sorted: "shown as a sorted view",
};
const IDEAS = new Map([
  ["tree", "an AVL tree, kept balanced"],
  ["splay", "a search tree that moves what it uses to the root"],
  ["pairing", "a heap of linked subtrees"],
  ["calendar", "a bucket holds its day of every year"],
  ["ladder", "only the bottom is put in order"],
  ["radix", "a bucket for each bit in which a time first differs"],
  ["quickheap", "unsorted buckets between pivots"],
  ["wheel", "a wheel of slots for each digit of the time"],
]);

// The step's last operation, not counting a look at the first event that cost nothing and moved nothing.
function lastOperation({ operations }) {
  const index = operations.length - 1;
  if (index < 1) return index;
  const [, comparisons, pictures] = operations[index];
  const isIdle = !comparisons.some(Boolean) && String(pictures) === String(operations[index - 1][2]);
  return isIdle ? index - 1 : index;
}

function drawLists(position, chosen, choose) {
  const step = steps[position];
  const shown = step.operations[chosen ?? lastOperation(step)];
  const isAtEnd = chosen === null || chosen >= lastOperation(step);
  const lists = recording.lists.map((name, index) => {
    const picture = shown ? recording.pictures[shown[2][index]] : { kind: "sorted", events: [], more: 0 };
    const buttons = step.operations.map((operation, place) => {
      const button = make("button", "", `${operation[0]}: `, make("b", "", String(operation[1][index])));
      button.setAttribute("aria-pressed", operation === shown);
      button.onclick = () => choose(place);
      return button;
    });
    const cost = shown ? `${shown[0].replace(/\(.*/, "")} cost ${counted(shown[1][index], "comparison")}. ` : "";
    const idea = (picture.kind !== "sorted" && IDEAS.get(name)) || KINDS[picture.kind];
    const spent = step.operations.reduce((sum, [, costs]) => sum + costs[index], 0);
    const marks = { list: index, next: isAtEnd ? step.next : null, firstNew: steps[position - 1]?.scheduled ?? 0 };
    const drawing = make("div", "drawing");
    drawing.dataset.kind = picture.kind;
    drawStructure(drawing, picture, marks);
    return make(
      "div",
      "list",
      make("h3", "", `${name} `, make("small", "", idea)),
      make("div", "operations", ...buttons),
      drawing,
      make("p", "cost", make("b", "", cost), make("span", "", `Event: ${spent}. Run: ${step.totals[index].toLocaleString("en")}.`)),
    );
  });
  find("#lists .body").replaceChildren(...lists);
  lists.forEach((list, index) => fit(`list ${index}`, list.querySelector(".drawing"), 1.25));
}

function eventsIn(picture) {
  if (picture.kind === "tree") return picture.nodes.map(([event]) => event);
  if (picture.kind === "buckets") return picture.rows.flatMap((row) => row.buckets.flatMap((bucket) => bucket[2]));
  return picture.events;
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `bold 100px ${getComputedStyle(document.body).fontFamily}`;
const widthOf = (text) => ruler.measureText(text).width / 100;

function drawStructure(drawing, picture, marks) {
  const all = eventsIn(picture);
  const widths = all.map((serial) => recording.events[serial]).map(([time, name]) => Math.max(widthOf(time), Math.min(WIDEST_NAME, 0.72 * widthOf(name))));
  const width = Math.max(2.3, Math.max(0, ...widths) + 0.55);
  drawing.style.setProperty("--event-width", `${width}em`);

  function event(serial, view = "") {
    const [time, name] = recording.events[serial];
    const element = make("div", "event", make("b", "", time), make("span", "", name));
    element.classList.toggle("next", serial === marks.next);
    element.classList.toggle("new", serial >= marks.firstNew);
    element.title = `${name} at ${time}`;
    element.dataset.key = `event ${marks.list} ${view} ${serial}`;
    return element;
  }

  const cells = (events, isNumbered) =>
    make("div", "cells", ...events.map((each, index) => make("div", "cell", event(each, "cell"), isNumbered ? make("span", "", String(index)) : null)));

  if (picture.kind === "buckets") {
    drawing.append(...picture.rows.map((row) => rung(row, event)));
  } else if (!all.length) {
    drawing.append(make("p", "remark", "empty"));
  } else if (picture.kind === "heap") {
    drawing.append(make("div", "views", tree(heapNodes(picture), width, event), cells(picture.events, true)));
  } else if (picture.kind === "tree") {
    drawing.append(tree(picture.nodes, width, event));
  } else if (picture.kind === "chain") {
    drawing.append(make("div", "chain", ...all.map((each) => make("div", "link", event(each)))));
  } else {
    drawing.append(cells(all, picture.kind === "array"));
  }
  if (picture.sorted !== undefined && all.length) {
    drawing.append(make("p", "remark", picture.sorted ? "kept in order of time" : "in no order: the earliest must be searched for"));
  }
  if (picture.more) drawing.append(make("p", "remark", `and ${counted(picture.more, "later event")}`));
}

function heapNodes({ events, arity }) {
  return events.map((event, index) => {
    const children = Array.from({ length: arity }, (_, child) => arity * index + child + 1);
    return [event, "", children.map((child) => (child < events.length ? child : null))];
  });
}

// Each subtree is pushed against its left neighbour as far as their outlines allow.
function layOut(nodes, index) {
  const children = nodes[index][2];
  const present = children.filter((child) => child !== null);
  const places = new Map();
  const rightEdge = []; // by depth
  for (const child of present) {
    const subtree = [...layOut(nodes, child)];
    const shift = Math.max(...subtree.map(([, [x, depth]]) => (rightEdge[depth] ?? -Infinity) + 1 - x), places.size ? -Infinity : 0);
    for (const [node, [x, depth]] of subtree) {
      places.set(node, [x + shift, depth + 1]);
      rightEdge[depth] = Math.max(rightEdge[depth] ?? -Infinity, x + shift);
    }
  }
  let middle = present.length ? (places.get(present[0])[0] + places.get(present.at(-1))[0]) / 2 : 0;
  if (present.length === 1 && children.length === 2) middle += children[0] === null ? -0.5 : 0.5;
  for (const place of places.values()) place[0] -= middle;
  return places.set(index, [0, 0]);
}

function tree(nodes, eventWidth, event) {
  const places = layOut(nodes, 0);
  const xs = [...places.values()].map(([x]) => x);
  const left = Math.min(...xs);
  const pitch = eventWidth + 0.5;
  const noteHeight = nodes.some(([, note]) => note) ? 0.85 : 0;
  const fanOut = Math.max(...nodes.map(([, , children]) => children.length));
  const level = EVENT_HEIGHT + 0.8 + noteHeight / 2 + (fanOut > 3 ? 0.7 : 0); // so that long edges stay apart
  const corner = (index) => [(places.get(index)[0] - left) * pitch, places.get(index)[1] * level];
  const width = (Math.max(...xs) - left) * pitch + eventWidth;
  const height = corner(nodes.length - 1)[1] + EVENT_HEIGHT + noteHeight;

  const edges = shape("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": true });
  const element = make("div", "tree", edges);
  Object.assign(element.style, { width: `${width}em`, height: `${height}em` });
  nodes.forEach(([serial, note, children], index) => {
    const [x, y] = corner(index);
    for (const [childX, childY] of children.filter((child) => child !== null).map(corner)) {
      edges.append(shape("line", { x1: x + eventWidth / 2, y1: y + EVENT_HEIGHT, x2: childX + eventWidth / 2, y2: childY }));
    }
    const parts = [[event(serial), y]];
    if (note) parts.push([make("div", "note", make("span", "", note)), y + EVENT_HEIGHT]);
    for (const [part, top] of parts) {
      Object.assign(part.style, { left: `${x}em`, top: `${top}em` });
      element.append(part);
    }
  });
  return element;
}

// A long run of empty buckets is drawn as one.
function rung({ label, buckets }, event) {
  const drawn = [];
  for (let index = 0; index < buckets.length; index += 1) {
    const [span, isCurrent, events] = buckets[index];
    let end = index;
    while (end < buckets.length && !buckets[end][1] && !buckets[end][2].length) end += 1;
    const isRun = end - index > 4;
    const title = isRun ? `${end - index} empty buckets` : span;
    drawn.push(make("div", isCurrent ? "bucket current" : "bucket", make("span", "", title), make("div", "", ...events.map((each) => event(each)))));
    if (isRun) index = end - 1;
  }
  return make("div", "rung", make("b", "", label), make("div", "buckets", ...drawn));
}
