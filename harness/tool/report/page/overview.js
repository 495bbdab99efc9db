// The first page of a campaign's report: what broke, and how hard the rest was tried.

// Each table is in the order of display, worst first.
const TARGET_OUTCOMES = {
  violation: ['bad', '✕ Broken'],
  error: ['warn', '! Could not run'],
  undecided: ['warn', '? Undecided'],
  holds: ['good', '✓ Nothing found'],
  untried: ['plain', 'Not fuzzed here'],
};
const CLAIM_OUTCOMES = {
  broken: ['bad', '✕', 'broken'],
  undecided: ['warn', '?', 'undecided'],
  held: ['good', '✓', 'held'],
  shown: ['info', '●', 'breaks, as expected'],
  unshown: ['muted', '○', 'should break, but has not yet'],
  untried: ['muted', '–', 'not tried'],
};
const STATUSES = {new: 'strong', known: 'plain', unconfirmed: 'warn', fixed: 'good'};
const rank = (table, key) => Object.keys(table).indexOf(key);

const byUrgency = (a, b) =>
  rank(OUTCOMES, a.outcome) - rank(OUTCOMES, b.outcome) ||
  rank(STATUSES, a.status) - rank(STATUSES, b.status);

// A view's address is its file's, so that a link still works in the next morning's report.
const addressOf = (id) => `#${encodeURIComponent(id).replaceAll('%2F', '/')}`;
const viewLink = (view, label = view.title) => html('a', {href: addressOf(view.id)}, label);

function headline(targets) {
  const having = (outcome) => targets.filter((target) => target.outcome === outcome).length;
  if (!targets.length) return 'This corpus is empty';
  if (having('untried') === targets.length) return 'No campaign is on record for this corpus';
  const all = count(targets.length, 'target');
  const rest = [
    ['error', 'could not run'],
    ['undecided', 'undecided'],
    ['untried', 'not fuzzed'],
  ]
    .filter(([outcome]) => having(outcome))
    .map(([outcome, words]) => `, ${having(outcome)} ${words}`)
    .join('');
  if (having('violation')) return `${having('violation')} of ${all} broke${rest}`;
  if (!having('holds')) return `${all}:${rest.slice(1)}`;
  return `No violation in ${rest ? `${having('holds')} of ` : ''}${all}${rest}`;
}

function totals(efforts, views) {
  const tile = (figure, name) => html('div.tile', {}, html('strong', {}, figure), name);
  const total = (field) => sum(efforts.map((effort) => effort[field]));
  const about = efforts.every((effort) => effort.exact) ? '' : '≈ ';
  const having = (status) => withCommas(views.filter((view) => view.status === status).length);
  return html(
    'div.tiles',
    {},
    tile(having('new'), having('new') === '1' ? 'new finding' : 'new findings'),
    tile(having('known'), 'known'),
    tile(having('fixed'), 'fixed'),
    having('unconfirmed') !== '0' && tile(having('unconfirmed'), 'unconfirmed'),
    efforts.length && [
      tile(compact(total('executions')), 'executions'),
      tile(about + compact(total('histories')), 'distinct histories'),
      tile(duration(total('seconds')), 'of workers’ time'),
    ],
  );
}

function viewList(views) {
  return html(
    'ul.findings',
    {},
    views.map((view) =>
      html(
        'li',
        {},
        html(
          'div.row',
          {},
          outcomeBadge(view.outcome),
          view.status && view.status !== 'fixed' && badge(STATUSES[view.status], view.status),
        ),
        html('div', {}, viewLink(view), html('div.muted.small.gist', {}, view.reason)),
        html('div.muted.small', {}, html('div', {}, sizeOf(view)), html('div', {}, howFound(view))),
      ),
    ),
  );
}

// Expected findings are many and seldom news, so they start folded if there are others.
function findingsPanel(views) {
  const expected = views.filter((view) => view.outcome === 'expected');
  const others = views.filter((view) => view.outcome !== 'expected');
  return (
    views.length &&
    panel(
      'Findings',
      viewList(others),
      expected.length &&
        html(
          'details',
          {open: expected.length <= 6},
          html(
            'summary',
            {},
            `${withCommas(expected.length)} expected: ` +
              'the target is known to break the condition',
          ),
          viewList(expected),
        ),
    )
  );
}

function claimItem({property, assuming, knownToBreak, outcome, view}) {
  const [tone, sign, words] = CLAIM_OUTCOMES[outcome];
  const unsaid = knownToBreak && !['shown', 'unshown'].includes(outcome);
  return html(
    'li',
    {},
    html(`span.sign.${tone}`, {}, sign),
    html('strong', {}, property),
    assuming && ` if ${assuming}`,
    unsaid && ' (expected to break)',
    ': ',
    view ? html('a', {href: addressOf(view)}, words) : html('span.muted', {}, words),
  );
}

function effortCell({executions, judged, seconds, steps, histories, exact, restarts}) {
  return [
    html('div', {}, html('strong', {}, compact(executions)), ` executions in ${duration(seconds)}`),
    html(
      'div',
      {},
      html('strong', {}, `${exact ? '' : '≈ '}${compact(histories)}`),
      histories === 1 ? ' distinct history' : ' distinct histories',
    ),
    html(
      'div.muted.small',
      {},
      [
        `${compact(steps)} steps`,
        judged < executions && `${percent(judged, executions)} judged`,
        restarts && count(restarts, 'restart'),
      ]
        .filter(Boolean)
        .join(' · '),
    ),
  ];
}

