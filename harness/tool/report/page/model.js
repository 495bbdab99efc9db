// Works out what the page draws from a view (see view.h): where things lie on the time axis, the
// lanes, the open calls, and each operation's deadline and place. Time is an order, not seconds.

// With more threads than this, operations are packed into as few rows as they fit in.
const MOST_LANES = 64;

// How far apart two neighbours lie on the time axis.
const GAPS = {'return call': 0.5, 'call step': 0.5, 'step return': 0.5, 'call return': 1.8};

// Sets x on each event and step, and returns the length of the axis.
function layOutTime(events, steps) {
  let x = 0;
  let previous = 'return';
  const place = (item, type) => {
    x += GAPS[`${previous} ${type}`] ?? 1;
    item.x = x;
    previous = type;
  };
  let next = 0;
  for (const event of events) {
    while (steps[next]?.eventsBefore <= event.at) place(steps[next++], 'step');
    place(event, event.isCall ? 'call' : 'return');
  }
  while (next < steps.length) place(steps[next++], 'step');
  return x + (previous === 'return' ? 0.5 : 1.5);
}

// Sets the lane of each operation and step, and returns the lanes' names.
function assignLanes(operations, steps, threadName) {
  const items = [...operations, ...steps];
  const threads = [...new Set(items.map((item) => item.thread))].sort((a, b) => a - b);
  if (threads.length <= MOST_LANES || steps.length) {
    const laneOf = new Map(threads.map((thread, lane) => [thread, lane]));
    for (const item of items) item.lane = laneOf.get(item.thread);
    return threads.map(threadName);
  }
  const busyUntil = [];
  for (const operation of operations) {
    const free = busyUntil.findIndex((end) => end < operation.start);
    operation.lane = free < 0 ? busyUntil.length : free;
    busyUntil[operation.lane] = operation.end;
  }
  return busyUntil.map((_, lane) => `row ${lane + 1}`);
}

// Where there are no operations, each step gets a bar that says what it does.
const stepBar = ({lane, x, index, text, note}) => ({
  lane,
  start: x - 0.47,
  end: x + 0.47,
  step: index,
  label: text,
  culprit: note !== '',
});

// With `onlyObject`, the operations on other objects are left out, and take no room.
function buildModel(view, onlyObject) {
  const byId = view.operations.map(([label, thread, call, ret, object, line]) =>
    (onlyObject ?? object) === object
      ? {label, thread, call, ret, object, line, pending: ret < 0}
      : undefined,
  );
  const operations = byId.filter(Boolean);
  operations.forEach((operation, index) => (operation.index = index));
  const events = [];
  for (const operation of operations) {
    events.push({operation, isCall: true, at: operation.call});
    if (!operation.pending) events.push({operation, isCall: false, at: operation.ret});
  }
  events.sort((a, b) => a.at - b.at);
  const steps = view.steps.map((step, index) => ({
    ...step,
    index,
    operation: byId[step.operation],
  }));

  const length = layOutTime(events, steps);
  for (const {operation, isCall, x} of events) {
    if (isCall) Object.assign(operation, {start: x, end: length});
    else operation.end = x;
  }
  const threadName = (thread) => (view.scheduled && thread === 0 ? 'main' : `thread ${thread}`);
  const lanes = assignLanes(operations, steps, threadName);

  const culprits = view.culprits.map((id) => byId[id]).filter(Boolean);
  for (const operation of culprits) operation.culprit = true;
  const noted = steps.filter((step) => step.note);
  noted.forEach((step, index) => (step.mark = index < 26 ? String.fromCharCode(65 + index) : '•'));
  const overtaking = view.overtaking
    .map((pair) => ({
      slow: byId[pair.slow],
      slowFrom: steps[pair.slowT1],
      slowTo: steps[pair.slowT2],
      fast: byId[pair.fast],
      fastFrom: steps[pair.fastT1],
      fastTo: steps[pair.fastT2],
    }))
    .filter((pair) => pair.slow && pair.fast);

  const failingEvent = events.find((event) => event.at === view.failingPrefix - 1);
  const lastCulprit = culprits.toSorted((a, b) => a.pending - b.pending || b.end - a.end)[0];
  const faultOperation = failingEvent?.operation ?? lastCulprit;
  const faultStep =
    noted.at(-1) ??
    steps.findLast((step) => lastCulprit && step.operation === lastCulprit) ??
    steps.at(-1);
  const faultX =
    failingEvent?.x ??
    (lastCulprit?.pending ? lastCulprit.start : lastCulprit?.end) ??
    faultStep?.x;
  return {
    view,
    byId,
    operations,
    events,
    steps,
    length,
    lanes,
    culprits,
    noted,
    overtaking,
    failingEvent,
    threadName,
    faultOperation,
    faultStep,
    faultX,
    bars: operations.length ? operations : steps.map(stepBar),
  };
}

