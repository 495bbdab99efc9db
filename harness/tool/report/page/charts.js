// The overview's small charts: the shares of a target's histories, and their growth.

const HISTORY_CLASSES = [
  {style: 'lin', name: 'linearizable'},
  {style: 'qqc', name: 'only QQC'},
  {style: 'qc', name: 'only QC'},
  {style: 'none', name: 'none of these'},
];

function shareChart({classes: counts}) {
  const shares = HISTORY_CLASSES.map((kind, index) => ({...kind, histories: counts[index]})).filter(
    ({histories}) => histories > 0,
  );
  const total = sum(shares.map(({histories}) => histories));
  if (!total) return html('span.muted', {}, 'No history was classed.');
  return [
    html(
      'div.shares',
      {},
      shares.map(({style, name, histories}) =>
        html(`span.share.${style}`, {
          style: `flex-grow: ${(1000 * histories) / total}`,
          title: `${withCommas(histories)} ${name}`,
        }),
      ),
    ),
    html(
      'ul.legend',
      {},
      shares.map(({style, name, histories}) =>
        html('li', {}, html(`span.share.${style}`), `${percent(histories, total)} ${name}`),
      ),
    ),
  ];
}

// Whether another night would help, judged by the last quarter of the time.
function growthVerdict(series) {
  const [[start], [end, total]] = [series[0], series.at(-1)];
  const [lastRise] = series.find(([, histories]) => histories === total);
  const quarter = end - (end - start) / 4;
  // A few quiet seconds say little about a night.
  if (series.length < 4 || (lastRise <= quarter && end - start < 10)) {
    return ['Too short to tell', `only ${duration(end - start)} on record`];
  }
  if (lastRise <= quarter) return ['Levelled off', `none new for ${duration(end - lastRise)}`];
  const after = series.findIndex(([seconds]) => seconds > quarter);
  const [[x0, y0], [x1, y1]] = [series[after - 1], series[after]];
  const gained = total - y0 - ((y1 - y0) * (quarter - x0)) / (x1 - x0);
  return [
    gained >= 0.02 * total ? 'Still rising' : 'Nearly level',
    `${percent(gained, total)} in the last quarter`,
  ];
}

function growthChart({series}) {
  if (series.length < 2 || series.at(-1)[1] === 0) return null;
  const [[start], [end, total]] = [series[0], series.at(-1)];
  const points = series.map(
    ([seconds, histories]) =>
      `${((200 * (seconds - start)) / (end - start)).toFixed(1)},${(39 - (37 * histories) / total).toFixed(1)}`,
  );
  const [verdict, detail] = growthVerdict(series);
  const description = `From 0 to ${withCommas(total)} histories in ${duration(end - start)}`;
  return [
    svg(
      'svg.growth',
      {viewBox: '0 0 200 40', preserveAspectRatio: 'none', role: 'img'},
      svg('title', {}, description),
      svg('polygon', {points: `0,40 ${points.join(' ')} 200,40`}),
      svg('polyline', {points: points.join(' ')}),
    ),
    html('div.small', {}, html('strong', {}, verdict), html('div.muted', {}, detail)),
  ];
}
