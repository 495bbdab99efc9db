// The timeline as a control: zooming, panning, the overview strip and the legend.

const STRIP_HEIGHT = 30;

// The scale at which most labels fit in their bars.
function readableScale(model) {
  if (!model.operations.length) return 64;
  const needs = model.operations
    .map(({label, start, end}) => (Math.min(label.length, 18) * 7.3 + 10) / (end - start))
    .sort((a, b) => a - b);
  return Math.max(12, needs[Math.floor(0.85 * needs.length)]);
}

function legend(model, focus) {
  const item = (label, ...shapes) =>
    html('li', {}, svg('svg', {width: 24, height: 18, 'aria-hidden': 'true'}, shapes), label);
  const bar = (kind) =>
    svg(`g.bar${kind}`, {}, svg('rect', {x: 1, y: 3, width: 22, height: 12, rx: 3}));
  const box = (kind, rx, text) =>
    svg(
      kind,
      {},
      svg('rect.dot', {x: 4, y: 1, width: 16, height: 16, rx}),
      svg('text', {x: 12, y: 9.5}, text),
    );
  const {operations, steps} = model;
  return html(
    'ul.legend',
    {},
    item(operations.length ? 'call to return' : 'what the step does', bar('')),
    model.bars.some(({culprit}) => culprit) && item('named in the reason', bar('.culprit')),
    operations.some((operation) => operation.pending) && item('never returns', bar('.pending')),
    operations.some(({object}) => object !== focus.object) &&
      item('on another object', bar('.elsewhere')),
    focus.order.length && item('place in the order', box('g.place', 8, '1')),
    focus.order.some(({x, operation}) => x < operation?.start || x > operation?.end) &&
      item('a place outside its own call', box('g.place.outside', 8, '1')),
    focus.quiescent.length &&
      item(
        'quiescent: no call is open',
        svg('path.quiescent', {d: 'M12.5 4V18'}),
        svg('path.quiescent-mark', {d: 'M8.5 1h8l-4 7z'}),
      ),
    steps.length &&
      item('atomic step', svg('g.step', {}, svg('circle.dot', {cx: 12, cy: 9, r: 4}))),
    model.noted.length && item('step that matters', box('g.step.noted', 3, 'A')),
    steps.some((step) => step.preempted) &&
      item('preempted', svg('path.preempted', {d: 'M10 3v12m4 0v-12'})),
    model.overtaking.length && item('on the wire', svg('path.wire', {d: 'M5 9H19'})),
  );
}

class Timeline {
  // `state` has the model, the focus and the selection. `pick` takes a shape's data attributes.
  constructor(state, pick) {
    Object.assign(this, {state, pick, length: state.model.length, gutter: 84});
    this.readable = readableScale(state.model);
    this.viewport = {from: 0, scale: 0, width: 0};
    this.chart = svg('svg.chart', {role: 'img', 'aria-label': 'Timeline, a lane for each thread'});
    this.strip = svg('svg.strip', {height: STRIP_HEIGHT, 'aria-label': 'The whole history'});
    this.node = html('div.timeline', {}, this.chart, this.strip);
    this.listenToChart();
    this.listenToStrip();
  }

  // Call once the node is in the page.
  start(time) {
    this.measure();
    this.jumpTo(time);
    new ResizeObserver(() => {
      const wasWhole = this.showsAll();
      if (this.node.isConnected && this.measure()) {
        this.move(this.viewport.from, wasWhole ? 0 : this.viewport.scale);
      }
    }).observe(this.node);
  }

  // Returns whether the width has changed.
  measure() {
    const before = this.viewport.width;
    this.viewport.width = Math.max(100, this.node.clientWidth - this.gutter);
    return before !== this.viewport.width;
  }

  wholeScale() {
    return this.viewport.width / this.length;
  }
  showsAll() {
    return this.viewport.scale <= this.wholeScale() * 1.0001;
  }
  span() {
    return this.viewport.width / this.viewport.scale;
  }
  allowed(scale) {
    return clamp(scale, this.wholeScale(), Math.max(600, this.wholeScale()));
  }

  move(from, scale) {
    this.viewport.scale = this.allowed(scale);
    this.viewport.from = clamp(from, 0, this.length - this.span());
    this.draw();
  }

  showAll() {
    this.move(0, 0);
  }
  pan(pixels) {
    this.move(this.viewport.from + pixels / this.viewport.scale, this.viewport.scale);
  }

  // Keeps what is at `pixel` in place: by default the selection if it is in sight, or the middle.
  zoom(factor, pixel = this.selectedPixel() ?? this.viewport.width / 2) {
    const scale = this.allowed(this.viewport.scale * factor);
    this.move(this.viewport.from + pixel / this.viewport.scale - pixel / scale, scale);
  }

