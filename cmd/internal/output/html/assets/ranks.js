// The ranked bars.

function showRanks() {
  showRank('role', model.nodes.filter(isRole), 'damage');
  showRank('user', model.nodes.filter(n => !isRole(n)), 'damage');
  showRank('permission', model.permissions, 'severity');
}

function showRank(kind, things, key) {
  const ranked = things.filter(thing => thing[key]).sort((a, b) => a[key].rank - b[key].rank);
  const row = thing => {
    const bar = h('div', {class: 'fill'});
    bar.style.width = `${100 * thing[key].value / (ranked[0][key].value || 1)}%`;
    return [h('span', {class: 'meta'}, number(thing[key].rank)), h('div', {}, link(thing), bar), h('span', {}, thing[key].text)];
  };
  byId('rank-' + kind).append(ranked.length ? pagedList('rank', ranked, 12, row) : h('p', {class: 'empty'}, 'Nothing is scored.'));
}
