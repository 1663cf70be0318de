// What Streamlit's own page lacks:
// sensible history, a skip link that skips, focus that follows, swipes, and a run after a lost connection.
const OPENED = "[data-testid=stPopoverBody], [data-testid=stDialog] [role=dialog]";
const FOCUSABLE = "input:not([type=hidden]), textarea, select, button, a[href], [tabindex='0']";
// Help icons and closing buttons come before a box's input, and nobody opens a panel to reach them.
const INCIDENTAL = "[data-testid=stTooltipIcon] *, [data-testid=stMultiSelect] :not(input), [aria-label=Close]";

/** Streamlit adds an entry for each change of the address, so Back would step through every slider move. */
function keepOneEntryPerPage() {
  const push = history.pushState.bind(history);
  history.pushState = (state, title, address) => {
    const samePage = new URL(address ?? "", location.href).pathname === location.pathname;
    dispatchEvent(new Event("tailviz:address"));
    if (samePage) return history.replaceState(state, title, address);
    // A toast is about the page that raised it.
    for (const close of document.querySelectorAll("[data-testid=stToast] button[aria-label=Close]")) close.click();
    return push(state, title, address);
  };
}

function focus(element) {
  if (element.tabIndex < 0) element.tabIndex = -1;
  element.focus({ preventScroll: true });
}

/** Streamlit's link stops before our header, which is inside its main area. */
function skipTheHeader(event) {
  const title = document.querySelector(".st-key-tv-title h1");
  if (!title || !event.target.closest("[data-testid=stSkipToContent]")) return;
  event.preventDefault();
  event.stopPropagation();
  focus(title);
}

/** A popover is drawn at the end of the document. Focus goes into it, and back when it closes. */
function followOpenedPanels() {
  const openers = new Map();
  const follow = () => {
    document.querySelector(".st-key-tv-nav:not([role])")?.setAttribute("role", "navigation");
    for (const [panel, opener] of openers) {
      if (panel.isConnected) continue;
      openers.delete(panel);
      if (document.activeElement === document.body && opener.isConnected) focus(opener);
    }
    for (const panel of document.querySelectorAll(OPENED)) {
      if (!openers.has(panel)) openers.set(panel, document.activeElement);
      if (document.activeElement !== openers.get(panel) && document.activeElement !== panel) continue;
      if (panel.dataset.entered) continue;
      // Its widgets may arrive later. On a touch screen a focused box would raise the keyboard over it.
      const usable = (each) => !each.disabled && !each.matches(INCIDENTAL) && each.checkVisibility();
      const mayType = !panel.querySelector("[data-testid=stSkeleton]") && !matchMedia("(pointer: coarse)").matches;
      const first = mayType && [...panel.querySelectorAll(FOCUSABLE)].find(usable);
      focus(first || panel);
      if (first && document.activeElement === first) panel.dataset.entered = true;
    }
  };
  new MutationObserver(() => requestAnimationFrame(follow)).observe(document.body, { childList: true, subtree: true });
}

/** Plotly takes every touch for a zoom. Without them the page scrolls, and a tap still arrives as a click. */
function letSwipesScroll(event) {
  if (event.target.closest?.(".js-plotly-plot")) event.stopPropagation();
}

/** A server that has dropped the session says nothing, and the old page would look alive. */
function runAgainOnReconnecting() {
  const app = document.querySelector("[data-testid=stApp]");
  new MutationObserver(() => {
    if (app.dataset.testConnectionState === "CONNECTED") window.tailvizRunAgain();
  }).observe(app, { attributeFilter: ["data-test-connection-state"] });
}

export default function ({ setTriggerValue }) {
  const isSetUp = Boolean(window.tailvizRunAgain);
  window.tailvizRunAgain = () => setTriggerValue("reconnected", true);
  if (isSetUp) return;
  runAgainOnReconnecting();
  keepOneEntryPerPage();
  followOpenedPanels();
  document.addEventListener("click", skipTheHeader, true);
  document.addEventListener("touchstart", letSwipesScroll, { capture: true, passive: true });
}
