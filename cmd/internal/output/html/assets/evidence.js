// Showing lines of access, and the facts behind each.

const nameOf = thing => thing.kind === 'group' ? 'group:' + thing.name : thing.kind === 'user' && thing.name === '*' ? '* (anyone else)' : thing.name;
const link = thing => h('a', {href: address(thing)}, nameOf(thing));
const factRow = ({claim, place}) => h('div', {class: 'fact'}, h('code', {}, claim), h('span', {class: 'place'}, place));

function provisos({namespace, condition, except}) {
  return [
    namespace && ` in ${namespace}`,
    condition && h('span', {class: 'proviso'}, 'if ', h('code', {}, condition)),
    except && h('span', {class: 'proviso'}, 'except ', h('code', {}, except)),
  ];
}

function evidence({user, line}) {
  const proof = user.proofs?.[line.id];
  if (proof !== undefined) return h('div', {class: 'proof'}, model.proofs[proof].slice(4).map(proofTree));
  if (!line.grounds.length) return h('span', {class: 'meta'}, 'No one role or policy grants all of it. Ask proviso can about a single request.');
  return line.grounds.map(({node, fact: grant}) => {
    if (node.kind === 'policy') {
      return h('div', {class: 'chain'}, factRow({claim: `policy ${node.name} ${node.title ?? ''}`, place: node.place}),
        h('span', {class: 'meta'}, 'For the facts that the policy reads, ask proviso can about a single request.'));
    }
    const ids = [...way(user, node, line.namespace).map(step => step.fact), grant];
    return h('div', {class: 'chain'}, ids.filter(id => id >= 0).map(fact).map(factRow));
  });
}

function proofTree(id) {
  const [claim, kind, holds, place, ...premises] = model.proofs[id];
  const open = ['missing', 'cut'].includes(text(kind));
  return [
    factRow({claim: (open ? '? ' : holds ? '' : '✗ ') + text(claim), place: text(place)}),
    premises.length > 0 && h('ul', {}, premises.map(premise => h('li', {}, proofTree(premise)))),
  ];
}

// accessTable lists access under a heading, with a filter once it is long. The first column names what `shows` lists.
function accessTable(title, access, shows) {
  const subject = ({user, line}) => shows.map(column => column === 'user' ? user : line.permission);
  const names = a => [subject(a).map((thing, i) => [i > 0 && ' may ', link(thing)]), a.wider && [' as part of ', link(a.line.permission)]];
  const cells = a => [[names(a), provisos(a.line)], evidence(a)];
  const heading = shows.join(' and ').replace(/^./, first => first.toUpperCase());
  const table = rows => rows.length ? pagedTable('access', [heading, 'Because'], rows, 25, cells) : h('p', {class: 'card empty'}, 'None.');
  const body = h('div', {}, table(access));
  const filter = ({target}) => {
    const matches = matcher(target.value);
    body.replaceChildren(table(access.filter(a => matches(`${subject(a).map(nameOf).join(' ')} ${a.line.namespace}`))));
  };
  return [
    h('div', {class: 'toolbar'}, h('h3', {}, `${title} (${number(access.length)})`),
      access.length > 10 && h('input', {type: 'search', placeholder: 'Filter', 'aria-label': `Filter: ${title}`, oninput: filter})),
    body,
  ];
}
