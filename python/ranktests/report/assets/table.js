// The table of all rows, with its search and sorting. Only the lines in view are made.

class ResultsTable {
  /** A line of the table is a row in one group, numbered row * groups + group. */
  constructor() {
    for (const id of ["search", "group", "only-finds", "matches", "more", "results-box", "results"]) {
      this[id.replace(/-(.)/, (_, letter) => letter.toUpperCase())] = document.getElementById(id);
    }
    this.body = this.results.tBodies[0];
    this.names = REPORT.ids.map(id => id.toLowerCase());
    this.columns = [{ name: "id", label: "id" }, ...(GROUPED ? [{ name: "group", label: "group" }] : [])];
    this.columns.push(...REPORT.columns.filter(column => column.listed));
    this.headings = this.columns.map(column => this.heading(column));
    this.results.tHead.rows[0].append(...this.headings);
    this.group.append(element("option", { value: -1 }, "all groups"));
    REPORT.groups.forEach((group, g) => this.group.append(element("option", { value: g }, group.name)));
    this.group.hidden = !GROUPED;
    this.search.oninput = this.group.onchange = this.onlyFinds.onchange = () => this.filter();
    this.more.onclick = () => this.extend();
    this.resultsBox.onscroll = ({ target: box }) => {
      if (box.scrollTop > 0 && box.scrollTop + 2 * box.clientHeight > box.scrollHeight) this.extend();
    };
    this.sort(this.columns.find(column => column.name === REPORT.sort));
  }

  heading(column) {
    const button = element("button", { type: "button", title: column.meaning ?? "" }, column.label);
    const cell = element("th", { scope: "col", class: this.alignment(column) }, button);
    cell.onclick = () => this.sort(column);
    return cell;
  }

  alignment(column) {
    return column.labels || !column.listed ? "" : "number";
  }

  parts(line) {
    return [Math.floor(line / REPORT.groups.length), REPORT.groups[line % REPORT.groups.length]];
  }

  /** For each line, a number that rises with the column. */
  keys(column) {
    const size = REPORT.groups.length, keys = new Float64Array(REPORT.ids.length * size);
    if (column.name === "group") return keys.map((_, line) => line % size);
    if (column.name === "id") {
      const { compare } = new Intl.Collator("en", { numeric: true });
      const rows = [...REPORT.ids.keys()].sort((a, b) => compare(REPORT.ids[a], REPORT.ids[b]));
      rows.forEach((row, place) => keys.fill(place, row * size, (row + 1) * size));
      return keys;
    }
    return keys.map((_, line) => REPORT.groups[line % size].fields[column.name][Math.floor(line / size)]);
  }

  /** Sorts by a column, or the other way round if it was sorted by already. Blanks stay last. */
  sort(column) {
    this.descending = column === this.sorted ? !this.descending : Boolean(column.largestFirst);
    this.sorted = column;
    const keys = this.keys(column).map(key => (this.descending ? -key : key));
    this.order = [...keys.keys()].sort((a, b) => Number.isNaN(keys[a]) - Number.isNaN(keys[b]) || keys[a] - keys[b] || 0);
    this.headings.forEach((cell, k) => {
      cell.ariaSort = this.columns[k] !== column ? null : this.descending ? "descending" : "ascending";
    });
    this.filter();
  }

  /** For each row: 2 if the search names it, 1 if it names a part, else 0. */
  likeness() {
    const query = this.search.value.trim().toLowerCase();
    const whole = this.names.map(name => (name === query ? 2 : +name.includes(query)));
    if (whole.some(Boolean)) return query ? whole : whole.fill(1);
    const terms = new Set(query.split(/[\s,;]+/).filter(Boolean)), known = new Set(this.names);
    const fragments = [...terms].filter(term => !known.has(term));
    return this.names.map(name => (terms.has(name) ? 2 : +fragments.some(term => name.includes(term))));
  }

  filter() {
    const likeness = this.likeness(), wanted = REPORT.groups[this.group.value], ranked = [[], [], []];
    const onlyFinds = this.onlyFinds.checked;
    for (const line of this.order) {
      const [row, group] = this.parts(line);
      if ((wanted ?? group) === group && (!onlyFinds || group.fields.standing[row] === 2)) ranked[likeness[row]].push(line);
    }
    this.lines = ranked[2].concat(ranked[1]);
    this.matches.textContent = this.lines.length ? counted(this.lines.length, "row") : "no match";
    this.body.replaceChildren();
    this.resultsBox.scrollTop = 0;
    this.extend();
    if (this.lines.length) this.choose(this.parts(this.lines[0])[0]);
    else document.getElementById("series").replaceChildren();
  }

  extend() {
    const shown = this.body.rows.length;
    for (const line of this.lines.slice(shown, shown + REPORT.top)) this.body.append(this.line(...this.parts(line)));
    this.more.hidden = this.body.rows.length === this.lines.length;
  }

  line(row, group) {
    const cells = this.columns.map(column => {
      if (column.name === "id") return element("td", { title: REPORT.ids[row] }, REPORT.ids[row]);
      if (column.name === "group") return element("td", {}, swatch(group), group.name);
      return element("td", { class: this.alignment(column) }, cellText(column, group, row));
    });
    const line = element("tr", { tabindex: 0, "data-row": row }, ...cells);
    line.classList.toggle("found", group.fields.standing[row] === 2);
    line.classList.toggle("chosen", row === this.chosen);
    line.onclick = line.onfocus = () => this.choose(row);
    line.onkeydown = event => {
      const next = { ArrowDown: line.nextSibling, ArrowUp: line.previousSibling }[event.key];
      if (next) event.preventDefault();
      next?.focus();
    };
    return line;
  }

  choose(row) {
    this.chosen = row;
    for (const line of this.body.rows) line.classList.toggle("chosen", +line.dataset.row === row);
    drawSeries(row);
  }
}

document.querySelector(".explorer").hidden = false;
const table = new ResultsTable();
drawOverview(row => {
  table.choose(row);
  document.getElementById("series").scrollIntoView({ behavior: "smooth", block: "nearest" });
});
drawLikeness();
