// Unpacking the data that model.go wrote, and looking things up in it.

let model;

async function loadModel() {
  // A report of several targets has the data of each, and its address says which to draw.
  const wanted = new URLSearchParams(location.search).get('target');
  const chosen = [...document.querySelectorAll('[data-target]')].find(data => data.dataset.target === wanted);
  if (chosen) byId('target-shown').textContent = wanted;
  const packed = atob((chosen ?? byId('data')).textContent);
  const bytes = new Uint8Array(packed.length).map((_, i) => packed.charCodeAt(i));
  model = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
  byId('data').remove();
  for (const p of model.permissions) p.kind = 'permission';
  for (const n of model.nodes) Object.assign(n, {up: [], down: []});
  for (const [from, to, namespace, mark] of model.links) {
    const link = {from: model.nodes[from], to: model.nodes[to], namespace: text(namespace), mark};
    link.from.down.push(link);
    link.to.up.push(link);
  }
  model.users = model.nodes.filter(n => n.list !== undefined);
  model.things = [...model.nodes, ...model.permissions];
}

const text = id => model.texts[id];
const damageOf = thing => thing.damage?.value ?? -1;
const byDamage = things => things.toSorted((a, b) => damageOf(b) - damageOf(a));
const hasMoved = thing => Boolean(thing.mark || thing.gained || thing.lost || thing.undecided);

function fact(id) {
  const [start, rest, file, line] = model.facts[id];
  return {claim: text(start) + text(rest), place: line ? `${text(file)}:${line}` : text(file)};
}

function line(id) {
  const [permission, namespace, condition, except, pattern, ...pairs] = model.lines[id];
  const grounds = [];
  for (let i = 0; i < pairs.length; i += 2) grounds.push({node: model.nodes[pairs[i]], fact: pairs[i + 1]});
  return {id, permission: model.permissions[permission], namespace: text(namespace), condition: text(condition), except: text(except), pattern, grounds};
}

// accessOf returns the lines of some users that pass a test. Users share lists, so each list is read once.
function accessOf(users, test = () => true) {
  const passed = new Map();
  return users.flatMap(user => {
    if (!passed.has(user.list)) passed.set(user.list, model.lists[user.list].map(line).filter(test));
    return passed.get(user.list).map(l => ({user, line: l}));
  });
}

// way returns the steps by which a user reaches a role in a namespace.
function way(user, role, namespace) {
  const steps = user.steps ?? [];
  const found = [];
  let i = steps.findIndex(([to, only]) => model.nodes[to] === role && (!only || text(only) === namespace));
  for (; i >= 0; i = steps[i][3]) found.unshift({node: model.nodes[steps[i][0]], fact: steps[i][2]});
  return found;
}

const holdersOf = node => model.users.filter(user => user.steps?.some(([to]) => model.nodes[to] === node));

// reach returns a node and all that lies above ('up') or below ('down') it, the nearest first.
function reach(node, direction, follows = () => true) {
  const found = new Set([node]);
  for (const n of found) {
    for (const link of n[direction]) if (follows(link)) found.add(direction === 'up' ? link.from : link.to);
  }
  return [...found];
}
