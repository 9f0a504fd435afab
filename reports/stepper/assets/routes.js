// The routes of a network: arrows at the right of the stations, and a line of text under each name.

const OUTSIDE = -1;
const LANE = 0.75; // the distance between two arrows, in em
const MAX_LANES = 8;

function routesAsText(step, number) {
  const piece = (text, route) => {
    const element = make("span", "", route[2] ? `${text} (${route[2]})` : text);
    element.classList.toggle("taken", isTaken(step, route));
    return element;
  };
  const entering = recording.routes.filter(([from, to]) => from === OUTSIDE && to === number);
  const leaving = recording.routes.filter(([from]) => from === number);
  const pieces = [
    ...entering.map((route) => piece("⇒ jobs enter", route)),
    ...leaving.map((route) => piece(`→ ${route[1] === OUTSIDE ? "leave" : step.stations[route[1]].name}`, route)),
  ];
  return pieces.length ? make("div", "routes", ...pieces) : null;
}

const isTaken = (step, [from, to]) => step.moves.some((move) => move[0] === from && move[1] === to);

// Short arrows get the inner lanes. Two arrows share a lane if they pass different stations.
const arrows = [];
for (const route of recording.routes.filter(([from, to]) => from !== OUTSIDE && to !== OUTSIDE).sort((a, b) => Math.abs(a[0] - a[1]) - Math.abs(b[0] - b[1]))) {
  const [top, bottom] = [Math.min(route[0], route[1]), Math.max(route[0], route[1])];
  let lane = 0;
  while (arrows.some((other) => other.lane === lane && other.top <= bottom && top <= other.bottom)) lane++;
  arrows.push({ route, lane, top, bottom });
}
const lanes = Math.max(0, ...arrows.map((each) => each.lane + 1));
const roomForArrows = lanes && Math.min(lanes, MAX_LANES) * LANE + 0.8;

function drawArrows(step, network) {
  const origin = network.getBoundingClientRect();
  const em = parseFloat(getComputedStyle(network).fontSize);
  const rows = [...network.querySelectorAll(".station")].map((each) => each.getBoundingClientRect());
  const left = origin.width - (roomForArrows - 0.15) * em;

  // The arrows that meet a station are spread over its height, in an order that keeps them from crossing there.
  const ends = arrows.flatMap((arrow) => [0, 1].map((end) => {
    const direction = Math.sign(arrow.route[1 - end] - arrow.route[end]);
    return { arrow, end, station: arrow.route[end], order: direction ? direction * (2 * lanes - arrow.lane) : end / 2 };
  })).sort((a, b) => a.order - b.order);
  function height(arrow, end) {
    const here = ends.filter((each) => each.station === arrow.route[end]);
    const place = here.findIndex((each) => each.arrow === arrow && each.end === end);
    const row = rows[arrow.route[end]];
    return row.top - origin.top + (row.height * (place + 1)) / (here.length + 1);
  }

  const drawn = arrows.map((arrow) => {
    const [from, to] = [height(arrow, 0), height(arrow, 1)];
    const x = left + (0.9 + arrow.lane * LANE * Math.min(1, MAX_LANES / lanes)) * em;
    const head = 0.45 * em;
    return shape("g", { class: isTaken(step, arrow.route) ? "taken" : "" },
      shape("path", { class: "shaft", d: `M${left} ${from}H${x}V${to}H${left + head}` }),
      shape("path", { class: "head", d: `M${left} ${to}l${head} ${-head / 2}v${head}z` }));
  });
  network.append(shape("svg", { class: "arrows", "aria-hidden": "true" }, ...drawn));
}