// Gives the operations among `events` the first and the last place that `condition` leaves them.
function setWindows(events, condition) {
  let calls = 0;
  let returns = 0;
  let sinceQuiescent = [];
  for (const {operation, isCall} of events) {
    if (isCall) {
      const quiescentCalls = calls++ - sinceQuiescent.length;
      operation.earliest = 1 + ({lin: returns, qc: quiescentCalls}[condition] ?? 0);
      operation.deadline = Infinity;
      sinceQuiescent.push(operation);
      continue;
    }
    if (['lin', 'qqc', 'causal-qqc'].includes(condition)) operation.deadline = calls;
    if (++returns < calls) continue;
    if (condition === 'qc') for (const member of sinceQuiescent) member.deadline = calls;
    sinceQuiescent = [];
  }
}

// Puts each place of the order at the moment from which it is available: the j-th call, or under
// `lin` the latest call among the first j operations. Places that share a moment are spread out.
function setMoments(order, calls, condition) {
  let latestCall = 0;
  order.forEach((entry, index) => {
    latestCall = Math.max(latestCall, entry.operation?.start ?? 0);
    entry.x = condition === 'lin' ? latestCall : calls[Math.min(index, calls.length - 1)].x;
  });
  for (let from = 0, to = 0; from < order.length; from = to) {
    while (to < order.length && order[to].x === order[from].x) ++to;
    for (let i = from; i < to; ++i) order[i].x += (0.9 * (i - from + 1)) / (to - from + 1);
  }
}

// Each object is judged alone, so open calls, deadlines and places count only its own operations.
function focusOnObject(model, object) {
  const {view} = model;
  const events = model.events.filter((event) => event.operation.object === object);
  const calls = events.filter((event) => event.isCall);
  let open = 0;
  const levels = events.map(({x, isCall}) => ({x, open: (open += isCall ? 1 : -1)}));
  const quiescent = levels.flatMap((level, i) =>
    level.open ? [] : [(level.x + (levels[i + 1]?.x ?? level.x + 0.5)) / 2],
  );

  setWindows(events, view.condition);
  const order = view.witness
    .filter((entry) => model.byId[entry.id ?? entry] || (entry.label && entry.id === undefined))
    .map((entry) => {
      const operation = model.byId[entry.id ?? entry];
      const object = entry.object ?? (operation ?? model.faultOperation)?.object ?? 0;
      return {operation, object, label: entry.label ?? operation.label};
    })
    .filter((entry) => entry.object === object && calls.length);
  order.forEach((entry, index) => {
    entry.place = index + 1;
    if (entry.operation) entry.operation.place = entry.place;
  });
  setMoments(order, calls, view.condition);
  const unplaced = calls
    .map((call) => call.operation)
    .filter((operation) => !operation.place)
    .sort((a, b) => a.pending - b.pending || a.deadline - b.deadline || a.end - b.end);
  const hasOrder =
    order.length > 0 || (view.condition !== '' && calls.some((call) => call.operation.culprit));
  const mostOpen = greatest(
    levels.map((level) => level.open),
    1,
  );
  return {object, levels, mostOpen, quiescent, order, unplaced, hasOrder};
}
