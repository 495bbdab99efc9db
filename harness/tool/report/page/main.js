// Shows the overview or one view, as the address says, and hands keys to the view in sight.

const {overview, problems, views} = JSON.parse(document.getElementById('report').textContent);
if (overview) views.sort(byUrgency);
const hasFirstPage = overview !== null || views.length !== 1 || problems.length > 0;
let finding = null;
let firstPage = null;
let firstPageScroll = 0;

function navigation(index) {
  const link = (view, label) => view && viewLink(view, label);
  return html(
    'nav.row',
    {},
    html('a', {href: '#'}, '← Overview'),
    link(views[index - 1], 'Previous'),
    html('span.muted', {}, `${index + 1} of ${views.length}`),
    link(views[index + 1], 'Next'),
  );
}

function show() {
  const main = document.querySelector('main');
  const index = hasFirstPage ? views.findIndex(({id}) => addressOf(id) === location.hash) : 0;
  if (!finding) firstPageScroll = scrollY;
  finding = index < 0 ? null : new FindingPage(views[index]);
  document.title = `${finding ? views[index].title : 'Report'} · qqc`;
  if (finding) {
    setChildren(main, hasFirstPage && navigation(index), finding.node);
    finding.start();
  } else {
    firstPage ??= overview ? overviewPage(overview, views, problems) : listPage(views, problems);
    setChildren(main, firstPage);
  }
  scrollTo(0, finding ? 0 : firstPageScroll);
}

addEventListener('hashchange', show);
addEventListener('keydown', (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.tagName === 'SELECT') return;
  const action = finding?.actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
});
show();
