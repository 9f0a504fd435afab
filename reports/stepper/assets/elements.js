// What Python recorded, and the few tools that every panel uses.

const recording = JSON.parse(document.getElementById("recording").textContent);
const steps = recording.steps;
const find = (selector) => document.querySelector(selector);

// Children that are strings become text, never markup, so a name from a trace cannot act on the page.
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.filter((child) => child !== null && child !== ""));
  return element;
}

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// Use the largest font size at which the content fits. If even the smallest is too large, it scrolls.
const SIZES = [2.2, 1.8, 1.5, 1.25, 1.1, 1, 0.92, 0.85, 0.78, 0.7, 0.62];

const sizesInUse = new Map(); // Between steps a font may shrink but not grow, so that it does not flicker.

function fit(name, box, largest) {
  const most = sizesInUse.get(name) ?? (box.closest(".enlarged") ? 2 * largest : largest);
  for (const size of SIZES.filter((each) => each <= most)) {
    box.style.fontSize = `${size}rem`;
    sizesInUse.set(name, size);
    if (box.scrollWidth <= box.clientWidth && box.scrollHeight <= box.clientHeight) return;
  }
  box.scrollLeft = (box.scrollWidth - box.clientWidth) / 2; // The root of a tree is in the middle.
}

// Redraw, and animate each element that keeps its key from its old place to its new one.
function withGliding(isWanted, redraw) {
  if (!isWanted || matchMedia("(prefers-reduced-motion: reduce)").matches) return redraw();
  const places = () =>
    new Map([...document.querySelectorAll("[data-key]")].map((each) => [each.dataset.key, [each, each.getBoundingClientRect()]]));
  const before = places();
  redraw();
  for (const [key, [element, to]] of places()) {
    const from = before.get(key)?.[1];
    if (from && (from.x !== to.x || from.y !== to.y)) {
      const offset = `translate(${from.x - to.x}px, ${from.y - to.y}px)`;
      element.animate({ transform: [offset, "none"] }, { duration: 350, easing: "ease-in-out" });
    }
  }
}
