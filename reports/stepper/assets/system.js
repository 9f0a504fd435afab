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

  function server([number, status, jobs], isAlone) {
    const held = make("div", "", ...jobs.map((each) => job(each, true)));
    const isPlain = status === "busy" && jobs.length > 0;
    const name = number && !(isAlone && step.stations.length > 1) ? make("span", "", `server ${number}`) : null;
    return make("div", `server ${status}`, name, jobs.length ? held : null, isPlain ? null : make("em", "", status));
  }

  const more = (count) => (count ? make("span", "remark", `+${count} more`) : null);

  function station({ name, servers, queue, more: [moreServers, moreWaiting], isShared }) {
    const waiting = queue.length ? queue.map((each) => job(each, false)) : [make("span", "remark", "empty queue")];
    const parts = isShared ? [] : [make("div", "queue", ...waiting, more(moreWaiting))];
    if (servers.length) parts.push(make("div", "servers", ...servers.map((each) => server(each, servers.length === 1)), more(moreServers)));
    else if (hasSizes || isShared) parts.push(make("div", "servers", server([0, "idle", []], true)));
    return make("div", "station", name && make("h3", "", name), ...parts);
  }

  const body = find("#system .body");
  body.replaceChildren(...step.stations.map(station));
  if (!step.stations.length) {
    body.append(make("p", "remark", "This model has no queue to draw: a Fifo, a RankedSet or a deque."));
  } else if (hasSizes) {
    body.append(make("p", "caption", "Under each job: the work that it has left."));
  }
  fit("system", body, 1.25);
}

function drawValues(position) {
  const rows = [];
  for (const [group, title] of [["variables", "state variables"], ["counters", "statistical counters"]]) {
    const values = Object.entries(steps[position][group]);
    if (!values.length) continue;
    const heading = make("th", "", title);
    heading.colSpan = 2;
    rows.push(make("tr", "", heading));
    for (const [name, value] of values) {
      const earlier = steps[position - 1]?.[group][name] ?? value;
      const label = make("th", "", name);
      label.scope = "row";
      const was = earlier === value ? null : make("span", "was", earlier.length > 12 ? "→ " : `${earlier} → `);
      rows.push(make("tr", was && "changed", label, make("td", "", was, make("span", "value", value))));
    }
  }
  const body = find("#values .body");
  body.replaceChildren(make("table", "", ...rows));
  fit("values", body, 1);
}
