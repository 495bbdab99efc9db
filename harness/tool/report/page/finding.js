// The page of one history or counterexample: its summary, the timeline and the tables.

// Most urgent first.
const OUTCOMES = {
  violation: ['bad', '✕ Violation'],
  undecided: ['warn', '? Undecided'],
  fixed: ['good', '✓ Fixed'],
  expected: ['info', 'Expected'],
  holds: ['good', '✓ Holds'],
};
const outcomeBadge = (outcome) => badge(...OUTCOMES[outcome]);

const sizeOf = ({size, operations}) =>
  size ??
  `${count(operations.length, 'operation')}, ` +
    count(new Set(operations.map(([, thread]) => thread)).size, 'thread');
const howFound = ({found}) =>
  found &&
  `found by ${found.strategy} after ${count(found.executions, 'execution')}, ${duration(found.seconds)}`;

function commandBox(command) {
  const text = html('code', {}, command);
  const copy = button('Copy', 'Copy the command (C)', async () => {
    let copied = true;
    try {
      await navigator.clipboard.writeText(command);
    } catch {
      // Browsers keep the clipboard from pages that come over plain HTTP.
      getSelection().selectAllChildren(text);
      copied = document.execCommand('copy');
    }
    copy.textContent = copied ? 'Copied' : 'Press Ctrl+C';
    setTimeout(() => (copy.textContent = 'Copy'), 2000);
  });
  return html('div.command', {}, text, copy);
}

class FindingPage {
  constructor(view) {
    this.view = view;
    this.node = html('div');
    // A fault on one object of many is easier to see without the others. `sc` spans them all.
    const isolates = view.objects.length > 1 && !view.steps.length && view.condition !== 'sc';
    const [, , , , faultyObject] = view.operations[view.culprits.at(-1)] ?? [];
    this.build(isolates ? faultyObject : undefined);
  }

  build(onlyObject) {
    const model = buildModel(this.view, onlyObject);
    const object = (model.faultOperation ?? model.operations[0])?.object ?? 0;
    this.state = {model, focus: focusOnObject(model, object), selection: {}};
    // Stepping goes through the atomic steps, or where there are none, through the operations.
    this.byStep = model.steps.length > 0;
    this.stops = this.byStep ? model.steps : model.operations;
    this.tables = html('div.tables');
    setChildren(
      this.node,
      this.summary(),
      this.stops.length && this.player(onlyObject),
      this.tables,
    );
  }

  objectMenu(onlyObject) {
    const {objects, operations} = this.view;
    const used = [...new Set(operations.map(([, , , , object]) => object))];
    const onchange = ({target: {value}}) => {
      this.build(value === 'all' ? undefined : Number(value));
      this.start();
      this.node.querySelector('select').focus();
    };
    const option = (value, label) => html('option', {value, selected: value === onlyObject}, label);
    return (
      used.length > 1 &&
      !this.byStep &&
      html(
        'select',
        {'aria-label': 'Objects to show', onchange},
        option('all', 'all objects'),
        used.map((object) => option(object, `only ${shorten(objects[object], 200)}`)),
      )
    );
  }

  // Call once the node is in the page.
  start() {
    if (!this.stops.length) return;
    const {model, focus} = this.state;
    const stuck = model.view.outcome === 'undecided' ? focus.order.at(-1)?.operation : null;
    this.makeTables();
    this.timeline.start(model.faultX ?? stuck?.start ?? 0);
    if (this.byStep) this.selectStep(model.faultStep);
    else this.selectOperation(model.faultOperation ?? stuck ?? this.stops[0]);
  }

  summary() {
    const {view, culprits, noted, overtaking, threadName} = this.state.model;
    const chip = (operation) =>
      html(
        'button.label',
        {
          type: 'button',
          class: classes({culprit: operation.culprit}),
          onclick: () => this.selectOperation(operation),
        },
        operation.label,
        operation.line && html('span.muted', {}, ` line ${operation.line}`),
      );
    const keyStep = (step) =>
      html(
        'li',
        {},
        html(
          'button.key-step',
          {type: 'button', onclick: () => this.selectStep(step)},
          stepMark(step),
          html('span', {}, `${threadName(step.thread)}: ${step.note}`),
          sourcePlace(step),
        ),
      );
    const more = (list, shown) =>
      list.length > shown && html('span.muted', {}, `and ${withCommas(list.length - shown)} more`);
    return html(
      'header.summary',
      {},
      html('div.row', {}, html('h1', {}, view.title), outcomeBadge(view.outcome)),
      html(
        'p.muted.facts',
        {},
        [sizeOf(view), ...view.facts, howFound(view)].filter(Boolean).join(' · '),
      ),
      view.notice && html('p.notice', {}, view.notice),
      (view.reason || culprits.length || noted.length) &&
        html(
          'div.reason',
          {class: OUTCOMES[view.outcome][0]},
          html('p', {}, view.reason),
          culprits.length &&
            html(
              'div.row',
              {},
              html('span.muted', {}, 'Look at'),
              culprits.slice(0, 12).map(chip),
              more(culprits, 12),
            ),
          !noted.length &&
            overtaking.map(({fast, slow}) =>
              html('div.row', {}, chip(fast), 'overtakes', chip(slow)),
            ),
          noted.length && html('ul', {}, noted.slice(0, 8).map(keyStep)),
          more(noted, 8),
        ),
      view.command && commandBox(view.command),
    );
  }