function targetRow(target, viewsById) {
  const {effort} = target;
  const asExpected =
    target.outcome === 'holds' &&
    target.views.some((id) => viewsById.get(id).outcome === 'expected');
  const claimed = new Set(target.claims.map((claim) => claim.view));
  const otherFindings = target.views
    .filter((id) => !claimed.has(id))
    .map((id) => {
      const view = viewsById.get(id);
      const [tone, label] = OUTCOMES[view.outcome];
      const sign = view.outcome === 'expected' ? '●' : label[0];
      return html(
        'li',
        {},
        html(`span.sign.${tone}`, {}, sign),
        view.outcome === 'fixed' && 'fixed: ',
        viewLink(view, view.title.replace(`${target.name} `, '')),
      );
    });
  return html(
    'li.target',
    {},
    html(
      'div',
      {},
      html(
        'div.row',
        {},
        html('strong', {}, target.name),
        asExpected ? badge('good', '✓ As expected') : badge(...TARGET_OUTCOMES[target.outcome]),
      ),
      html('p.muted.small', {}, target.summary || target.spec),
    ),
    html('ul.claims', {}, target.claims.map(claimItem), otherFindings),
    effort && [
      html(
        'div',
        {},
        target.spec === 'test'
          ? html('span.muted', {}, 'A test has no specification.')
          : shareChart(effort),
      ),
      html('div', {}, growthChart(effort)),
      html('div', {}, effortCell(effort)),
    ],
    target.remarks.map((remark) => html('p.notice.small', {}, remark)),
  );
}

function targetsPanel(targets, views) {
  const viewsById = new Map(views.map((view) => [view.id, view]));
  const sorted = targets.toSorted(
    (a, b) => rank(TARGET_OUTCOMES, a.outcome) - rank(TARGET_OUTCOMES, b.outcome),
  );
  const columns = [
    'Target',
    'Claims',
    'Its distinct histories',
    'New histories over time',
    'How hard it was tried',
  ];
  return (
    targets.length &&
    panel(
      'Targets',
      html(
        'ul',
        {},
        html(
          'li.target.heading',
          {},
          columns.map((name) => html('span', {}, name)),
        ),
        sorted.map((target) => targetRow(target, viewsById)),
      ),
      html(
        'p.muted.small',
        {},
        'A claim that held met no counterexample in these executions: evidence, not proof. ' +
          'Where histories are still rising, more time will try more behaviour. Histories ' +
          'are counted since the target’s code last changed, and ≈ marks an estimate.',
      ),
    )
  );
}

function strategiesPanel(efforts, views) {
  const strategies = new Map();
  const entry = (name) =>
    strategies.get(name) ?? strategies.set(name, {name, executions: 0, found: []}).get(name);
  for (const {name, executions} of efforts.flatMap((effort) => effort.strategies)) {
    entry(name).executions += executions;
  }
  for (const view of views) if (view.found) entry(view.found.strategy).found.push(view);
  const rows = [...strategies.values()].sort((a, b) => b.found.length - a.found.length);
  const total = sum(rows.map(({executions}) => executions));
  return (
    rows.length &&
    panel(
      'Which strategy found what',
      html(
        'div.scrolls',
        {},
        html(
          'table.strategies',
          {},
          tableHead('Strategy', 'Executions', 'Found first'),
          html(
            'tbody',
            {},
            rows.map(({name, executions, found}) =>
              html(
                'tr.divides',
                {},
                html('td', {}, html('strong', {}, name)),
                html(
                  'td.number',
                  {},
                  compact(executions),
                  total && html('span.muted', {}, ` (${percent(executions, total)})`),
                ),
                html(
                  'td',
                  {},
                  found.length
                    ? found.map((view, i) => [i && ' · ', viewLink(view)])
                    : html('span.muted', {}, 'nothing'),
                ),
              ),
            ),
          ),
        ),
      ),
    )
  );
}

function problemList(problems) {
  return (
    problems.length &&
    html(
      'div.notice.problems',
      {},
      html('strong', {}, 'Not shown here, and it may hide a violation:'),
      problems.map((problem) => html('p', {}, problem)),
    )
  );
}

function overviewPage({corpus, targets}, views, problems) {
  const efforts = targets.map((target) => target.effort).filter(Boolean);
  const updatedAt = greatest(
    efforts.map((effort) => effort.updatedAt),
    0,
  );
  const when = new Date(1000 * updatedAt).toLocaleString([], {
    dateStyle: 'medium',
    timeStyle: 'short',
  });
  return [
    html('h1', {}, headline(targets)),
    html(
      'p.muted',
      {},
      'qqc report of ',
      html('code', {}, corpus),
      updatedAt && ` · last fuzzed ${when}`,
    ),
    problemList(problems),
    !efforts.length &&
      html(
        'p.notice',
        {},
        views.length
          ? 'It has stored counterexamples, but no record of how hard each target was ' + 'tried. '
          : '',
        'Run ',
        html('code', {}, 'qqc fuzz'),
        ' on this corpus, then write the report again.',
      ),
    targets.length && totals(efforts, views),
    findingsPanel(views),
    targetsPanel(targets, views),
    strategiesPanel(efforts, views),
  ];
}

// The first page of `qqc check` or `qqc replay`, when they have several things to show.
function listPage(views, problems) {
  return [
    html('h1', {}, count(views.length, 'result')),
    problemList(problems),
    views.length && html('section.panel', {}, viewList(views)),
  ];
}
