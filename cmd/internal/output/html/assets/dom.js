// Building elements. Text only ever enters the page as text nodes.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

const h = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const byId = id => document.getElementById(id);
const number = n => n.toLocaleString('en-US');
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? '' : 's'}`;
const unique = list => [...new Set(list)];

function push(map, key, value) {
  if (!map.has(key)) map.set(key, []);
  map.get(key).push(value);
}

// paged draws the first items into a list, and returns a footer that counts the rest and offers them.
function paged(list, items, size, draw) {
  const footer = h('div', {class: 'more meta'});
  let shown = 0;
  const show = upTo => {
    const rows = items.slice(shown, upTo).map(draw);
    fill(list, {}, rows);
    shown += rows.length;
    footer.replaceChildren();
    if (shown < items.length) {
      // The button goes, so the keyboard carries on from the first new row.
      const more = () => fill(show(shown * 4)[0], {tabindex: -1}, []).focus({preventScroll: true});
      footer.append(h('button', {type: 'button', onclick: more}, 'Show more'), `${number(shown)} of ${number(items.length)} shown`);
    }
    return rows;
  };
  footer.showAtLeast = rows => rows > shown && show(rows);
  show(size);
  return footer;
}

function pagedList(className, items, size, draw) {
  const list = h('ul');
  return h('div', {class: className}, list, paged(list, items, size, item => h('li', {}, draw(item))));
}

function pagedTable(className, headings, items, size, cells) {
  const body = h('tbody');
  const footer = paged(body, items, size, item => h('tr', {}, cells(item).map(cell => h('td', {}, cell))));
  const head = h('thead', {}, h('tr', {}, headings.map(heading => h('th', {scope: 'col'}, heading))));
  return h('div', {class: 'card ' + className}, h('table', {}, head, body), footer);
}
