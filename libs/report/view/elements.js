/* exported figure, percent, gapPercent, gain, decibels, count, word, card, note, table */
// Users' text enters the document only through d3's text(), never as markup.

function figure(value) {
  const size = Math.abs(value);
  return d3.format(size >= 100 ? ',.0f' : size > 0 && size < 1e-4 ? '.2~e' : '.3~r')(value);
}

/** Rounded up, so that it never claims more than is proven. */
const gapPercent = gap => `${Math.ceil(1e4 * gap) / 100}%`;
const percent = share => `${figure(100 * share)}%`;
/** What all rates gain from 10% more of something. An elasticity above 1 falls as soon as there is room. */
const gain = elasticity =>
  elasticity > 1.01 ? `up to ${d3.format('+,.0%')(elasticity / 10)}` : d3.format('+.2~p')(1.1 ** elasticity - 1);
const decibels = db => `${db.toFixed(1)} dB`;
const count = (number, noun) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
/** The last word of an enum's value. */
const word = value => value.split('_').at(-1).toLowerCase();

function card(parent, name, title) {
  const section = parent.append('section').attr('class', `card ${name}`);
  section.append('h2').text(title);
  return section;
}

function note(parent, text) {
  return parent.append('p').attr('class', 'note').text(text);
}

/** Lists items a page at a time. Each row starts with the item's name, as a button that selects it. */
function table(parent, headings, items, cellsOf, select) {
  const pageSize = 100;
  const scroller = parent.append('div').attr('class', 'scroller');
  const grid = scroller.append('table');
  grid.append('thead').append('tr').selectAll('th').data(headings).join('th').text(heading => heading);
  const body = grid.append('tbody');
  const more = scroller.append('button').on('click', showMore);
  let shown = 0;
  showMore();

  function showMore() {
    for (const item of items.slice(shown, shown += pageSize)) {
      const row = body.append('tr').datum(item);
      row.append('td').append('button').attr('title', item.id).text(item.name).on('click', () => select(item));
      cellsOf(item).forEach(cell => row.append('td').text(cell));
    }
    more.property('hidden', shown >= items.length).text(`Show more of the other ${items.length - shown}`);
  }
}