  player(onlyObject) {
    const {model, focus} = this.state;
    const timeline = (this.timeline = new Timeline(this.state, (data) => {
      if (data.step) this.selectStep(model.steps[data.step]);
      else this.selectOperation(model.operations[data.operation]);
    }));
    const unit = this.byStep ? 'step' : 'operation';
    this.slider = html('input', {
      type: 'range',
      min: 0,
      max: this.stops.length - 1,
      'aria-label': `Current ${unit}`,
      oninput: () => this.goTo(Number(this.slider.value)),
    });
    this.card = html('div.card', {'aria-live': 'polite'});
    const keys = (names, action) =>
      html(
        'span',
        {},
        names.map((name) => html('kbd', {}, name)),
        ` ${action}`,
      );
    return html(
      'section.panel.player',
      {},
      html(
        'div.row.toolbar',
        {},
        button('← Back', `Previous ${unit} (←)`, () => this.advance(-1)),
        button('Next →', `Next ${unit} (→)`, () => this.advance(1)),
        this.slider,
        this.objectMenu(onlyObject),
        model.faultX !== undefined && button('Go to fault', 'F', () => this.goToFault()),
        button('−', 'Zoom out (-)', () => timeline.zoom(0.5)),
        button('+', 'Zoom in (+)', () => timeline.zoom(2)),
        button('Fit', 'Show everything (0)', () => timeline.showAll()),
      ),
      timeline.node,
      this.card,
      legend(model, focus),
      html(
        'div.row.keys.muted',
        {},
        keys(['←', '→'], unit),
        model.faultX !== undefined && [keys(['P', 'N'], 'what matters'), keys(['F'], 'fault')],
        keys(['+', '−', '0'], 'zoom, or Ctrl and the wheel'),
        keys(['Shift', '←', '→'], 'pan, or drag'),
      ),
    );
  }

  makeTables() {
    const {state} = this;
    this.panels = [
      state.focus.hasOrder && new DeadlineTable(state, (picked) => this.selectOperation(picked)),
      this.byStep && new StepTable(state, (step) => this.selectStep(step)),
    ].filter(Boolean);
    setChildren(
      this.tables,
      this.panels.map(({node}) => node),
    );
  }

  select(step, operation) {
    const {state} = this;
    state.selection = {step, operation};
    if (operation && operation.object !== state.focus.object) {
      state.focus = focusOnObject(state.model, operation.object);
      this.makeTables();
    }
    if (step || !this.byStep) this.slider.value = step ? step.index : operation.index;
    setChildren(this.card, describeSelection(state));
    for (const table of this.panels) table.update();
    this.timeline.reveal(step?.x ?? operation.start, step?.x ?? operation.end);
  }

  selectStep(step) {
    this.select(step, step.operation);
  }
  selectOperation(operation) {
    this.select(
      this.state.model.steps.find((step) => step.operation === operation),
      operation,
    );
  }

  position() {
    return Number(this.slider.value);
  }
  advance(by) {
    this.goTo(this.position() + by);
  }
  goTo(index) {
    const stop = this.stops[clamp(index, 0, this.stops.length - 1)];
    if (this.byStep) this.selectStep(stop);
    else this.selectOperation(stop);
  }

  // Goes to the next noted step or named operation, round and round.
  advanceToHighlight(direction) {
    const indices = this.stops.flatMap((stop, index) => (stop.mark || stop.culprit ? [index] : []));
    if (direction < 0) indices.reverse();
    const next = indices.find((index) => direction * (index - this.position()) > 0) ?? indices[0];
    if (next !== undefined) this.goTo(next);
  }

  goToFault() {
    const {faultX, faultStep, faultOperation} = this.state.model;
    if (faultX === undefined) return;
    this.timeline.jumpTo(faultX);
    if (this.byStep) this.selectStep(faultStep);
    else this.selectOperation(faultOperation);
  }

  // Returns what the key does here, if anything.
  actionFor({key, shiftKey}) {
    if (key.toLowerCase() === 'c') return () => this.node.querySelector('.command button')?.click();
    if (!this.stops.length) return undefined;
    const {timeline} = this;
    const sideways = (direction) => () =>
      shiftKey ? timeline.pan((direction * timeline.viewport.width) / 3) : this.advance(direction);
    return {
      arrowleft: sideways(-1),
      arrowright: sideways(1),
      home: () => this.goTo(0),
      end: () => this.goTo(Infinity),
      p: () => this.advanceToHighlight(-1),
      n: () => this.advanceToHighlight(1),
      f: () => this.goToFault(),
      '+': () => timeline.zoom(2),
      '=': () => timeline.zoom(2),
      '-': () => timeline.zoom(0.5),
      0: () => timeline.showAll(),
    }[key.toLowerCase()];
  }
}
