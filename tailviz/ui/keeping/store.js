// The browser's half of keeping (see keeper.py): one record in IndexedDB, its files under a key of their own.
const STORE = "work";
const CONNECTED = "[data-test-connection-state=CONNECTED]";
// A live slider changes the address without a run of the page. Once it rests, the server is asked to look.
const REST_MILLISECONDS = 1000;
const COOKIE_SECONDS = 400 * 24 * 3600;

function finished(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = request.oncomplete = () => resolve(request.result);
    request.onerror = request.onabort = () => reject(request.error);
  });
}

/** Run `work` on the store in one transaction, so that two tabs cannot interleave. */
async function withStore(work) {
  const opening = indexedDB.open("tailviz", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
  const database = await finished(opening);
  try {
    const transaction = database.transaction(STORE, "readwrite");
    return (await Promise.all([work(transaction.objectStore(STORE)), finished(transaction)]))[0];
  } finally {
    database.close();
  }
}

function setCookie(name, seconds) {
  // biome-ignore lint/suspicious/noDocumentCookie: cookieStore needs HTTPS, which a classroom server lacks
  document.cookie = `${name}=1; max-age=${seconds}; path=/; samesite=lax`;
}

/** A browser may clear a site's storage unless it agrees to keep it. Some ask the user, so ask once a tab. */
function askToKeep() {
  window.tailvizStore.persisting ??= navigator.storage?.persist?.().catch(() => false);
}

/** Write the server's record if that is safe. Gives what the server must hear, if anything. */
async function exchange(store, data) {
  const stored = await finished(store.get("record"));
  if (stored && stored.stamp !== data.read && stored.session !== data.session) {
    const files = await finished(store.get("files"));
    setCookie(data.cookie, COOKIE_SECONDS);
    const text = `${stored.head.trimEnd().slice(0, -1)},"files":${files}}`;
    return { stamp: stored.stamp, filesStamp: stored.filesStamp, visit: stored.visit, text };
  }
  if (data.waiting) return { nothingKept: true };
  if (data.stamp === null || (data.stamp === stored?.stamp && data.files === null)) return null;
  if (data.files !== null) store.put(data.files, "files");
  else if (data.filesStamp !== stored?.filesStamp) return data.refused ? null : { lacksFiles: true };
  const { session, stamp, head, filesStamp, visit } = data;
  store.put({ session, stamp, head, filesStamp, visit }, "record");
  askToKeep();
  setCookie(data.cookie, COOKIE_SECONDS);
  return data.refused ? { refused: false } : null;
}

const startAfresh = () => location.replace(location.pathname);

/** What outlives a change of page. */
function startTab() {
  const tab = { queue: Promise.resolve(), others: new BroadcastChannel("tailviz-forgotten") };
  tab.others.onmessage = startAfresh;
  addEventListener("tailviz:address", () => {
    clearTimeout(tab.timer);
    tab.timer = setTimeout(() => tab.send({ moved: true }), REST_MILLISECONDS);
  });
  // A request of the old page that follows a change of page would draw into the new one.
  const cancelOnLeaving = (event) => event.target.closest?.("[data-testid=stPageLink]") && clearTimeout(tab.timer);
  addEventListener("click", cancelOnLeaving, true);
  return tab;
}

export default function ({ data, setTriggerValue }) {
  window.tailvizStore ??= startTab();
  const tab = window.tailvizStore;
  // The server has just looked at the work, so it need not be asked to.
  if (tab.run !== data.run) clearTimeout(tab.timer);
  tab.run = data.run;
  // After a lost connection the page runs again, and this with it.
  tab.send = (message) => document.querySelector(CONNECTED) && setTriggerValue("message", message);
  tab.queue = tab.queue.then(async () => {
    if (data.forgetting) {
      setCookie(data.cookie, 0);
      await withStore((store) => store.clear()).catch(console.warn);
      tab.others.postMessage(null);
      return startAfresh();
    }
    const message = await withStore((store) => exchange(store, data)).catch(() => !data.refused && { refused: true });
    if (message) tab.send(message);
  });
}
