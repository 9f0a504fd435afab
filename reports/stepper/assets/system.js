// The jobs in the queues and at the servers, and the values of the variables.

function placesOfJobs(step) {
  const places = new Map();
  for (const station of step?.stations ?? []) {
    const note = (job, place) => places.set(recording.jobs[job][0], `${station.name} ${place}`);
    for (const job of station.queue) note(job, "queue");
    for (const [number, , jobs] of station.servers) jobs.forEach((job) => note(job, number));
  }
  return places;
}

function drawSystem(position) {
  const step = steps[position];
  const before = placesOfJobs(steps[position - 1]);
  const after = placesOfJobs(step);
  const hasSizes = recording.jobs.some(([, , left]) => left !== "");

  function job(index, isAtServer) {
    const [label, jobClass, left, done] = recording.jobs[index];
    const element = make("div", "job", make("b", "", hasSizes ? `job ${label}` : label), jobClass && make("span", "", jobClass), left && make("span", "", left));
    if (isAtServer) {
      const bar = make("i");
      bar.style.width = `${100 * done}%`;
      element.append(make("div", "progress", bar));
    }
    element.classList.toggle("changed", before.get(label) !== after.get(label));
    if (hasSizes) element.dataset.key = `job ${label}`;
    return element;
  }

  function server([number, status, jobs, note = ""], isAlone) {
    const held = make("div", "", ...jobs.map((each) => job(each, true)));
    const isPlain = status === "busy" && jobs.length > 0;
    const name = number && !(isAlone && step.stations.length > 1) ? make("span", "", `server ${number}`) : null;
    return make("div", `server ${status}`, name, jobs.length ? held : null, isPlain ? null : make("em", "", status), note && make("small", "", note));
  }

  const more = (count) => (count ? make("span", "remark", `+${count} more`) : null);

  function station({ name, servers, queue, more: [moreServers, moreWaiting], isShared }, number) {
    const waiting = queue.length ? queue.map((each) => job(each, false)) : [make("span", "remark", "empty queue")];
    const parts = isShared ? [] : [make("div", "queue", ...waiting, more(moreWaiting))];
    if (servers.length) parts.push(make("div", "servers", ...servers.map((each) => server(each, servers.length === 1)), more(moreServers)));
    else if (hasSizes || isShared) parts.push(make("div", "servers", server([0, "idle", []], true)));
    return make("div", "station", name && make("div", "name", make("h3", "", ...breakable(name)), routesAsText(step, number)), ...parts);
  }

  const body = find("#system .body");
  const network = make("div", "network", ...step.stations.map(station));
  network.style.paddingRight = `${roomForArrows}em`;
  body.replaceChildren(network);
  if (!step.stations.length) {
    body.append(make("p", "remark", "This model has no queue to draw: a Fifo, a RankedSet or a deque."));
  } else if (hasSizes) {
    body.append(make("p", "caption", "Under each job: the work that it has left."));
  }
  fit("system", body, 1.25);
  if (arrows.length) drawArrows(step, network);
}

// A long name such as stations[2].queue may be broken after a dot or an underscore.
const breakable = (name) => name.split(/(?<=[._])/).flatMap((piece) => [piece, make("wbr")]);

// A field of an object in a list, such as stations[2].busy, gets a cell in a grid with a row for each object.
const FIELD_OF_ITEM = /^([^[]*)(\[[^\]]*\])\.(.+)$/;

function drawValues(position) {
  const rows = [];
  const grids = new Map(); // by the name of the list, then by the object, then by the field

  function cell(group, name) {
    const value = steps[position][group][name];
    const earlier = steps[position - 1]?.[group][name] ?? value;
    const was = earlier === value ? null : make("span", "was", earlier.length > 12 ? "→ " : `${earlier} → `);
    return make("td", was && "changed", was, make("span", "value", value));
  }

  function heading(text, scope) {
    const element = make("th", "", ...(scope === "col" ? breakable(text) : [text]));
    element.scope = scope;
    return element;
  }

  for (const [group, title] of [["variables", "state variables"], ["counters", "statistical counters"]]) {
    const plain = [];
    for (const name of Object.keys(steps[position][group])) {
      const [, list, item, field] = name.match(FIELD_OF_ITEM) ?? [];
      const value = cell(group, name);
      if (list === undefined) {
        plain.push(make("tr", value.className, heading(name, "row"), value));
      } else {
        const grid = grids.get(list) ?? grids.set(list, new Map()).get(list);
        (grid.get(item) ?? grid.set(item, new Map()).get(item)).set(field, value);
      }
    }
    if (!plain.length) continue;
    const top = make("th", "", title);
    top.colSpan = 2;
    rows.push(make("tr", "", top), ...plain);
  }

  const tables = [...grids].map(([list, grid]) => {
    const fields = [...new Set([...grid.values()].flatMap((cells) => [...cells.keys()]))];
    const top = make("tr", "", ...[list, ...fields].map((name) => heading(name, "col")));
    const lines = [...grid].map(([item, cells]) => make("tr", "", heading(item, "row"), ...fields.map((field) => cells.get(field) ?? make("td"))));
    return make("table", "grid", top, ...lines);
  });
  const body = find("#values .body");
  body.replaceChildren(...tables, make("table", "", ...rows));
  fit("values", body, 1);
}