  selectedPixel() {
    const {step, operation} = this.state.selection;
    const pixel = ((step?.x ?? operation?.start) - this.viewport.from) * this.viewport.scale;
    return pixel >= 0 && pixel <= this.viewport.width ? pixel : null;
  }

  // Shows everything if that is readable. Otherwise it shows `time` and what leads up to it, back
  // to the first operation that the reason names if that is not too far.
  jumpTo(time) {
    if (this.wholeScale() >= 0.7 * this.readable) return this.showAll();
    const lead = 0.8 * this.viewport.width;
    const first = -greatest(
      this.state.model.culprits.map(({start}) => -start),
      -time,
    );
    const spanning = (0.97 * lead) / (time - first);
    const scale = this.allowed(
      spanning >= 0.5 * this.readable ? Math.min(spanning, this.readable) : this.readable,
    );
    this.move(time - lead / scale, scale);
  }

  // Redraws, and pans only if nothing between the two times is in sight.
  reveal(from, to) {
    const margin = 0.04 * this.span();
    const {from: left, scale} = this.viewport;
    const inSight = to > left + margin && from < left + this.span() - margin;
    this.move(inSight ? left : from - this.span() / 2, scale);
  }

  draw() {
    const {model, focus, selection} = this.state;
    const drawing = new Drawing(model, focus, selection, this.viewport);
    this.chart.setAttribute('height', drawing.height);
    setChildren(this.chart, drawing.draw(this.gutter));
    this.chart.classList.toggle('pans', !this.showsAll());
    // Once shown it stays, so that the page does not jump.
    if (!this.showsAll()) this.strip.classList.add('shown');
    if (this.strip.classList.contains('shown')) this.drawStrip();
  }

  drawStrip() {
    const {model, focus} = this.state;
    const {width, from} = this.viewport;
    const toPixel = (time) => time * this.wholeScale();
    const faults = [...model.culprits.map(({start}) => start), ...model.noted.map(({x}) => x)];
    const ticks = new Set(faults.map((time) => Math.round(toPixel(time))));
    const windowWidth = Math.max(6, toPixel(this.span()));
    setChildren(
      this.strip,
      svg('text.lane-name', {x: 8, y: STRIP_HEIGHT / 2}, 'whole run'),
      svg(
        'g',
        {transform: `translate(${this.gutter})`},
        svg('rect.band', {width, height: STRIP_HEIGHT}),
        svg('path.merged', {
          d: openCallsPath(focus, toPixel, width, STRIP_HEIGHT, STRIP_HEIGHT - 6),
        }),
        svg('path.fault-tick', {d: [...ticks].map((x) => `M${x} 0v${STRIP_HEIGHT}`).join('')}),
        svg('rect.window', {
          x: Math.min(toPixel(from), width - windowWidth - 1),
          y: 1,
          rx: 2,
          width: windowWidth,
          height: STRIP_HEIGHT - 2,
        }),
      ),
    );
  }

  pixelOf(event) {
    return event.clientX - this.node.getBoundingClientRect().left - this.gutter;
  }

  listenToChart() {
    let press = null;
    this.chart.addEventListener('pointerdown', (event) => {
      if (event.button !== 0) return;
      const shape = event.target.closest('[data-operation], [data-step]');
      press = {x: event.clientX, dragged: false, data: shape?.dataset};
    });
    this.chart.addEventListener('pointermove', (event) => {
      if (!event.buttons) press = null;
      if (!press || (!press.dragged && Math.abs(event.clientX - press.x) < 4)) return;
      if (!press.dragged && event.isTrusted) this.chart.setPointerCapture(event.pointerId);
      this.pan(press.x - event.clientX);
      Object.assign(press, {x: event.clientX, dragged: true});
    });
    this.chart.addEventListener('pointerup', (event) => {
      if (press && !press.dragged) {
        if (press.data) this.pick(press.data);
        else if (this.viewport.scale < 5) this.zoom(8, this.pixelOf(event));
      }
      press = null;
    });
    // A plain turn of the wheel is left to scroll the page.
    this.chart.addEventListener(
      'wheel',
      (event) => {
        const unit = event.deltaMode ? 30 : 1;
        if (event.ctrlKey || event.metaKey) {
          this.zoom(Math.exp(-clamp(event.deltaY * unit, -50, 50) / 100), this.pixelOf(event));
        } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
          this.pan((event.deltaX || event.deltaY) * unit);
        } else {
          return;
        }
        event.preventDefault();
      },
      {passive: false},
    );
  }

  listenToStrip() {
    const centre = (event) =>
      this.move(this.pixelOf(event) / this.wholeScale() - this.span() / 2, this.viewport.scale);
    this.strip.addEventListener('pointerdown', (event) => {
      if (event.isTrusted) this.strip.setPointerCapture(event.pointerId);
      centre(event);
    });
    this.strip.addEventListener('pointermove', (event) => event.buttons && centre(event));
  }
}
