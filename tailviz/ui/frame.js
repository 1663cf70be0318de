// Streamlit adds a history entry for each change of the address, so Back would step through every slider
// move and never leave the page. Only a change of page should add one.
if (!history.keepsOneEntryPerPage) {
  const push = history.pushState.bind(history);
  history.keepsOneEntryPerPage = true;
  history.pushState = (state, title, address) => {
    const samePage = new URL(address ?? "", location.href).pathname === location.pathname;
    return samePage ? history.replaceState(state, title, address) : push(state, title, address);
  };
}
