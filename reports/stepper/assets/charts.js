// N(t) and U(t), up to the event that is shown.

const EVENTS_IN_VIEW = 60; // The time axis spans so many events at first, and doubles when needed.

function ticksBetween(low, high, most, least = 0) {
  const rough = Math.max((high - low) / most, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const spacing = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= rough);
  const first = Math.ceil(low / spacing);
  const count = Math.min(most + 1, Math.floor(high / spacing + 1e-9) - first + 1);
  return Array.from({ length: count }, (_, index) => Number(((first + index) * spacing).toPrecision(12)));
}

// Both curves have two points at each event: just before its routine ran, and just after.
const numberPoints = (step, index) => [steps[index - 1]?.n ?? step.n, step.n];
const workPoints = (step) => step.work;

function plot(svg, position, pointsOf, isCount) {
  let reach = EVENTS_IN_VIEW;
  while (reach < position) reach *= 2;
  const inView = steps.slice(0, reach + 1);
  const start = steps[0].time;
  const end = inView.at(-1).time > start ? inView.at(-1).time : start + 1;
  const values = inView.flatMap(pointsOf).filter((value) => value !== null);
  const top = values.reduce((a, b) => Math.max(a, b), 0) || 1;
  const bottom = values.reduce((a, b) => Math.min(a, b), 0);

  const em = parseFloat(getComputedStyle(svg).fontSize);
  const { width, height } = svg.getBoundingClientRect();
  const levels = ticksBetween(bottom, top, Math.max(2, Math.floor(height / em / 2)), isCount ? 1 : 0);
  const margin = Math.max(2, 0.8 + 0.45 * Math.max(...levels.map((each) => String(each).length))) * em;
  const x = (time) => margin + ((time - start) / (end - start)) * (width - margin - em);
  const y = (value) => 0.5 * em + ((top - value) / (top - bottom)) * (height - 1.6 * em);

  for (const level of levels) {
    svg.append(
      shape("line", { class: "grid", x1: x(start), x2: x(end), y1: y(level), y2: y(level) }),
      shape("text", { x: margin - 0.4 * em, y: y(level) + 0.25 * em, "text-anchor": "end" }, String(level)),
    );
  }
  for (const time of ticksBetween(start, end, Math.max(2, Math.floor(width / em / 4)))) {
    svg.append(shape("text", { x: x(time), y: height - 0.15 * em, "text-anchor": "middle" }, String(time)));
  }
  const points = steps.slice(0, position + 1).flatMap((step, index) =>
    pointsOf(step, index).filter((value) => value !== null).map((value) => [x(step.time), y(value)]));
  if (!points.length) return;
  const [lastX, lastY] = points.at(-1);
  if (isCount) svg.append(shape("polygon", { class: "area", points: [[points[0][0], y(0)], ...points, [lastX, y(0)]].join(" ") }));
  svg.append(shape("polyline", { class: "curve", points: points.join(" ") }), shape("circle", { cx: lastX, cy: lastY, r: 0.25 * em }));
}

function drawCharts(position) {
  const body = find("#charts .body");
  const charts = [];
  body.replaceChildren();

  function add(id, name, meaning, pointsOf, isCount, remark) {
    const svg = shape("svg", { role: "img", "aria-label": `${name} ${meaning}` });
    const chart = make("div", "chart", make("p", "", make("b", "", name), ` ${meaning}`), remark, svg);
    chart.id = id;
    body.append(chart);
    charts.push(() => plot(svg, position, pointsOf, isCount));
  }

  if (recording.level[0]) {
    const little = make("p", "little", steps[position].little);
    add("number", ...recording.level, numberPoints, true, little);
  } else {
    body.append(make("p", "remark", "For N(t), give the model a field in_system or a TimeAverage."));
  }
  if (steps[0].work[1] !== null) add("work", "U(t)", "unfinished work", workPoints, false, null);
  else body.append(make("p", "caption", "For U(t), give the model a method unfinished_work()."));
  if (body.clientWidth) charts.forEach((draw) => draw()); // Draw only when every chart has its size.
}
