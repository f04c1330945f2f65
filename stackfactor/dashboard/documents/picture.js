// A page's picture. A click on a table's outline sends its key; a drag sends the area, in shares of the page.
const LEAST_DRAG_PIXELS = 12; // anything smaller is a click with an unsteady hand

function place(element, [left, top, right, bottom]) {
  const percent = (share) => `${100 * share}%`;
  Object.assign(element.style, {
    left: percent(left), top: percent(top), width: percent(right - left), height: percent(bottom - top),
  });
}

function outline({ box, label, kind, key }) {
  const element = document.createElement("div");
  element.className = `outline ${kind}`;
  element.dataset.key = key;
  element.appendChild(document.createElement("span")).textContent = label;
  place(element, box);
  return element;
}

export default function ({ data, parentElement, setTriggerValue }) {
  const page = parentElement.querySelector(".page");
  page.querySelector("img").src = data.image;
  page.querySelector(".outlines").replaceChildren(...data.outlines.map(outline));
  page.classList.toggle("mendable", data.is_mendable);
  const band = page.querySelector(".band");
  let start = null;

  function areaTo(event) {
    const { left, top, width, height } = page.getBoundingClientRect();
    const shares = (ends, origin, size) =>
      ends.map((end) => Math.min(1, Math.max(0, (end - origin) / size))).sort((a, b) => a - b);
    const across = shares([start.x, event.clientX], left, width);
    const down = shares([start.y, event.clientY], top, height);
    return [across[0], down[0], across[1], down[1]];
  }

  page.onpointerdown = (event) => {
    if (!data.is_mendable || event.button !== 0) return;
    start = { x: event.clientX, y: event.clientY, key: event.target.closest(".outline")?.dataset.key };
    page.setPointerCapture(event.pointerId);
  };
  page.onpointermove = (event) => {
    if (!start) return;
    band.hidden = false;
    place(band, areaTo(event));
  };
  page.onpointerup = (event) => {
    if (!start) return;
    const dragged = Math.min(Math.abs(event.clientX - start.x), Math.abs(event.clientY - start.y));
    if (dragged >= LEAST_DRAG_PIXELS) setTriggerValue("area", areaTo(event));
    else if (start.key) setTriggerValue("table", start.key);
    page.onpointercancel();
  };
  page.onpointercancel = () => {
    start = null;
    band.hidden = true;
  };
}
