// Choosing what to draw. A scene is {things, links, loose, omitted, centre}, and says what it leaves out.

const MOST_ROLES = 80, MOST_NEIGHBOURS = 30, MOST_PEOPLE = 10, MOST_PERMISSIONS = 8, MOST_LINKS = 400;

// urgentFirst puts what a change touched before the rest.
const urgentFirst = things => byDamage(things).sort((a, b) => touched(b) - touched(a));
const touched = thing => hasMoved(thing) || [thing.up, thing.down].some(links => links?.some(link => link.mark));

function newScene(centre) {
  const scene = {centre, things: new Set(centre ? [centre] : []), links: [], loose: [], omitted: []};
  scene.take = (things, most, noun) => {
    const taken = things.slice(0, most);
    for (const thing of taken) scene.things.add(thing);
    if (things.length > most) scene.omitted.push(count(things.length - most, 'more ' + noun));
    return taken;
  };
  scene.join = (from, to, narrow) => {
    scene.things.add(from).add(to);
    const known = scene.links.find(link => link.from === from && link.to === to);
    if (known) known.narrow &&= narrow;
    else scene.links.push({from, to, narrow});
  };
  // close adds the links that the facts have between the things taken.
  scene.close = () => {
    const links = [...scene.things].flatMap(thing => (thing.down ?? []).filter(link => scene.things.has(link.to)));
    if (links.length > MOST_LINKS) scene.omitted.push(count(links.length - MOST_LINKS, 'more arrow'));
    scene.links.push(...links.sort((a, b) => Math.abs(b.mark) - Math.abs(a.mark)).slice(0, MOST_LINKS));
    return scene;
  };
  return scene;
}

const isRole = thing => thing.kind === 'role';

// overview is the hierarchy, with the people whom a change touches and the ways by which it reaches them.
function overview() {
  const scene = newScene();
  const people = scene.take(urgentFirst(model.nodes.filter(n => !isRole(n) && (hasMoved(n) || n.down.some(link => link.mark)))), MOST_PEOPLE, 'changed user');
  const held = people.flatMap(person => person.down.filter(link => link.mark || reach(link.to, 'down').some(touched)).map(link => link.to));
  const roles = urgentFirst(model.nodes.filter(isRole));
  const related = roles.filter(role => role.down.length || role.up.some(link => isRole(link.from)));
  // A role comes with its juniors, so that a part of a large hierarchy still hangs together.
  const wanted = new Set();
  for (const role of [...held, ...related]) {
    for (const n of wanted.size < MOST_ROLES ? reach(role, 'down') : [role]) wanted.add(n);
  }
  scene.take([...wanted], MOST_ROLES, 'role');
  scene.loose = roles.filter(role => !scene.things.has(role));
  return scene.close();
}

// aroundNode is what lies above and below a user, group or role.
function aroundNode(centre) {
  const scene = newScene(centre);
  const above = reach(centre, 'up').slice(1);
  const below = centre.steps ? [...centre.steps.map(([to]) => model.nodes[to]), ...centre.down.map(link => link.to)] : reach(centre, 'down').slice(1);
  scene.take(unique(below), MOST_NEIGHBOURS, 'role');
  scene.take(above.filter(n => n.kind !== 'user'), MOST_NEIGHBOURS, 'senior');
  scene.take(urgentFirst(above.filter(n => n.kind === 'user')), MOST_PEOPLE, 'user');
  const own = byDamage(unique(centre.grants ?? []).map(id => model.permissions[id]));
  for (const permission of scene.take(own, MOST_PERMISSIONS, 'permission')) scene.join(centre, permission);
  return scene.close();
}

// aroundAccess is the ways by which some users come to a permission or policy.
function aroundAccess(centre, access) {
  const scene = newScene(centre);
  const users = new Set(scene.take(urgentFirst(unique(access.map(a => a.user))), MOST_PEOPLE, 'user'));
  for (const {user, line} of access.filter(a => users.has(a.user))) {
    const narrow = Boolean(line.condition || line.except || line.namespace);
    const policies = line.grounds.map(g => g.node).filter(n => n.kind === 'policy');
    const askedFor = policies.length ? line.grounds.filter(g => isRole(g.node) && g.fact < 0).map(g => g.node) : [];
    for (const {node} of line.grounds) {
      for (const step of way(user, node, line.namespace)) scene.things.add(step.node);
      if (!askedFor.includes(node) && centre.kind === 'permission') scene.join(node, centre, narrow);
    }
    for (const policy of policies) for (const from of askedFor.length ? askedFor : [user]) scene.join(from, policy);
    if (!line.grounds.length) scene.join(user, centre, narrow);
  }
  return scene.close();
}
