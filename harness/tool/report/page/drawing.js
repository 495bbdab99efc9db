// Draws the part of the timeline that is in sight. Once operations are too narrow to tell apart,
// they are merged by the pixel, so the number of elements does not grow with the history.

const TOP_MARGIN = 24;
const PLOT_HEIGHT = 54;
const MOST_SHAPES = 700;

// The height of a lane, and where its bar and its track of steps lie within it.
function laneShape(model) {
  if (model.steps.length) return {height: 66, top: 13, bar: 26, track: 52};
  if (model.lanes.length <= 10) return {height: 46, top: 13, bar: 26};
  if (model.lanes.length <= MOST_LANES) return {height: 34, top: 11, bar: 21};
  const height = Math.max(0.1, 1200 / model.lanes.length);
  return {height, top: 0.1 * height, bar: 0.8 * height};
}

// The outline of the open calls between pixels 0 and `width`, with the most in each pixel.
function openCallsPath(focus, toPixel, width, base, height) {
  const y = (open) => (base - (height * open) / focus.mostOpen).toFixed(1);
  let path = `M0 ${base}`;
  let [pixel, peak, open] = [0, 0, 0];
  for (const level of focus.levels) {
    const next = Math.round(toPixel(level.x));
    if (next > width) break;
    if (next > pixel) {
      path += `V${y(peak)}H${pixel + 1}${next > pixel + 1 ? `V${y(open)}H${next}` : ''}`;
      [pixel, peak] = [next, 0];
    }
    open = level.open;
    peak = next < 0 ? open : Math.max(peak, open);
  }
  return `${path}V${y(peak)}H${pixel + 1}V${y(open)}H${width}V${base}`;
}

// One frame. `viewport` has `from`, `scale` (pixels for a unit of time) and `width`.
class Drawing {
  constructor(model, focus, selection, viewport) {
    Object.assign(this, {model, focus, selection, viewport, shape: laneShape(model)});
    this.lanesBottom = TOP_MARGIN + model.lanes.length * this.shape.height;
    this.height = this.lanesBottom + (model.operations.length ? PLOT_HEIGHT : 4);
  }

  x(time) {
    return (time - this.viewport.from) * this.viewport.scale;
  }
  clampedX(time) {
    return clamp(this.x(time), -20, this.viewport.width + 20);
  }
  inSight(from, to = from) {
    return this.x(to) > -20 && this.x(from) < this.viewport.width + 20;
  }
  laneTop(lane) {
    return TOP_MARGIN + lane * this.shape.height;
  }
  barTop(lane) {
    return this.laneTop(lane) + this.shape.top;
  }
  trackY(lane) {
    return this.laneTop(lane) + (this.shape.track ?? this.shape.height / 2);
  }

  draw(gutter) {
    const {width} = this.viewport;
    return [
      this.laneBands(gutter),
      svg(
        'svg',
        {x: gutter, width, height: this.height},
        this.quiescentPoints(),
        this.openCalls(),
        this.cursor(),
        this.orderLine(),
        this.bars(),
        this.steps(),
        this.places(),
        this.model.overtaking.map((pair) => this.overtaking(pair)),
        this.failure(),
      ),
    ];
  }

  laneBands(gutter) {
    const {height} = this.shape;
    const name = (y, text) => svg('text.lane-name', {x: 8, y}, text);
    return [
      height >= 12 &&
        this.model.lanes.map((lane, index) => [
          index % 2 === 0 && svg('rect.band', {y: this.laneTop(index), width: '100%', height}),
          name(this.barTop(index) + this.shape.bar / 2, lane),
        ]),
      this.model.operations.length && [
        name(this.lanesBottom + 22, 'open calls'),
        name(this.lanesBottom + 38, `0 to ${this.focus.mostOpen}`),
        svg('path.axis', {d: `M${gutter} ${this.height - 4}h${this.viewport.width}`}),
      ],
    ];
  }

