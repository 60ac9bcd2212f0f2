// Elements and axes. Text always enters the page as a text node, so a name is never markup.

const INK = "#1f2933", SOFT = "#52606d", LINE = "#d9dee4", ORANGE = "#d9590b";

function filled(node, attributes, children) {
  for (const name in attributes) node.setAttribute(name, attributes[name]);
  node.append(...children);
  return node;
}

function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function shape(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function swatch(group) {
  return element("span", { class: "swatch", style: `background: ${group.colour}` });
}

function figure(heading, picture, caption) {
  return element("figure", {}, element("h4", {}, heading), picture, element("figcaption", {}, caption));
}

/** The least and the greatest of the finite numbers. */
function extent(numbers) {
  let low = Infinity, high = -Infinity;
  for (const number of numbers) {
    if (Number.isFinite(number)) [low, high] = [Math.min(low, number), Math.max(high, number)];
  }
  return low <= high ? [low, high] : [0, 1];
}

function padded([low, high], share) {
  const margin = (high - low) * share || Math.abs(low) * share || 1;
  return [low - margin, high + margin];
}

/** At most about `most` round numbers in a range, as pairs of a place and a label. */
function roundTicks([low, high], most, steps = [1, 2, 5]) {
  const least = (high - low) / most, unit = 10 ** Math.floor(Math.log10(least));
  const step = [...steps.map(s => s * unit), 10 * unit].find(s => s >= least);
  const digits = Math.min(15, Math.max(3, Math.ceil(Math.log10(Math.max(-low, high) / step)) + 1));
  const ticks = [];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + step * 1e-9 && ticks.length <= most; k++) {
    ticks.push([k * step, brief(k * step, digits).replace(/\.?0+e/, "e")]);
  }
  return ticks;
}

/** Ticks for times: a day is divided into its usual parts. */
function timeTicks([low, high], most) {
  const step = [2, 4, 6, 12, 24, 48].find(hours => (high - low) / hours <= most);
  if (!REPORT.daily || !step || high - low < 8) return roundTicks([low, high], most);
  const ticks = [];
  for (let time = Math.ceil(low / step) * step; time <= high; time += step) ticks.push([time, brief(time)]);
  return ticks;
}

/** Axes over the ranges `x` and `y`. The result's `x` and `y` turn numbers into places in its `svg`. */
function axes({ name, x, y, xTicks, yTicks, xLabel, yLabel, width = 380, height = 270 }) {
  const longest = Math.max(0, ...yTicks.map(([, label]) => label.length));
  const left = 26 + 7 * longest, right = width - 12, top = 8, bottom = height - 40;
  const svg = shape("svg", {
    viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": name,
    "font-family": "system-ui, sans-serif", "font-size": 12, fill: SOFT, "text-anchor": "middle",
  });
  const frame = {
    svg, left, right, top, bottom, width, height,
    x: number => left + (right - left) * ((number - x[0]) / (x[1] - x[0])),
    y: number => bottom - (bottom - top) * ((number - y[0]) / (y[1] - y[0])),
  };
  for (const [number, label] of yTicks) {
    const at = frame.y(number);
    svg.append(
      shape("line", { x1: left, x2: right, y1: at, y2: at, stroke: "#eef1f4" }),
      shape("text", { x: left - 6, y: at + 4, "text-anchor": "end" }, label),
    );
  }
  for (const [number, label] of xTicks) {
    const at = frame.x(number);
    svg.append(
      shape("line", { x1: at, x2: at, y1: bottom, y2: bottom + 4, stroke: SOFT }),
      shape("text", { x: at, y: bottom + 17 }, label),
    );
  }
  svg.append(
    shape("line", { x1: left, x2: right, y1: bottom, y2: bottom, stroke: SOFT }),
    shape("text", { x: (left + right) / 2, y: height - 5, fill: INK }, xLabel),
    shape("text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, fill: INK }, yLabel),
  );
  return frame;
}

function meanOf(numbers) {
  const finite = numbers.filter(Number.isFinite);
  return finite.reduce((sum, number) => sum + number / finite.length, finite.length ? 0 : NaN);
}

/** The runs of equal times, as their time, first column and the column after their last. */
function runsOf(times) {
  const runs = [];
  times.forEach((time, column) => {
    if (runs.at(-1)?.time === time) runs.at(-1).stop++;
    else runs.push({ time, start: column, stop: column + 1 });
  });
  return runs;
}
