// For each group: the histograms of p-values and of phases, and the heat map. And the samples' likeness.

const HEAT_MAP_LINES = 220;
const HEAT_MAP_DEVIATIONS = 2;
const COLD = [33, 102, 172], HOT = [178, 24, 43], NEUTRAL = [247, 247, 247], MISSING = [154, 165, 177];

function histogram(name, { edges, rows }, colour, xTicks, xLabel) {
  const x = [edges[0], edges.at(-1)], y = [0, 1.08 * Math.max(1, ...rows)];
  const yTicks = roundTicks(y, 5).filter(([count]) => Number.isInteger(count));
  const frame = axes({ name, x, y, xTicks: xTicks(x, 7), yTicks, xLabel, yLabel: "rows" });
  rows.forEach((count, bar) => {
    const from = frame.x(edges[bar]), to = frame.x(edges[bar + 1]), top = frame.y(count);
    const size = { x: from + 0.06 * (to - from), width: 0.88 * (to - from), y: top, height: frame.bottom - top };
    const words = `${brief(edges[bar])} to ${brief(edges[bar + 1])}: ${counted(count, "row")}`;
    frame.svg.append(shape("rect", { ...size, fill: colour, class: "bar" }, shape("title", {}, words)));
  });
  return frame;
}

function pvalueFigure(group) {
  const frame = histogram("Histogram of the p-values", group.pvalues, group.colour, roundTicks, "p-value");
  const level = frame.y(group.tested / group.pvalues.rows.length);
  frame.svg.append(shape("line", {
    x1: frame.left, x2: frame.right, y1: level, y2: level, stroke: INK, "stroke-dasharray": "5 4",
  }));
  const caption = "Noise alone would lie near the dashed line, and a peak at the left is signal. " +
    "Ties and few samples push p-values toward 1.";
  return figure("P-values", frame.svg, caption);
}

/** What the pictures of phases show: the finds, or the best rows if there is no find. */
function pictured(group) {
  if (group.found) return group.found === 1 ? "the only find" : `the ${counted(group.found, "find")}`;
  return `the ${counted(group.pictured, "row")} with the smallest p-values, as there is no find`;
}

function phaseFigure(group) {
  const { label, axis, remark } = REPORT.peak;
  const frame = histogram(`Histogram by ${label}`, group.peaks, group.colour, timeTicks, axis);
  const caption = `The time of the peak of ${pictured(group)}.${remark}`;
  return figure(`${label[0].toUpperCase()}${label.slice(1)}s`, frame.svg, caption);
}

function standardised(values) {
  const mean = meanOf(values), [low, high] = extent(values);
  const scaled = values.map(value => (value - mean) / (high - low || 1));
  const deviation = Math.sqrt(meanOf(scaled.map(value => value * value))) || 1;
  return scaled.map(value => Math.max(-HEAT_MAP_DEVIATIONS, Math.min(HEAT_MAP_DEVIATIONS, value / deviation)));
}

function heatColour(score) {
  if (Number.isNaN(score)) return MISSING;
  const share = Math.abs(score) / HEAT_MAP_DEVIATIONS;
  return (score < 0 ? COLD : HOT).map((end, k) => NEUTRAL[k] + share * (end - NEUTRAL[k]));
}

function heatMapFigure(group, choose) {
  const peak = group.fields.peak, width = group.times.length;
  const rows = [...REPORT.ids.keys()].filter(row => group.fields.standing[row] > 0);
  rows.sort((a, b) => peak[a] - peak[b]);
  const lines = Math.min(rows.length, HEAT_MAP_LINES), perLine = rows.length / lines;
  const canvas = element("canvas", { width, height: lines });
  const runs = runsOf(group.times), every = Math.ceil(runs.length / 8);
  const frame = axes({
    name: "Heat map", x: [0, width], y: [0, 1], yTicks: [], xLabel: `samples, by ${REPORT.timeAxis}`,
    xTicks: runs.filter((_, k) => k % every === 0).map(run => [(run.start + run.stop) / 2, brief(run.time, 4)]),
    yLabel: `${counted(rows.length, "row")}, by ${REPORT.peak.label}`,
  });
  if (lines) {
    const image = new ImageData(width, lines);
    for (let line = 0; line < lines; line++) {
      const members = rows.slice(Math.round(line * perLine), Math.round((line + 1) * perLine));
      const scores = members.map(row => standardised(valuesOf(group, row)));
      for (let column = 0; column < width; column++) {
        image.data.set([...heatColour(meanOf(scores.map(row => row[column]))), 255], 4 * (line * width + column));
      }
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
    const rowAt = event => {
      const share = Math.max(0, event.offsetY / canvas.clientHeight);
      return rows[Math.min(rows.length - 1, Math.floor(share * rows.length))];
    };
    canvas.onmousemove = event => (canvas.title = REPORT.ids[rowAt(event)]);
    canvas.onclick = event => choose(rowAt(event));
  }
  Object.assign(canvas.style, {
    left: `${100 * frame.left / frame.width}%`, width: `${100 * (frame.right - frame.left) / frame.width}%`,
    top: `${100 * frame.top / frame.height}%`, height: `${100 * (frame.bottom - frame.top) / frame.height}%`,
  });
  const caption = `The same rows, from the earliest peak down. Red is above a row's mean, blue is below, ` +
    `and grey is missing.${perLine > 1 ? " Neighbouring rows are averaged." : ""}`;
  return figure("Heat map", element("div", { class: "heat" }, frame.svg, canvas), caption);
}

function drawOverview(choose) {
  const pictures = document.getElementById("pictures");
  for (const group of REPORT.groups) {
    if (GROUPED) pictures.append(element("h3", {}, swatch(group), `${group.name}: ${counted(group.found, "find")}`));
    if (!group.tested) pictures.append(element("p", {}, "No row could be tested."));
    else pictures.append(element("div", { class: "trio" }, pvalueFigure(group), phaseFigure(group), heatMapFigure(group, choose)));
  }
}

function drawLikeness() {
  if (!REPORT.likeness) return;
  const { places, shares } = REPORT.likeness;
  const [x, y] = [0, 1].map(axis => padded(extent(places.map(place => place[axis])), 0.1));
  const [xLabel, yLabel] = shares.map((share, k) => `component ${k + 1} (${Math.round(100 * share)}% of the variance)`);
  const frame = axes({ name: "Likeness of the samples", x, y, xTicks: [], yTicks: [], xLabel, yLabel, width: 460, height: 350 });
  frame.svg.append(shape("line", { x1: frame.left, x2: frame.left, y1: frame.top, y2: frame.bottom, stroke: SOFT }));
  const samples = REPORT.groups.flatMap(group => group.times.map((time, k) => [group, time, group.samples[k]]));
  samples.forEach(([group, time, name], k) => {
    const cx = frame.x(places[k][0]), cy = frame.y(places[k][1]), label = brief(time);
    frame.svg.append(shape(
      "g", {}, shape("title", {}, name),
      shape("circle", { cx, cy, r: 10, fill: group.colour, "fill-opacity": 0.85, stroke: "white" }),
      shape("text", { x: cx, y: cy + 3.5, fill: "white", "font-size": label.length > 2 ? 8 : 10 }, label),
    ));
  });
  const caption = "The first two principal components of the standardised rows. Each sample is marked " +
    "with its time. Replicates should lie together, and a sample far from all others deserves a look.";
  document.getElementById("likeness").append(figure("Likeness of the samples", frame.svg, caption));
}
