// The table of each operation's deadline against its place in the witness, whole or partial.

const QQC_RULE =
  'An operation’s deadline is the number of calls made before it returned. ' +
  'Its place may be any up to that, even before its own call.';
const DEADLINE_RULES = {
  lin:
    'An operation must come after those that returned before its call, and before those ' +
    'called after its return. So its deadline is the number of calls made before it returned.',
  'causal-qqc': `${QQC_RULE} No removal may return a value before the call that adds it.`,
  qqc: QQC_RULE,
  qc:
    'No operation may cross a quiescent point, so its deadline is the number of calls made ' +
    'before the next one.',
};

// What became of an operation, in a few words, and whether that is bad.
function standing(operation, focus, view) {
  const {place, deadline} = operation;
  if (place > deadline) return {words: `${count(place - deadline, 'place')} late`, bad: true};
  if (place === deadline) return {words: 'just in time'};
  if (place) return {words: deadline < Infinity ? `${withCommas(deadline - place)} to spare` : ''};
  if (view.outcome === 'holds') return {words: 'takes no effect'};
  if (view.outcome === 'undecided') return {words: 'not reached'};
  const next = focus.order.length + 1;
  if (deadline < next) return {words: 'missed its deadline', bad: true};
  if (deadline === next) return {words: 'due, but does not fit', bad: true};
  return {words: 'not placed', bad: operation.culprit};
}

// The places from `first` to `last`: those open to the entry, its deadline and the one it has.
function placeGauge({operation, place}, first, last, placed) {
  const cell = 100 / (last - first + 1);
  const edge = (number) => clamp((number - first) * cell, 0, 100);
  const [from, to] = operation ? [edge(operation.earliest), edge(operation.deadline + 1)] : [0, 0];
  const upright = (kind, x) => svg(kind, {x1: `${x}%`, x2: `${x}%`, y1: 0, y2: 22});
  return svg(
    'svg.gauge',
    {height: 22, 'aria-hidden': 'true'},
    svg('rect.allowed', {x: `${from}%`, y: 5, width: `${Math.max(0, to - from)}%`, height: 12}),
    placed >= first - 1 && placed < last && upright('line.stuck', edge(placed + 1)),
    operation &&
      operation.deadline >= first - 1 &&
      operation.deadline <= last &&
      upright('line.deadline', to),
    place && svg('circle', {cx: `${edge(place) + cell / 2}%`, cy: 11, r: 5}),
  );
}

function gaugeLegend(holds) {
  const item = (label, shape) => html('li', {}, svg('svg.gauge', {height: 18}, shape), label);
  const upright = (kind) => svg(kind, {x1: 12, x2: 12, y1: 1, y2: 17});
  return html(
    'ul.legend',
    {},
    item('places open to it', svg('rect.allowed', {y: 3, width: 24, height: 12})),
    item('its place', svg('circle', {cx: 12, cy: 9, r: 5})),
    item('its deadline', upright('line.deadline')),
    !holds && item('where the order gets stuck', upright('line.stuck')),
  );
}

class DeadlineTable {
  constructor(state, selectOperation) {
    Object.assign(this, {state, selectOperation});
    const {
      focus,
      model: {view},
    } = state;
    const rule = DEADLINE_RULES[view.condition];
    const holds = view.outcome === 'holds';
    this.entries = [
      ...focus.order,
      ...focus.unplaced.map((operation) => ({operation, label: operation.label})),
    ];
    this.table = new WindowedTable(
      tableHead('Place', 'Operation', rule ? 'Deadline' : '', rule ? 'Place and deadline' : '', ''),
      this.entries.length,
      14,
      (from, to) => this.rows(from, to),
    );
    const share = `${withCommas(focus.order.length)} of ${count(this.entries.length, 'operation')}`;
    const partial = focus.order.length
      ? `One thread could have run this order, but it places only ${share}.`
      : 'No operation was found that could go first and lead anywhere.';
    const summary = holds ? 'In this order, one thread would get the same results.' : partial;
    this.node = panel(
      holds ? 'The order that explains it' : 'The best order that was found',
      html('p.muted', {}, `${summary} ${rule ?? ''}`),
      this.table.node,
      rule && gaugeLegend(holds),
    );
    this.node.classList.add('deadlines');
    this.table.showFrom(holds ? 0 : focus.order.length - 8);
  }

  update() {
    const {operation} = this.state.selection;
    this.table.reveal(operation ? this.entries.findIndex((e) => e.operation === operation) : -1);
  }

  rows(from, to) {
    const {
      focus,
      selection,
      model: {view},
    } = this.state;
    const entries = this.entries.slice(from, to);
    const deadlines = entries.map((entry) => entry.operation?.deadline).filter(Number.isFinite);
    const first = Math.max(1, Math.min(from + 1, ...deadlines));
    const last = clamp(greatest(deadlines, 0), to, to + 12);
    const placed = view.outcome === 'holds' ? Infinity : focus.order.length;
    return entries.map((entry, index) => {
      const {operation, label, place} = entry;
      const {words, bad} = operation
        ? standing(operation, focus, view)
        : {words: 'paid for by an open call'};
      const flags = classes({
        culprit: operation?.culprit,
        selected: operation && operation === selection.operation,
        divides: from + index === focus.order.length,
      });
      const hasDeadlines = view.condition in DEADLINE_RULES;
      const deadline = operation?.deadline < Infinity ? withCommas(operation.deadline) : 'none';
      return html(
        'tr.picks',
        {class: flags, onclick: () => operation && this.selectOperation(operation)},
        html('td.number', {}, place ? withCommas(place) : '–'),
        html('td', {}, html('code.label', {}, label)),
        html('td.number', {}, hasDeadlines && deadline),
        html('td.gauge-cell', {}, hasDeadlines && placeGauge(entry, first, last, placed)),
        html('td.standing', {class: bad ? 'bad' : 'muted'}, words),
      );
    });
  }
}
