// Runs in the browser for page_test.cc. Each scene opens one page in a frame and uses it.
'use strict';

const MARKUP = '</script><!--<script><img src=x onerror=hacked=1>&lt;\'"\ufffd\\x1b';
const failures = [];
let passed = 0;

function expect(actual, expected) {
  const matches = expected instanceof RegExp ? expected.test(actual) : actual === expected;
  if (!matches) throw new Error(`got ${actual}, expected ${expected}`);
}

function scene(address, width, play) {
  const frame = Object.assign(document.createElement('iframe'), {src: address, width, height: 900});
  frame.onload = () => {
    const {contentWindow: window, contentDocument: document} = frame;
    const all = (selector) => [...document.querySelectorAll(selector)];
    const text = (selector) =>
      all(selector)
        .map((node) => node.textContent)
        .join('|');
    const press = (key, options) =>
      document.body.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true, ...options}));
    // Presses at the first x, moves through the others and lets go.
    const point = (node, ...xs) => {
      const send = (type, clientX) =>
        node.dispatchEvent(new PointerEvent(type, {bubbles: true, buttons: 1, clientX}));
      xs.forEach((x, index) => send(index ? 'pointermove' : 'pointerdown', x));
      send('pointerup', xs.at(-1));
    };
    const column = (number) => text(`.deadlines td:nth-child(${number})`);
    try {
      window.onerror = (message) => failures.push(`${address}: ${message}`);
      play({window, all, text, press, point, column});
      expect(window.hacked, undefined);
      expect(all('img, b, [src], link').length, 0);
      expect(all('script').length, 2);
      expect(document.documentElement.scrollWidth <= width, true);
      expect(/undefined|NaN/.test(document.querySelector('main').innerHTML), false);
      ++passed;
    } catch (error) {
      failures.push(`${address}: ${error.stack}`);
    }
  };
  document.body.append(frame);
}

scene('campaign.html', 380, ({text}) => {
  expect(text('h1'), '2 of 3 targets broke');
  expect(text('.tile'), /^1new finding\|1known\|0fixed\|27Mexecutions\|300distinct/);
  expect(text('.target .row strong'), `n_stack|${MARKUP}|narrowed`);
  expect(text('.target .notice'), MARKUP);
  expect(text('.problems p'), MARKUP);
  expect(text('.claims li'), /^✕qqc: broken\|✓qqc if no-overtaking: held\|/);
  expect(text('.claims li'), /–lin: not tried\|✓qc: held$/);
  expect(text('.target .legend li'), /^70% linearizable\|10% only QQC\|10% only QC\|10% none/);
  expect(text('.growth + div'), /^Levelled offnone new for 30 s\|Still rising25% /);
  expect(text('.strategies td'), 'pct|27M (100%)|n_stack is not QQC');
});

scene('campaign.html#n_stack/qqc-1', 1200, ({window, all, text, press, point, column}) => {
  expect(text('.chart .lane-name'), 'thread 1|thread 2|open calls|0 to 2');
  expect(text('.chart .culprit text'), 'push(2)|pop → 1');
  expect(all('.chart .quiescent')[0].getAttribute('d').split('M').length - 1, 3);
  expect(all('.chart .overtaking, .chart .wire').length, 3);
  expect(column(1), '1|2|3|–');
  expect(column(3), '1|2|4|4');

  expect(text('.card'), /Step 7 of 8.*overtakes push\(3\).*n_stack.h:38leaves_/);
  press('ArrowLeft');
  expect(text('.card'), /Step 6 of 8thread 2in pop → 1.*n_stack.h:31int leaf/);
  press('p');
  expect(text('.card'), /Step 5 of 8.*preempted/);
  press('End');
  press('ArrowRight');
  expect(text('.steps .selected td:first-child'), '8');
  point(all('.chart .bar')[1], 0);
  expect(text('.card'), /Step 3 of 8/);

  let copied;
  window.navigator.clipboard.writeText = (command) => (copied = command);
  all('.command button')[0].click();
  expect(copied, "qqc replay 'my corpus/n_stack/qqc-1.json'");
});

scene('campaign.html#racy/race-1', 380, ({text}) => {
  expect(text('h1'), `${MARKUP} has a data race`);
  expect(text('.reason > p'), MARKUP);
  expect(text('.source'), `<b>a&amp;.h:9${MARKUP}`);
  expect(text('.card .note'), `A${MARKUP}`);
  expect(text('.chart .lane-name'), 'main|thread 1|thread 2');
  expect(text('.chart .culprit title'), MARKUP);
});

scene('large.html', 1200, ({all, text, press, point}) => {
  const showsFault = () => all('.chart .failure').length === 1;
  const drawn = () => all('.chart .bar').map((bar) => Number(bar.dataset.operation));
  expect(text('.card'), /Operation 9,000 of 10,000inc → 8990/);
  expect(showsFault(), true);
  expect(text('.deadlines p'), /places only 8,999 of 10,000/);
  press('0');
  expect(all('*').length < 1000, true);
  press('f');
  const near = drawn();
  press('-');
  expect(drawn().length > 1.5 * near.length, true);
  press('+');
  point(all('.chart')[0], 200, 1100, 3000);
  expect(showsFault(), false);
  const strip = all('.strip')[0];
  point(strip, strip.getBoundingClientRect().left + 84);
  expect(drawn()[0], 0);
  press('ArrowRight', {shiftKey: true});
  expect(drawn()[0] > 0, true);
  press('f');
  expect(drawn().join(), near.join());
  press('ArrowRight');
  expect(text('.card'), /Operation 9,001 of/);
});

scene('several.html#history/qc', 800, ({column}) => {
  expect(column(2), 'inc → 0|inc → 1|inc → 2|inc → 3');
  expect(column(3), '3|3|3|4');
});

scene('several.html#history/qqc', 800, ({all, column}) => {
  expect(column(5), /paid for by an open call/);
  expect(all('.chart .pending').length, 1);
});

scene('several.html#history/causal-qqc', 800, ({all, text}) => {
  expect(text('.chart .bar text'), '8.push(2)|8.pop → 3');
  all('select')[0].value = 'all';
  all('select')[0].dispatchEvent(new Event('change'));
  expect(text('.chart .elsewhere text'), '7.push(1)|7.pop → 1');
  expect(text('.card'), /Operation 4 of 4.*deadline 2/);
});

scene('several.html#history/lin', 800, ({window, text}) => {
  expect(text('.card .label'), 'pop → "</script><img src=x onerror=hacked=1>"');
  const visit = (hash) => {
    window.history.replaceState(null, '', hash);
    window.dispatchEvent(new Event('hashchange'));
  };
  visit('#history/sc');
  expect(text('.facts'), /^0 operations/);
  visit('#');
  expect(text('h1'), '5 results');
});

addEventListener('load', () => {
  const result = document.createElement('pre');
  result.textContent = [`${passed} scenes passed`, ...failures].join('\n');
  document.body.replaceChildren(result);
});
