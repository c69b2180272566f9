// The view of one user, group, role, policy or permission, or of the whole hierarchy.

function showFocus(thing) {
  byId('roles-title').textContent = thing ? `${thing.kind[0].toUpperCase()}${thing.kind.slice(1)} ${thing.name}` : 'Roles and access';
  const view = !thing ? hierarchyView : thing.list !== undefined ? userView : {permission: permissionView, policy: policyView}[thing.kind] ?? holdersView;
  byId('focus').replaceChildren(h('div', {},
    thing && h('div', {class: 'toolbar'}, h('span', {class: 'meta'}, particulars(thing)), h('a', {class: 'back', href: '#roles'}, '← All roles')),
    view(thing)));
}

function particulars(thing) {
  const figure = (name, f) => f && `${name} ${f.text}${f.rank ? ` (rank ${number(f.rank)})` : ''}`;
  return [thing.title, figure('severity', thing.severity), figure('damage', thing.damage), thing.place,
    thing.mark > 0 && 'added by the change', thing.mark < 0 && 'removed by the change'].filter(Boolean).join(' · ');
}

function hierarchyView() {
  return [
    h('p', {class: 'toolbar meta'}, 'Choose a role, or search, to see access and the facts behind it.'),
    drawScene(overview()),
  ];
}

function unknownExtent(roles) {
  const external = unique(roles).filter(role => role.external);
  return external.length > 0 && h('p', {class: 'notice'}, 'Defined elsewhere, and so may grant more than is shown: ', external.map((role, i) => [i > 0 && ', ', link(role)]));
}

function userView(user) {
  const anyone = model.users.find(n => n.kind === 'user' && n.name === '*');
  return [
    drawScene(aroundNode(user)),
    unknownExtent((user.steps ?? []).map(([to]) => model.nodes[to])),
    user.kind === 'group' && h('p', {class: 'notice'}, 'The facts do not list the members of this group. Any member has the access below', anyone && [', besides that of ', link(anyone)], '.'),
    changesTo({user}),
    accessTable('Effective access', accessOf([user]), ['permission']),
    ownFacts(user),
  ];
}

function holdersView(node) {
  const holders = holdersOf(node);
  const carriers = new Set(reach(node, 'down', l => l.mark >= 0));
  return [
    drawScene(aroundNode(node)),
    unknownExtent([...carriers]),
    changesTo({user: node}),
    node.kind !== 'user' && [
      h('h3', {}, `${isRole(node) ? 'Holders' : 'Members'} (${number(holders.length)})`),
      holders.length ? pagedList('card inline', holders, 60, link) : h('p', {class: 'card empty'}, 'Nobody.'),
      accessTable('Their effective access from it and the roles below it', accessOf(holders, l => l.grounds.some(g => carriers.has(g.node))), ['user', 'permission']),
    ],
    ownFacts(node),
  ];
}

function permissionView(permission) {
  const wider = new Set(permission.wider);
  const id = model.permissions.indexOf(permission);
  const related = [permission, ...[...wider].map(pattern => model.permissions[model.patterns[pattern]])];
  const all = accessOf(model.users, l => l.permission === permission || wider.has(l.pattern));
  const exact = all.filter(a => a.line.permission === permission);
  const listed = new Map();
  for (const {user, line} of exact) if (!line.condition && !line.except) push(listed, user, line.namespace);
  const others = all.filter(({user, line}) => line.permission !== permission && !listed.get(user)?.some(namespace => !namespace || namespace === line.namespace));
  // A pattern's exceptions may take this very permission out, so such a line stands apart and is not drawn.
  const sure = [...others.filter(a => !a.line.except).map(a => ({...a, wider: true})), ...exact];
  const excepting = others.filter(a => a.line.except);
  const roles = model.nodes.filter(n => n.grants?.includes(id));
  return [
    drawScene(aroundAccess(permission, sure)),
    unknownExtent(model.nodes.filter(n => n.external && n.up.some(l => l.mark >= 0))),
    changesTo({permissions: related}),
    accessTable('Who has it', sure, ['user']),
    excepting.length > 0 && accessTable('Wider patterns, which take it in unless they except it', excepting, ['user', 'permission']),
    roles.length > 0 && [h('h3', {}, `Roles that name it (${number(roles.length)})`), pagedList('card inline', roles, 60, link)],
  ];
}

function policyView(policy) {
  const access = accessOf(model.users, l => l.grounds.some(g => g.node === policy));
  return [drawScene(aroundAccess(policy, access)), accessTable('Access that it permits', access, ['user', 'permission'])];
}

function ownFacts({facts}) {
  return facts && [h('h3', {}, `Facts (${number(facts.length)})`), pagedList('card facts', facts, 25, id => factRow(fact(id)))];
}