  openCalls() {
    if (!this.model.operations.length) return null;
    const d = openCallsPath(
      this.focus,
      (time) => this.x(time),
      this.viewport.width,
      this.height - 4,
      PLOT_HEIGHT - 16,
    );
    return svg('path.open-calls', {d});
  }

  quiescentPoints() {
    const pixels = new Set(
      this.focus.quiescent
        .filter((time) => this.inSight(time))
        .map((time) => Math.round(this.x(time))),
    );
    if (!pixels.size) return null;
    const crowded = pixels.size > this.viewport.width / 24;
    const each = (rest) => [...pixels].map((x) => `M${x + 0.5} ${TOP_MARGIN - 8}${rest}`).join('');
    return [
      !crowded && svg('path.quiescent', {d: each(`V${this.height - 4}`)}),
      svg('path.quiescent-mark', {d: each(crowded ? 'h1v6h-1z' : 'm-4 0h8l-4 7z')}),
    ];
  }

  cursor() {
    const {step} = this.selection;
    if (!step || !this.inSight(step.x)) return null;
    const [y, height] = [TOP_MARGIN, this.height - TOP_MARGIN - 4];
    return svg('rect.cursor', {x: this.x(step.x) - 11, y, width: 22, height, rx: 4});
  }

  bars() {
    const bars = this.model.bars.filter((bar) => this.inSight(bar.start, bar.end));
    if (bars.length <= MOST_SHAPES) return bars.map((bar) => this.bar(bar));
    const stretches = this.model.lanes.map(() => []);
    for (const {lane, start, end} of bars) {
      const [left, right] = [this.clampedX(start), this.clampedX(end)];
      const last = stretches[lane].at(-1);
      if (last && left - last.right < 1) last.right = right;
      else stretches[lane].push({left, right});
    }
    const d = stretches.flatMap((lane, index) =>
      lane.map(({left, right}) => {
        const width = Math.max(1, right - left).toFixed(1);
        return `M${left.toFixed(1)} ${this.barTop(index)}h${width}v${this.shape.bar}h-${width}z`;
      }),
    );
    const special = bars.filter((bar) => bar.culprit || bar === this.selection.operation);
    return [
      svg('path.merged', {d: d.join('')}),
      special.slice(-MOST_SHAPES).map((bar) => this.bar(bar)),
    ];
  }

  bar(bar) {
    const isOperation = bar.index !== undefined;
    const [left, top, height] = [this.clampedX(bar.start), this.barTop(bar.lane), this.shape.bar];
    const right = bar.pending ? this.viewport.width + 20 : this.clampedX(bar.end);
    const width = Math.max(right - left, bar.culprit ? 4 : 1);
    const textLeft = Math.max(left, 0) + 6;
    const room = Math.min(right, this.viewport.width) - textLeft - 2;
    const label = height >= 12 && shorten(bar.label, room);
    const flags = classes({
      culprit: bar.culprit,
      pending: bar.pending,
      selected: bar === this.selection.operation,
      elsewhere: isOperation && bar.object !== this.focus.object,
    });
    return svg(
      'g.bar',
      {class: flags, 'data-operation': bar.index, 'data-step': bar.step},
      svg('title', {}, bar.label),
      svg('rect', {x: left, y: top, width, height, rx: 4}),
      label && svg('text', {x: textLeft, y: top + height / 2 + 1}, label),
    );
  }

  // The places in sight, if there is room for their numbers.
  visiblePlaces() {
    if (this.viewport.scale < 9 || this.shape.bar < 18) return [];
    return this.focus.order.filter(({x, operation}) => operation && this.inSight(x));
  }

  orderLine() {
    if (this.model.steps.length || this.model.lanes.length > 10) return null;
    const points = this.visiblePlaces().map(
      ({x, operation}) => `${this.x(x)},${this.barTop(operation.lane) - 2}`,
    );
    return svg('polyline.order-line', {points: points.join(' ')});
  }

