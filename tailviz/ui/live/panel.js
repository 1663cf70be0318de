// One position is on its way at a time. Moves made meanwhile only overwrite each other, so a fast drag
// builds no queue and the last position is always sent.

// If an answer is lost, as when the connection drops, the position is sent again after this long.
const RESEND_MS = 8000;

class Panel {
  constructor(parent) {
    this.sliders = new SliderList((dragging) => this.moved(dragging));
    this.view = new ViewArea();
    this.node = element("div", { className: "tv-live" }, this.sliders.node, this.view.node);
    this.painting = Promise.resolve();
    parent.append(this.node);
    window.addEventListener("resize", this.repaint);
  }

  moved(dragging) {
    this.dragging = dragging;
    this.unsent = true;
    this.node.ariaBusy = true;
    if (!this.awaited) this.send();
  }

  send() {
    const { values, active = null } = this.sliders;
    this.unsent = false;
    this.awaited = Math.random().toString(36).slice(2);
    this.post({ id: this.awaited, edition: this.edition, values, active, dragging: this.dragging });
  }

  post(move) {
    this.setStateValue("move", move);
    clearTimeout(this.resend);
    this.resend = setTimeout(() => this.post(move), RESEND_MS);
  }

  receive(data, setStateValue) {
    this.setStateValue = setStateValue;
    if (data.edition !== this.edition) {
      Object.assign(this, { edition: data.edition, awaited: null, unsent: false, dragging: false });
      this.sliders.build(data.sliders);
      this.sliders.show(data.values, data.active);
      this.sliders.revealActive();
    }
    if (data.answers === this.awaited) this.awaited = null;
    if (!this.awaited) {
      clearTimeout(this.resend);
      // The server works on the next position while this one is painted.
      if (this.unsent) this.send();
      else if (!this.dragging) this.sliders.show(data.values, data.active);
    }
    this.newest = data;
    this.repaint();
  }

  /** Paint the newest answer once the last painting is done. */
  repaint = () => {
    const data = this.newest;
    this.painting = this.painting.then(() => data === this.newest && this.paint(data));
  };

  async paint(data) {
    await this.view.draw(data).catch((error) => this.view.fail(error.message));
    await nextFrame();
    this.node.ariaBusy = Boolean(this.awaited) || data !== this.newest;
    this.view.headline.ariaLive = this.dragging ? "off" : "polite";
    this.node.dispatchEvent(new CustomEvent("tv-painted", { bubbles: true, detail: data.values }));
  }

  remove() {
    clearTimeout(this.resend);
    window.removeEventListener("resize", this.repaint);
    this.newest = null;
    this.view.remove();
    this.node.remove();
  }
}

const panels = new WeakMap();

export default function ({ data, parentElement, setStateValue }) {
  if (!panels.has(parentElement)) panels.set(parentElement, new Panel(parentElement));
  const panel = panels.get(parentElement);
  panel.receive(JSON.parse(new TextDecoder().decode(data)), setStateValue);
  return () => {
    if (parentElement.isConnected) return;
    panel.remove();
    panels.delete(parentElement);
  };
}
