// Streamlit reports selections of points but not clicks on a heatmap's cells, so this listens to Plotly.
// The chart's element is replaced whenever its figure changes; the pointer finds the current one.
export default function ({ data, setTriggerValue }) {
  const report = (event) => setTriggerValue("cell", event.points[0].pointNumber);
  let plot = null;
  const release = () => plot?.removeListener?.("plotly_click", report);
  const attach = (event) => {
    const found = event.target.closest?.(`.st-key-${data.chart} .js-plotly-plot`);
    if (!found?.on) return;
    release();
    plot = found;
    plot.on("plotly_click", report);
  };
  const triggers = ["pointerover", "pointerdown"];
  const stop = () => {
    for (const name of triggers) document.removeEventListener(name, attach, true);
    release();
  };
  // Streamlit calls this function again on each run, without cleaning up after the last call.
  window.tailvizStopCellClicks?.();
  window.tailvizStopCellClicks = stop;
  for (const name of triggers) document.addEventListener(name, attach, true);
  return stop;
}
