// The search box.

const MOST_MATCHES = 30;

// matcher tests for all the words of a query, in any order and case.
function matcher(query) {
  const words = query.normalize().toLowerCase().split(/\s+/).filter(Boolean);
  return name => words.every(word => name.toLowerCase().includes(word));
}

function find(query) {
  const matches = matcher(query), typed = query.trim().toLowerCase();
  const closeness = thing => {
    const name = thing.name.toLowerCase();
    return name === typed ? 0 : name.split(' ').includes(typed) ? 1 : name.startsWith(typed) ? 2 : 3;
  };
  return model.things.filter(thing => matches(nameOf(thing))).map(thing => [closeness(thing), thing])
    .sort(([a, x], [b, y]) => a - b || x.name.length - y.name.length).map(([, thing]) => thing);
}

function startSearch() {
  const input = byId('search'), list = byId('matches');
  let found = [], chosen = 0;
  const open = isOpen => {
    list.hidden = !isOpen;
    input.setAttribute('aria-expanded', isOpen);
  };
  const choose = i => {
    chosen = (i + found.length) % found.length;
    found.forEach((_, n) => list.children[n].setAttribute('aria-selected', n === chosen));
    input.setAttribute('aria-activedescendant', `match-${chosen}`);
    list.children[chosen]?.scrollIntoView({block: 'nearest'});
  };
  const accept = thing => {
    input.value = '';
    open(false);
    go(thing);
  };
  const option = (thing, i) => h('li', {id: `match-${i}`, role: 'option', onclick: () => accept(thing)}, h('span', {}, nameOf(thing)), h('span', {class: 'meta'}, thing.kind));
  const update = () => {
    const all = input.value.trim() ? find(input.value) : [];
    found = all.slice(0, MOST_MATCHES);
    const remark = !all.length ? 'Nothing has that name. A pattern may still cover it: ask proviso who-can.' : all.length > found.length && `${number(all.length - found.length)} more; keep typing`;
    list.replaceChildren();
    fill(list, {}, [found.map(option), remark && h('li', {class: 'meta', role: 'presentation'}, remark)]);
    open(input.value.trim() !== '');
    choose(0);
  };
  const onkeydown = event => {
    if (list.hidden || !found.length || event.isComposing) return;
    const act = {ArrowDown: () => choose(chosen + 1), ArrowUp: () => choose(chosen - 1), Enter: () => accept(found[chosen])}[event.key];
    if (act) event.preventDefault();
    act?.();
  };
  fill(input, {oninput: update, onfocus: update, onblur: () => open(false), onkeydown}, []).disabled = false;
  list.addEventListener('mousedown', event => event.preventDefault()); // keeps the focus until the click
  document.addEventListener('keydown', event => {
    if (event.key !== '/' || event.target.matches('input') || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    input.focus();
  });
}
