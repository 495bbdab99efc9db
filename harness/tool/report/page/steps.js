// The atomic steps as a table, and the card that describes what is selected.

function sourcePlace({file, line}) {
  return file && html('span.where', {}, `${file}:${line}`);
}

const stepMark = (step) => step.mark && html('span.mark', {}, step.mark);

class StepTable {
  constructor(state, selectStep) {
    const {steps, operations, threadName} = state.model;
    const row = (step) =>
      html(
        'tr.picks',
        {
          class: classes({
            selected: step === state.selection.step,
            divides: step.index > 0 && steps[step.index - 1].thread !== step.thread,
          }),
          onclick: () => selectStep(step),
        },
        html('td.number', {}, withCommas(step.index + 1)),
        html('td.number', {}, threadName(step.thread)),
        html(
          'td.operation',
          {},
          step.operation && html('code', {}, shorten(step.operation.label, 180)),
        ),
        html(
          'td',
          {},
          html('code', {}, step.text),
          step.preempted && badge('plain', 'preempted'),
          step.note && html('span.note', {}, stepMark(step), step.note),
        ),
        html('td', {}, sourcePlace(step), step.source && html('code', {}, step.source.trim())),
      );
    this.state = state;
    this.table = new WindowedTable(
      tableHead('Step', 'Thread', operations.length ? 'Operation' : '', 'What it does', 'Source'),
      steps.length,
      40,
      (from, to) => steps.slice(from, to).map(row),
    );
    this.node = panel('The steps', this.table.node);
    this.node.classList.add('steps');
  }

  update() {
    this.table.reveal(this.state.selection.step?.index ?? -1);
  }
}

function describeStep(step, {steps, threadName}) {
  const number = `${withCommas(step.index + 1)} of ${withCommas(steps.length)}`;
  return [
    html(
      'div.row',
      {},
      html('strong', {}, `Step ${number}`),
      html('span', {}, threadName(step.thread)),
      step.operation && html('span', {}, 'in ', html('code', {}, step.operation.label)),
      html('code', {}, step.text),
      step.preempted && badge('plain', 'then preempted'),
      step.note && html('span.note', {}, stepMark(step), step.note),
    ),
    html(
      'pre.source',
      {},
      sourcePlace(step) || html('span.where', {}, 'no source line'),
      step.source.trim(),
    ),
  ];
}

function describeOperation(operation, {model, focus}) {
  const {place, deadline, line, pending} = operation;
  const {objects} = model.view;
  const facts = [
    model.threadName(operation.thread),
    objects.length > 1 && `on ${objects[operation.object]}`,
    line && `line ${line}`,
    pending && 'never returns',
    place && `place ${withCommas(place)}`,
    deadline < Infinity && `deadline ${withCommas(deadline)}`,
    focus.hasOrder && standing(operation, focus, model.view).words,
  ];
  const number = `${withCommas(operation.index + 1)} of ${withCommas(model.operations.length)}`;
  return html(
    'div.row',
    {},
    html('strong', {}, `Operation ${number}`),
    html('code.label', {class: classes({culprit: operation.culprit})}, operation.label),
    html('span', {}, facts.filter(Boolean).join(' · ')),
  );
}

function describeSelection(state) {
  const {step, operation} = state.selection;
  if (step) return describeStep(step, state.model);
  return operation && describeOperation(operation, state);
}
