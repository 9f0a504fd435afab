// The controls. The only state of the page is the step that it shows, and the operation within that step.

const last = steps.length - 1;
const panels = [...document.querySelectorAll("main section")];
let position = 0;
let operation = null; // null means the last operation of the step.
let timer = null;

function draw() {
  const step = steps[position];
  find("#clock").textContent = step.clock;
  find("#event").textContent = step.event;
  find("#story").textContent = [step.story, position === last ? recording.ending : ""].join(" ").trim();
  find("#position").textContent = `${position} of ${last}`;
  find("#slider").value = position;
  find("#start").disabled = find("#back").disabled = position === 0;
  find("#end").disabled = find("#forward").disabled = position === last;
  drawSystem(position);
  drawValues(position);
  drawSource(position);
  drawCharts(position);
  drawLists(position, operation, chooseOperation);
  drawTable(position, jumpTo);
}

function drawAfresh() {
  sizesInUse.clear();
  draw();
}

function goTo(target) {
  target = Math.max(0, Math.min(last, target));
  const isSlow = timer === null || find("#speed").value <= 2;
  const isNeighbour = Math.abs(target - position) === 1;
  if (!isNeighbour) sizesInUse.clear();
  [position, operation] = [target, null];
  withGliding(isNeighbour && isSlow, draw);
}

function jumpTo(target) {
  pause();
  goTo(target);
}

function chooseOperation(index) {
  pause();
  const count = steps[position].operations.length;
  if (index < 0 || index >= count) return;
  operation = index;
  withGliding(true, () => drawLists(position, operation, chooseOperation));
}

// Past a step's last operation comes the first of the next step.
function moveByOperation(change) {
  const count = steps[position].operations.length;
  const index = (operation ?? lastOperation(steps[position])) + change;
  if (index >= 0 && index < count) return chooseOperation(index);
  if (!steps[position + change]) return;
  pause();
  position += change;
  operation = change > 0 ? 0 : null;
  withGliding(true, draw);
}

function pause() {
  clearInterval(timer);
  timer = null;
  find("#play span").textContent = "Play";
}

function play() {
  pause();
  if (position === last) goTo(0);
  find("#play span").textContent = "Pause";
  timer = setInterval(() => {
    goTo(position + 1);
    if (position === last) pause();
  }, 1000 / find("#speed").value);
}

const playOrPause = () => (timer === null ? play() : pause());

function changeSpeed(change) {
  const speed = find("#speed");
  speed.selectedIndex = Math.max(0, Math.min(speed.length - 1, speed.selectedIndex + change));
  if (timer !== null) play();
}

function enlarge(chosen) {
  for (const panel of panels) {
    const isLarge = panel.classList.toggle("enlarged", panel === chosen && !panel.classList.contains("enlarged"));
    panel.querySelector(".enlarge").textContent = isLarge ? "show all" : `enlarge ${panels.indexOf(panel) + 1}`;
  }
  drawAfresh();
}

function onKey(event) {
  if (event.ctrlKey && !event.altKey || event.metaKey || event.altKey && event.key.startsWith("Arrow")) return;
  const stride = event.shiftKey ? 10 : 1;
  const forward = () => jumpTo(position + stride);
  const back = () => jumpTo(position - stride);
  const actions = {
    ArrowRight: forward,
    PageDown: forward,
    ArrowLeft: back,
    PageUp: back,
    Home: () => jumpTo(0),
    End: () => jumpTo(last),
    " ": playOrPause,
    "+": () => changeSpeed(1),
    "=": () => changeSpeed(1),
    "-": () => changeSpeed(-1),
    "]": () => moveByOperation(1),
    "[": () => moveByOperation(-1),
    Escape: () => enlarge(null),
  };
  panels.forEach((panel, index) => (actions[index + 1] = () => enlarge(panel)));
  if (!actions[event.key]) return;
  event.preventDefault();
  actions[event.key]();
}

// An address that ends in #12 opens at event 12.
const goToAddress = () => jumpTo(parseInt(location.hash.slice(1), 10) || 0);

panels.forEach((panel, index) => {
  const button = make("button", "enlarge", `enlarge ${index + 1}`);
  button.onclick = () => enlarge(panel);
  panel.querySelector("h2").append(button);
});
// One short list needs little room, and leaves more for the source.
const isShort = (picture) => picture.kind !== "buckets" && eventsIn(picture).length <= 7;
find("main").classList.toggle("tall-source", recording.lists.length === 1 && recording.pictures.every(isShort));
find("#codes").textContent = [["■", "next"], ["+", "new"], ...recording.codes]
  .map((pair) => pair.join("\u00a0"))
  .join(" · ");
find("#legend").append(...[...recording.legend, ...recording.warnings].map((line) => make("p", "", line)));
find("#slider").max = last;
find("#slider").oninput = (event) => jumpTo(Number(event.target.value));
find("#start").onclick = () => jumpTo(0);
find("#back").onclick = () => jumpTo(position - 1);
find("#play").onclick = playOrPause;
find("#forward").onclick = () => jumpTo(position + 1);
find("#end").onclick = () => jumpTo(last);
find("#speed").onchange = () => changeSpeed(0);
addEventListener("keydown", onKey);
// Some browsers press the focused button when Space comes up, even if the key-down event was cancelled.
addEventListener("keyup", (event) => event.key === " " && event.preventDefault());
addEventListener("resize", drawAfresh);
addEventListener("hashchange", goToAddress);
goToAddress();
