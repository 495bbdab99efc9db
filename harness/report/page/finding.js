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

const sizeOf = ({size, operations}) => size ?? `${count(operations.length, 'operation')}, ` +
    count(new Set(operations.map(([, thread]) => thread)).size, 'thread');
const howFound = ({found}) => found &&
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
    setTimeout(() => copy.textContent = 'Copy', 2000);
  });
  return html('div.command', {}, text, copy);
}

class FindingPage {
  constructor(view) {
    const model = buildModel(view);
    const object = (model.faultOperation ?? model.operations[0])?.object ?? 0;
    this.state = {model, focus: focusOnObject(model, object), selection: {}};
    // Stepping goes through the atomic steps, or where there are none, through the operations.
    this.byStep = model.steps.length > 0;
    this.stops = this.byStep ? model.steps : model.operations;
    this.tables = html('div.tables');
    this.node = html('div', {}, this.summary(), this.stops.length && this.player(), this.tables);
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
    const chip = (operation) => html(
        'button.label', {
          type: 'button',
          class: classes({culprit: operation.culprit}),
          onclick: () => this.selectOperation(operation),
        },
        operation.label, operation.line && html('span.muted', {}, ` line ${operation.line}`));
    const keyStep = (step) => html(
        'li', {},
        html('button.key-step', {type: 'button', onclick: () => this.selectStep(step)},
             stepMark(step), html('span', {}, `${threadName(step.thread)}: ${step.note}`),
             sourcePlace(step)));
    const more = (list, shown) =>
        list.length > shown && html('span.muted', {}, `and ${withCommas(list.length - shown)} more`);
    return html(
        'header.summary', {},
        html('div.row', {}, html('h1', {}, view.title), outcomeBadge(view.outcome)),
        html('p.muted.facts', {}, [sizeOf(view), ...view.facts, howFound(view)].filter(Boolean).join(' · ')),
        view.notice && html('p.notice', {}, view.notice),
        (view.reason || culprits.length || noted.length) && html(
            'div.reason', {class: OUTCOMES[view.outcome][0]}, html('p', {}, view.reason),
            culprits.length && html('div.row', {}, html('span.muted', {}, 'Look at'),
                                    culprits.slice(0, 12).map(chip), more(culprits, 12)),
            !noted.length && overtaking.map(({fast, slow}) =>
                html('div.row', {}, chip(fast), 'overtakes', chip(slow))),
            noted.length && html('ul', {}, noted.slice(0, 8).map(keyStep)), more(noted, 8)),
        view.command && commandBox(view.command));
  }

  player() {
    const {model, focus} = this.state;
    const timeline = this.timeline = new Timeline(this.state, (data) => {
      if (data.step) this.selectStep(model.steps[data.step]);
      else this.selectOperation(model.operations[data.operation]);
    });
    const unit = this.byStep ? 'step' : 'operation';
    this.slider = html('input', {
      'type': 'range', 'min': 0, 'max': this.stops.length - 1, 'aria-label': `Current ${unit}`,
      'oninput': () => this.goTo(Number(this.slider.value)),
    });
    this.card = html('div.card', {'aria-live': 'polite'});
    this.objectMenu = model.view.objects.length > 1 && html(
        'select', {
          'aria-label': 'Object',
          'onchange': () => this.selectOperation(
              model.operations.find(({object}) => object === Number(this.objectMenu.value))),
        },
        [...new Set(model.operations.map(({object}) => object))].map((object) =>
            html('option', {value: object}, `object ${model.view.objects[object]}`)));
    const keys = (names, action) =>
        html('span', {}, names.map((name) => html('kbd', {}, name)), ` ${action}`);
    return html(
        'section.panel.player', {},
        html('div.row.toolbar', {},
             button('← Back', `Previous ${unit} (←)`, () => this.advance(-1)),
             button('Next →', `Next ${unit} (→)`, () => this.advance(1)), this.slider,
             this.objectMenu,
             model.faultX !== undefined && button('Go to fault', 'F', () => this.goToFault()),
             button('−', 'Zoom out (-)', () => timeline.zoom(0.5)),
             button('+', 'Zoom in (+)', () => timeline.zoom(2)),
             button('Fit', 'Show everything (0)', () => timeline.showAll())),
        timeline.node, this.card, legend(model, focus),
        html('div.row.keys.muted', {}, keys(['←', '→'], unit), keys(['P', 'N'], 'what matters'),
             keys(['F'], 'fault'), keys(['+', '−', '0'], 'zoom, or Ctrl and the wheel'),
             keys(['Shift', '←', '→'], 'pan, or drag')));
  }

  makeTables() {
    const {state} = this;
    this.views = [
      state.focus.hasOrder && new DeadlineTable(state, (picked) => this.selectOperation(picked)),
      this.byStep && new StepTable(state, (step) => this.selectStep(step)),
    ].filter(Boolean);
    setChildren(this.tables, this.views.map((view) => view.node));
  }

  select(step, operation) {
    const {state} = this;
    state.selection = {step, operation};
    if (operation && operation.object !== state.focus.object) {
      state.focus = focusOnObject(state.model, operation.object);
      this.makeTables();
    }
    if (this.objectMenu) this.objectMenu.value = state.focus.object;
    if (step || !this.byStep) this.slider.value = step ? step.index : operation.id;
    setChildren(this.card, describeSelection(state));
    for (const view of this.views) view.update();
    this.timeline.reveal(step?.x ?? operation.start, step?.x ?? operation.end);
  }

  selectStep(step) { this.select(step, step.operation); }
  selectOperation(operation) {
    this.select(this.state.model.steps.find((step) => step.operation === operation), operation);
  }

  position() { return Number(this.slider.value); }
  advance(by) { this.goTo(this.position() + by); }
  goTo(index) {
    const stop = this.stops[clamp(index, 0, this.stops.length - 1)];
    if (this.byStep) this.selectStep(stop);
    else this.selectOperation(stop);
  }

  // Goes to the next noted step or named operation, round and round.
  advanceToHighlight(direction) {
    const indices = this.stops.flatMap((stop, index) => stop.mark || stop.culprit ? [index] : []);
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
        shiftKey ? timeline.pan(direction * timeline.viewport.width / 3) : this.advance(direction);
    return {
      'arrowleft': sideways(-1),
      'arrowright': sideways(1),
      'home': () => this.goTo(0),
      'end': () => this.goTo(Infinity),
      'p': () => this.advanceToHighlight(-1),
      'n': () => this.advanceToHighlight(1),
      'f': () => this.goToFault(),
      '+': () => timeline.zoom(2),
      '=': () => timeline.zoom(2),
      '-': () => timeline.zoom(0.5),
      '0': () => timeline.showAll(),
    }[key.toLowerCase()];
  }
}
