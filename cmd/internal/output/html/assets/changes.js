// Listing what a change does to access.

function shiftRow([permission, namespace, condition, except, role]) {
  return [
    role < 0 ? link(model.permissions[permission]) : ['whatever ', link(model.nodes[role]), ' grants'],
    provisos({namespace: text(namespace), condition: text(condition), except: text(except)}),
  ];
}

function changeTable(groups) {
  return pagedTable('changes', ['Change', 'Users', 'Permissions', 'Because'], groups, 20, group => [
    h('span', {class: 'badge ' + group.kind}, group.title),
    pagedList('inline', group.users, 12, id => link(model.nodes[id])),
    pagedList(group.shifts.some(([, , condition, except]) => condition || except) ? '' : 'inline', group.shifts, 8, shiftRow),
    pagedList('', group.because, 5, id => h('code', {}, text(id))),
  ]);
}

function showChanges() {
  if (!model.diff) return;
  const {groups, change} = model.diff;
  fill(byId('changes-body'), {}, [
    groups.length ? changeTable(groups) : h('p', {class: 'card empty'}, 'Nobody gains or loses access.'),
    // With no access moving, a guard that was removed is the whole story.
    change.length > 0 && h('details', {open: groups.length ? undefined : ''}, h('summary', {}, `${count(change.length, 'change')} to facts, policies and settings`),
      pagedList('card facts', change, 50, id => h('code', {}, text(id)))),
  ]);
}

// changesTo lists the part of the change that is about one user, or about some permissions.
function changesTo({user, permissions}) {
  const groups = (model.diff?.groups ?? []).map(group => ({
    ...group,
    users: group.users.filter(id => !user || model.nodes[id] === user),
    shifts: group.shifts.filter(([id]) => !permissions || permissions.includes(model.permissions[id])),
  })).filter(group => group.users.length && group.shifts.length);
  return groups.length > 0 && [h('h3', {}, 'Changes'), changeTable(groups)];
}
