// Drawing a scene as SVG.

const LINE_HEIGHT = 15, LONGEST_LINE = 34, MOST_LINES = 3;
const ruler = document.createElement('canvas').getContext('2d');
const markClass = mark => mark > 0 ? 'gain' : mark < 0 ? 'loss' : '';
const shadeClass = thing => isRole(thing) && thing.damage ? `shade-${thing.damage.shade ?? 0}` : '';

function drawScene(scene) {
  const loose = scene.loose.length > 0 && h('div', {class: 'loose'},
    h('p', {class: 'meta'}, scene.things.size ? 'The other roles, with their damage' : 'No role inherits another. These are the roles, with their damage.'),
    pagedList('', scene.loose, 40, looseRole));
  if (!scene.things.size && !loose) return h('p', {class: 'card empty'}, 'The workspace has no roles.');
  return h('div', {class: 'card'}, scene.things.size > 0 && h('div', {class: 'canvas'}, drawGraph(scene)), loose, legend(scene));
}

function looseRole(role) {
  return h('a', {href: address(role), class: `${shadeClass(role)} ${markClass(role.mark)}`},
    role.name, ' ', h('small', {}, subtitle(role).replace('damage ', '')), moves(role).map(([tone, label]) => h('b', {class: tone}, label)));
}

function subtitle(thing) {
  if (thing.mark < 0) return `removed ${thing.kind}`;
  if (!isRole(thing)) return thing.kind;
  return thing.damage ? `damage ${thing.damage.text}` : thing.external ? 'defined elsewhere' : 'unscored';
}

function moves({gained, lost, undecided}) {
  return [gained && ['gain', `+${number(gained)}`], lost && ['loss', `−${number(lost)}`], undecided && ['undecided', '?']].filter(Boolean);
}

// wrap breaks a long name after punctuation. Names that differ mostly do so at the end, so a cut keeps that.
function wrap(name) {
  const lines = [''];
  for (const piece of name.match(/[^-:/ .]{1,30}[-:/ .]?|./gsu) ?? []) {
    if (lines.at(-1) && lines.at(-1).length + piece.length > LONGEST_LINE) lines.push('');
    lines[lines.length - 1] += piece;
  }
  return lines.length > MOST_LINES ? [lines[0] + '…', ...lines.slice(1 - MOST_LINES)] : lines;
}

function newBox(thing) {
  const lines = wrap(thing.name);
  const measure = (s, size) => {
    ruler.font = `500 ${size}px ${getComputedStyle(document.body).fontFamily}`;
    return ruler.measureText(s).width;
  };
  const marks = moves(thing).map(([, mark]) => ' ' + mark).join('');
  const width = Math.ceil(Math.max(...lines.map(part => measure(part, 13)), measure(subtitle(thing), 11) + measure(marks, 14))) + 28;
  return {thing, lines, width, height: 23 + lines.length * LINE_HEIGHT, side: {user: 'first', permission: 'last'}[thing.kind], drawn: []};
}

function drawGraph(scene) {
  const boxes = new Map([...scene.things].map(thing => [thing, newBox(thing)]));
  const edges = merged(scene.links).map(link => ({...link, from: boxes.get(link.from), to: boxes.get(link.to)}));
  const {width, height} = layOut([...boxes.values()], edges);
  const inReadingOrder = [...boxes.values()].sort((a, b) => a.x - b.x || a.y - b.y);
  const drawing = svg('svg', {viewBox: `0 0 ${width} ${height}`, role: 'group', 'aria-label': 'Role graph', onkeydown: event => moveFocus(event, inReadingOrder)},
    edges.map(drawEdge), inReadingOrder.map(box => drawBox(box, box.thing === scene.centre)));
  Object.assign(drawing.style, {maxWidth: `${width}px`, minWidth: `${width * 0.75}px`});
  // The graph is one stop for Tab. Arrow keys move within it.
  (boxes.get(scene.centre) ?? inReadingOrder[0]).element.setAttribute('tabindex', 0);
  return drawing;
}

// merged makes one arrow of those that differ only in their namespace.
function merged(links) {
  const arrows = [];
  for (const link of links) {
    let arrow = arrows.find(a => a.from === link.from && a.to === link.to && a.mark === link.mark);
    if (!arrow) arrows.push(arrow = {...link, namespaces: []});
    arrow.namespaces.push(link.namespace);
  }
  return arrows;
}

