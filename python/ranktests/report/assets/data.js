// The report's data, unpacked, and its numbers as text.

const REPORT = JSON.parse(document.getElementById("data").textContent);

/** The inverse of `packed` in payload.py: the leading bytes of big-endian floats. */
function unpacked({ constant, length, width, bytes }) {
  if (bytes === undefined) return new Float64Array(length).fill(constant ?? NaN);
  const letters = atob(bytes);
  const numbers = new Float64Array(length);
  const view = new DataView(new ArrayBuffer(8));
  for (let i = 0; i < length; i++) {
    for (let k = 0; k < width; k++) view.setUint8(k, letters.charCodeAt(i * width + k));
    numbers[i] = width === 1 ? view.getUint8(0) : width === 8 ? view.getFloat64(0) : view.getFloat32(0);
  }
  return numbers;
}

for (const group of REPORT.groups) {
  group.values = unpacked(group.values);
  for (const name in group.fields) group.fields[name] = unpacked(group.fields[name]);
}
const GROUPED = REPORT.groups[0].name !== null;

function valuesOf(group, row) {
  return group.values.subarray(row * group.times.length, (row + 1) * group.times.length);
}

function brief(number, digits = 3) {
  const size = Math.abs(number);
  if (Number.isNaN(number)) return "–";
  if (size === Infinity) return number > 0 ? "∞" : "-∞";
  if (size !== 0 && (size < 1e-3 || size >= 1e9)) return number.toExponential(digits - 1).replace("+", "");
  return size >= 10 ** digits ? Math.round(number).toLocaleString("en-US") : String(+number.toPrecision(digits));
}

/** The number with this common logarithm, which may be past the range of floats. */
function power(log10) {
  if (!Number.isFinite(log10)) return brief(10 ** log10);
  if (log10 >= -3 && log10 < 0) return (10 ** log10).toPrecision(2);
  if (log10 >= 0 && log10 < 5) return Math.round(10 ** log10).toLocaleString("en-US");
  const exponent = Math.floor(log10 - Math.log10(0.995));
  return `${(10 ** (log10 - exponent)).toFixed(1)}e${exponent}`;
}

function cellText(column, group, row) {
  const number = group.fields[column.name][row];
  if (column.labels) return column.labels[number];
  return column.logarithm ? power(number) : brief(number);
}

function counted(number, noun) {
  return `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
}
