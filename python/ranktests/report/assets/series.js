// One row's points and fitted curve, group by group.

const MOST_OVERLAID = 3;
const CURVE_STEPS = 600;

/** The fitted curve as pairs of a time and a value; without a fit, the mean at each time. */
function curveOf(group, row) {
  if (!REPORT.waves) {
    const values = valuesOf(group, row);
    const means = runsOf(group.times).map(run => [run.time, meanOf(values.subarray(run.start, run.stop))]);
    return means.filter(([, mean]) => Number.isFinite(mean));
  }
  const [period, phase, amplitude, mesor, kind] =
    ["period", "phase", "amplitude", "mesor", "shape"].map(name => group.fields[name][row]);
  const wave = REPORT.waves[kind], first = group.times[0], span = group.times.at(-1) - first;
  if (!wave || !Number.isFinite(period + phase + amplitude + mesor)) return [];
  return Array.from({ length: CURVE_STEPS + 1 }, (_, step) => {
    const time = first + span * step / CURVE_STEPS, cycles = (time - phase) / period;
    const place = (cycles - Math.floor(cycles)) * wave.length, before = Math.floor(place);
    const from = wave[before % wave.length], to = wave[(before + 1) % wave.length];
    return [time, mesor + amplitude * (from + (place - before) * (to - from))];
  });
}

function drawGroup(frame, group, row, curve) {
  const layer = shape("g", { class: "group" });
  if (curve.length) {
    layer.append(shape("polyline", {
      class: "curve", fill: "none", stroke: group.colour, "stroke-width": 2, "stroke-linejoin": "round",
      "stroke-dasharray": group.fields.standing[row] === 2 ? "none" : "5 4",
      points: curve.map(([time, value]) => `${frame.x(time).toFixed(1)},${frame.y(value).toFixed(1)}`).join(" "),
    }));
  }
  valuesOf(group, row).forEach((value, k) => {
    if (!Number.isFinite(value)) return;
    const place = { cx: frame.x(group.times[k]), cy: frame.y(value), r: group.times.length > 100 ? 2 : 4 };
    const paint = { fill: group.colour, "fill-opacity": 0.75, stroke: "white", "stroke-width": 0.6 };
    layer.append(shape("circle", { ...place, ...paint }, shape("title", {}, `${group.samples[k]}: ${brief(value, 4)}`)));
  });
  frame.svg.append(layer);
}

function fitLine(group, row) {
  const told = REPORT.columns.map(column => [column, cellText(column, group, row)]);
  const words = told.filter(([, text]) => text && text !== "–").map(([{ label, labels }, text]) => labels ? text : `${label}\u00a0${text}`);
  const name = GROUPED ? [swatch(group), element("b", {}, group.name), ": "] : [];
  return element("p", { class: "fit" }, ...name, words.join(" · "));
}

function saveButton(svg, name) {
  const button = element("button", { type: "button" }, "Save as SVG");
  button.onclick = () => {
    const href = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(new XMLSerializer().serializeToString(svg))}`;
    element("a", { href, download: `${name}.svg` }).click();
  };
  return button;
}

function drawSeries(row) {
  const groups = REPORT.groups, name = REPORT.ids[row], curves = groups.map(group => curveOf(group, row));
  const x = padded(extent(groups.flatMap(group => group.times)), 0.04);
  const heights = groups.flatMap((group, g) => [...valuesOf(group, row), ...curves[g].map(([, value]) => value)]);
  const y = padded(extent(heights), 0.07);
  const overlaid = groups.length <= MOST_OVERLAID;
  const newFrame = () => axes({
    name: `The values of ${name}`, x, y, xTicks: timeTicks(x, 9), yTicks: roundTicks(y, overlaid ? 6 : 4),
    xLabel: REPORT.timeAxis, yLabel: REPORT.valueAxis, width: 460, height: overlaid ? 320 : 170,
  });
  const shared = overlaid ? newFrame() : null;
  const parts = groups.flatMap((group, g) => {
    const frame = shared ?? newFrame();
    drawGroup(frame, group, row, curves[g]);
    return shared ? [fitLine(group, row)] : [fitLine(group, row), frame.svg];
  });
  const line = REPORT.waves ? "The line is the fitted curve" : "The line joins the means";
  const caption = element("p", { class: "caption" }, `${line}; it is dashed if the row is no find.`);
  const all = shared ? [shared.svg, ...parts, caption, saveButton(shared.svg, name)] : [...parts, caption];
  document.getElementById("series").replaceChildren(element("h3", {}, name), ...all);
}
