// Text only ever enters the page as text nodes, so an asset's name can hold anything.

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Rebuild a node's children only when what they show has changed. */
export function refill(node, content, build) {
  const signature = JSON.stringify(content);
  if (node.signature === signature) return;
  node.signature = signature;
  node.replaceChildren(...build(content));
}

/** Resolves once the next frame is rendered. */
export function nextFrame() {
  return new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    // A hidden tab paints no frames.
    setTimeout(resolve, 100);
  });
}
