// Starting the page, and keeping the address in step with the view so that it can be shared.

const address = thing => `#${thing.kind}=${encodeURIComponent(thing.name)}`;

function go(thing) {
  if (location.hash === address(thing)) route();
  else location.hash = address(thing);
}

function route() {
  const thing = location.hash.includes('=') ? model.things.find(t => decodeURIComponent(address(t)) === decodedHash()) : undefined;
  // A link to another section leaves the view as it is.
  if (!thing && location.hash && location.hash !== '#roles' && byId('focus').hasChildNodes()) return;
  showFocus(thing);
  if (!thing && location.hash !== '#roles') return;
  byId('roles-title').focus({preventScroll: true});
  byId('roles-title').scrollIntoView();
}

// decodedHash allows for mail programs and browsers that encode an address in their own way.
function decodedHash() {
  try {
    return decodeURIComponent(location.hash);
  } catch {
    return location.hash;
  }
}

function startTheme() {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const set = dark => {
    document.documentElement.classList.toggle('dark', dark);
    byId('theme').textContent = dark ? 'Light' : 'Dark';
  };
  set(system.matches);
  system.addEventListener('change', () => set(system.matches));
  byId('theme').addEventListener('click', () => set(!document.documentElement.classList.contains('dark')));
}

const PRINTED_ROWS = 500;

function unfoldForPrint() {
  // Twice, since the new rows of a table have lists of their own.
  for (let pass = 0; pass < 2; pass++) {
    for (const footer of document.querySelectorAll('#focus .more, #changes .more')) footer.showAtLeast(PRINTED_ROWS);
  }
  const folded = [...document.querySelectorAll('details:not([open])')];
  for (const details of folded) details.open = true;
  addEventListener('afterprint', () => folded.forEach(details => { details.open = false; }), {once: true});
}

async function start() {
  const notice = byId('loading');
  startTheme();
  addEventListener('beforeprint', unfoldForPrint);
  try {
    notice.textContent = 'Loading…';
    await loadModel();
    notice.hidden = true;
    showChanges();
    showRanks();
    startSearch();
    route();
    addEventListener('hashchange', route);
    notice.remove();
  } catch (error) {
    notice.hidden = false;
    notice.textContent = `The rest of this report could not be drawn, so it is incomplete (${error}). It needs a browser from 2023 or later.`;
    throw error;
  }
}
