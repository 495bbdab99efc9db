// Builds elements and formats numbers. Every string goes into the page as a text node or an
// attribute's value, never as markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? '' : value);
  }
  return setChildren(node, children);
}

// Children may be nested in arrays. Those that are false, null, 0 or '' are left out.
function setChildren(node, ...children) {
  node.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

// 'span.a.b' is a span of the classes a and b.
function create(namespace, selector, attributes, children) {
  const [tag, ...classes] = selector.split('.');
  const node = fill(document.createElementNS(namespace, tag), attributes, children);
  if (classes.length) node.classList.add(...classes);
  return node;
}

const html = (selector, attributes = {}, ...children) =>
  create('http://www.w3.org/1999/xhtml', selector, attributes, children);
const svg = (selector, attributes = {}, ...children) =>
  create('http://www.w3.org/2000/svg', selector, attributes, children);

// classes({a: true, b: false}) is 'a'.
const classes = (flags) =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(' ');

const button = (label, title, onclick) => html('button', {type: 'button', title, onclick}, label);
const badge = (tone, label) => html(`span.badge.${tone}`, {}, label);
const panel = (title, ...children) => html('section.panel', {}, html('h2', {}, title), children);
const tableHead = (...names) =>
  html(
    'thead',
    {},
    html(
      'tr',
      {},
      names.map((name) => html('th', {scope: 'col'}, name)),
    ),
  );

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const greatest = (values, floor) => values.reduce((a, b) => Math.max(a, b), floor);

const withCommas = (number) => number.toLocaleString('en-US');
const count = (number, one, many = `${one}s`) =>
  `${withCommas(number)} ${number === 1 ? one : many}`;
const compact = (number) =>
  number < 1e4
    ? withCommas(Math.round(number))
    : number.toLocaleString('en-US', {notation: 'compact', maximumSignificantDigits: 3});

function duration(seconds) {
  if (seconds < 0.001) return seconds > 0 ? '< 1 ms' : '0 s';
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  const [size, unit] = seconds < 100 ? [1, 's'] : seconds < 6000 ? [60, 'min'] : [3600, 'h'];
  return `${withCommas(Number((seconds / size).toFixed(seconds < 10 * size ? 1 : 0)))} ${unit}`;
}

// Never rounds some to none, or nearly all to all.
function percent(part, whole) {
  const share = (100 * part) / whole;
  if (part > 0 && share < 1) return '< 1%';
  if (part < whole && share > 99) return '> 99%';
  return `${Math.round(share)}%`;
}

// Cuts a label to about `pixels` of 12 px monospace.
function shorten(label, pixels) {
  const room = Math.floor(pixels / 7.3);
  const characters = [...label.slice(0, 2 * room + 2)];
  if (characters.length <= room) return label;
  return room < 3 ? '' : `${characters.slice(0, room - 1).join('')}…`;
}

// A table that shows `size` of its `total` rows at a time. `drawRows(from, to)` makes them.
class WindowedTable {
  constructor(head, total, size, drawRows) {
    Object.assign(this, {total, size, drawRows, from: 0});
    this.body = html('tbody');
    this.position = html('span.muted');
    const turn = (pages) => () => this.showFrom(this.from + pages * size);
    this.earlier = button('Earlier', null, turn(-1));
    this.later = button('Later', null, turn(1));
    this.node = html(
      'div',
      {},
      html('div.scrolls', {}, html('table', {}, head, this.body)),
      total > size && html('div.row.pager', {}, this.earlier, this.later, this.position),
    );
  }

  showFrom(from) {
    this.from = clamp(from, 0, Math.max(0, this.total - this.size));
    const to = Math.min(this.total, this.from + this.size);
    setChildren(this.body, this.drawRows(this.from, to));
    this.position.textContent = `${withCommas(this.from + 1)} to ${withCommas(to)} of ${withCommas(this.total)}`;
    this.earlier.disabled = this.from === 0;
    this.later.disabled = to === this.total;
  }

  // Redraws, and moves only if row `index` is out of sight. -1 names no row.
  reveal(index) {
    const stays = index < 0 || (index >= this.from && index < this.from + this.size);
    this.showFrom(stays ? this.from : index - (this.size >> 1));
  }
}