  places() {
    return this.visiblePlaces().map(({x: time, operation, place}) => {
      const [x, y] = [this.x(time), this.barTop(operation.lane) - 2];
      const nearest = clamp(time, operation.start, operation.end);
      const width = 9 + 6.5 * String(place).length;
      const bar = this.clampedX(nearest);
      const arc = `M${x} ${y}C${x} ${y - 16} ${bar} ${y - 16} ${bar} ${y + 2}`;
      return svg(
        'g.place',
        {class: classes({outside: nearest !== time}), 'data-operation': operation.index},
        svg('title', {}, `${operation.label} takes place ${place} in the order`),
        nearest !== time && svg('path.leader', {d: arc}),
        svg('rect', {x: x - width / 2, y: y - 7.5, width, height: 15, rx: 7.5}),
        svg('text', {x, y: y + 0.5}, String(place)),
      );
    });
  }

  steps() {
    const steps = this.model.steps.filter((step) => this.inSight(step.x - 3, step.x + 3));
    const dense = this.viewport.scale < 5;
    const path = steps.map(({x, lane}, index) => {
      const [left, y] = [this.x(x), this.trackY(lane)];
      return index ? `H${(left + this.x(steps[index - 1].x)) / 2}V${y}H${left}` : `M${left} ${y}`;
    });
    const drawn = dense ? steps.filter((step) => step.mark || step === this.selection.step) : steps;
    return [
      !dense && svg('path.schedule', {d: path.join('')}),
      this.model.overtaking.map((pair) => [
        this.wire(pair.slow, pair.slowFrom, pair.slowTo),
        this.wire(pair.fast, pair.fastFrom, pair.fastTo),
      ]),
      drawn.slice(-MOST_SHAPES).map((step) => this.step(step)),
    ];
  }

  step(step) {
    const [x, y] = [this.x(step.x), this.trackY(step.lane)];
    const flags = classes({noted: step.mark, selected: step === this.selection.step});
    const afterDot = x + (step.mark ? 12 : 8);
    return svg(
      'g.step',
      {class: flags, 'data-step': step.index},
      svg('title', {}, `Step ${step.index + 1}: ${step.text}\n${step.note}`.trim()),
      svg('circle.reach', {cx: x, cy: y, r: 11}),
      step.mark
        ? svg('rect.dot', {x: x - 8, y: y - 8, width: 16, height: 16, rx: 3})
        : svg('circle.dot', {cx: x, cy: y, r: 4}),
      step.mark && svg('text', {x, y: y + 0.5}, step.mark),
      step.preempted && svg('path.preempted', {d: `M${afterDot} ${y - 6}v12m4 0v-12`}),
    );
  }

  wire(operation, from, to) {
    if (!from) return null;
    const end = this.clampedX(to?.x ?? operation.end);
    return svg('path.wire', {d: `M${this.clampedX(from.x)} ${this.trackY(operation.lane)}H${end}`});
  }

  overtaking({slow, fast, fastTo}) {
    const time = fastTo?.x ?? fast.end;
    if (!this.inSight(time)) return null;
    const x = this.x(time);
    const down = Math.sign(slow.lane - fast.lane);
    const [from, to] = [this.trackY(fast.lane) + 9 * down, this.trackY(slow.lane) - 6 * down];
    const flip = x > this.viewport.width - 80;
    const labelY = this.laneTop(Math.min(slow.lane, fast.lane) + 1) + 2;
    return svg(
      'g.overtaking',
      {},
      svg('path', {d: `M${x} ${from}V${to - 6 * down}`}),
      svg('path.head', {d: `M${x} ${to}l-5 ${-9 * down}h10z`}),
      svg('text', {x: x + (flip ? -8 : 8), y: labelY, 'text-anchor': flip && 'end'}, 'overtakes'),
    );
  }

  failure() {
    const event = this.model.failingEvent;
    if (!event || !this.inSight(event.x)) return null;
    const x = this.x(event.x);
    const flip = x > 100;
    return svg(
      'g.failure',
      {},
      svg('path', {d: `M${x} 2V${this.height - 4}`}),
      svg('text', {x: x + (flip ? -6 : 6), y: 8, 'text-anchor': flip && 'end'}, 'fails by here'),
    );
  }
}