function drawEdge({from, to, points, mark, narrow, namespaces}) {
  const path = points.map(([x, y], i) => {
    if (i === 0) return `M${x},${y}`;
    const [x0, y0] = points[i - 1], middle = (x0 + x) / 2;
    return `C${middle},${y0} ${middle},${y} ${x},${y}`;
  });
  const [x, y] = points.at(-1), back = x > to.x ? 7 : -7;
  const confined = namespaces.every(Boolean);
  const title = `${from.thing.name} → ${to.thing.name}${confined ? ' in ' + namespaces.join(', ') : ''}${mark > 0 ? ' (added)' : mark < 0 ? ' (removed)' : ''}`;
  const element = svg('g', {class: `edge ${markClass(mark)} ${narrow || confined ? 'narrow' : ''}`},
    svg('title', {}, title), svg('path', {d: path.join('')}), svg('path', {class: 'head', d: `M${x},${y}l${back},-3.5v7z`}));
  from.drawn.push(element);
  to.drawn.push(element);
  return element;
}

function drawBox(box, isCentre) {
  const {thing, x, width, height} = box;
  const top = box.y - height / 2, foot = top + height - 7;
  const trace = on => () => {
    box.element.ownerSVGElement?.classList.toggle('tracing', on);
    for (const edge of box.drawn) edge.classList.toggle('lit', on);
  };
  const round = {user: 19, group: 12, role: 5}[thing.kind] ?? 0;
  const marks = moves(thing);
  box.element = svg('a', {
    href: address(thing), tabindex: -1, class: `node ${shadeClass(thing)} ${markClass(thing.mark)} ${isCentre ? 'centre' : ''}`,
    onmouseenter: trace(true), onmouseleave: trace(false), onfocus: trace(true), onblur: trace(false),
  },
  svg('title', {}, [thing.name, subtitle(thing), ...marks.map(([, mark]) => mark)].join(', ')),
  svg('rect', {x, y: top, width, height, rx: round}),
  box.lines.map((part, i) => svg('text', {x: x + 14, y: top + 2 + (i + 1) * LINE_HEIGHT}, part)),
  svg('text', {x: x + 14, y: foot, class: 'sub'}, subtitle(thing)),
  svg('text', {x: x + width - 11, y: foot, class: 'moved', 'text-anchor': 'end'}, marks.map(([tone, mark]) => svg('tspan', {class: tone}, ' ' + mark))));
  return box.element;
}

// moveFocus goes to the nearest box in the direction of an arrow key.
function moveFocus(event, boxes) {
  const direction = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
  const here = boxes.find(box => box.element === event.target);
  if (!direction || !here || event.altKey) return;
  event.preventDefault();
  const [dx, dy] = direction;
  const ahead = boxes.filter(box => dx ? (box.x - here.x) * dx > 0 : box.x === here.x && (box.y - here.y) * dy > 0);
  const [next] = ahead.sort((a, b) => Math.abs(a.x - here.x) - Math.abs(b.x - here.x) || Math.abs(a.y - here.y) - Math.abs(b.y - here.y));
  if (!next) return;
  here.element.setAttribute('tabindex', -1);
  fill(next.element, {tabindex: 0}, []).focus();
}

function legend(scene) {
  const stroke = (className, label) => h('span', {}, h('i', {class: 'stroke ' + className}), label);
  return h('div', {class: 'legend'},
    h('span', {}, 'less ', [0, 1, 2, 3, 4].map(shade => h('i', {class: `shade-${shade}`})), ' more damage'),
    scene.links.length > 0 && stroke('', 'holds, inherits or has the one to its right'),
    scene.links.some(link => link.narrow || link.namespace) && stroke('narrow', 'with a namespace, condition or exception'),
    model.diff && [stroke('gain', 'added'), stroke('loss', 'removed'), h('span', {}, '+ − a user’s access, a role’s own grants')],
    [...scene.things].some(thing => thing.undecided) && h('span', {}, '? undecided'),
    scene.omitted.length > 0 && h('b', {}, `Not drawn: ${scene.omitted.join(', ')}`));
}
