// The browser's half of the widget: it shows pictures and reports the hand. live.py, feed.py and
// steering.py describe the messages. Text from the kernel is only ever set as text, never as markup.

const STEPS = 1000; // of a slider
const LOST_AFTER = 3000; // milliseconds, for a batch of events that the kernel has not heard
const PAGE_SCROLL = 300; // milliseconds after the page has scrolled, in which the wheel goes on with it
const BUTTONS = ["left", "middle", "right"];
const KEYS = { ArrowLeft: "left", ArrowRight: "right", ArrowUp: "up", ArrowDown: "down" };
const HELP = "Wheel: zoom. Drag: pan, or orbit in space. Shift + drag: pan. Ctrl + drag: rotate. " +
  "Right drag: zoom into a box. Keys: arrows + - [ ] and Ctrl + Z.";

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Events go in batches, one at a time, so a slow link or a busy kernel builds up no queue.
class Outbox {
  constructor(send) {
    Object.assign(this, { send, events: [], sent: 0, timer: null });
  }

  // Returns the number of the batch that carries the event.
  post(event) {
    const last = this.events.at(-1), [kind] = event, batch = this.sent + 1;
    if (last?.[0] === kind && (kind === "move" || (kind === "slide" && last[1] === event[1]))) {
      this.events.pop();
    } else if (last?.[0] === "wheel" && kind === "wheel" && last[1] === event[1] && last[2] === event[2]) {
      if (Math.abs(last[3] + event[3]) < 10) event[3] += this.events.pop()[3];
    }
    this.events.push(event);
    if (this.timer === null) this.flush();
    return batch;
  }

  flush() {
    clearTimeout(this.timer);
    this.timer = null;
    if (!this.events.length) return;
    this.send({ events: this.events.splice(0), batch: ++this.sent });
    this.timer = setTimeout(() => this.flush(), LOST_AFTER);
  }
}

// The last picture, moved by the pans and zooms that the kernel has yet to answer.
class Screen {
  constructor(parent) {
    this.canvas = add(parent, "canvas", { tabIndex: 0, ariaLabel: `A live fractal. ${HELP}` });
    Object.assign(this, { bitmap: null, moves: [], box: null, pieces: [], length: 0, png: null });
  }

  expect(batch, scale, x, y) {
    this.moves.push({ batch, matrix: new DOMMatrix([scale, 0, 0, scale, x, y]) });
    this.drawSoon();
  }

  async take({ picture, size }, buffer, answered) {
    const blob = picture && this.assembled(picture, buffer);
    if (blob) {
      const bitmap = await createImageBitmap(blob);
      this.bitmap?.close();
      Object.assign(this, { bitmap, size, png: picture.type === "png" ? blob : null });
    }
    const waiting = this.moves.filter(({ batch }) => batch > answered);
    if (blob || waiting.length < this.moves.length) this.drawSoon();
    this.moves = waiting;
  }

  assembled({ type, start, total }, buffer) {
    if (type === "jpeg") return new Blob([buffer], { type: "image/jpeg" });
    if (start === 0) Object.assign(this, { pieces: [], length: 0 });
    if (start !== this.length) return null; // it began before this view did
    this.pieces.push(buffer);
    this.length += buffer.byteLength;
    return this.length === total ? new Blob(this.pieces.splice(0), { type: "image/png" }) : null;
  }

  drawSoon() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      if (this.bitmap) this.draw();
    });
  }

  draw() {
    const { canvas, bitmap, box, size: [width, height] } = this, context = canvas.getContext("2d");
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const moved = this.moves.reduce((all, { matrix }) => matrix.multiply(all), new DOMMatrix());
    const { a: scale, e: x, f: y } = moved;
    context.clearRect(0, 0, width, height);
    if (!moved.isIdentity) { // what the move uncovers gets the color of a corner
      context.drawImage(bitmap, 0, 0, 1, 1, 0, 0, width, height);
    }
    context.drawImage(bitmap, x * width, y * height, scale * width, scale * height);
    canvas.dataset.exact = Boolean(this.png) && moved.isIdentity;
    for (const [strokeStyle, lines] of box ? [["black", 3], ["white", 1]] : []) {
      const [[left, top], [right, bottom]] = box;
      Object.assign(context, { strokeStyle, lineWidth: lines * devicePixelRatio });
      context.strokeRect(left * width, top * height, (right - left) * width, (bottom - top) * height);
    }
  }
}

function listenToHands(screen, outbox, panel, signal) {
  const { canvas } = screen, fingers = new Map();
  let pans = false, last = null, scrolled = -Infinity;
  const on = (name, handle) => canvas.addEventListener(name, handle, { passive: false });
  const take = (event) => [event.preventDefault(), event.stopPropagation()];
  const modifiers = (e) => [(e.ctrlKey || e.metaKey) && "ctrl", e.shiftKey && "shift"].filter(Boolean);
  const place = ({ clientX, clientY }) => {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height];
  };
  const middle = () => [0, 1].map((i) => [...fingers.values()].reduce((sum, p) => sum + p[i], 0) / fingers.size);
  const spread = () => {
    const [a, b] = fingers.values();
    return b ? Math.hypot((a[0] - b[0]) * canvas.width, (a[1] - b[1]) * canvas.height) : 0;
  };
  const press = (button, held) => {
    const plain = !held.includes("ctrl") && (held.includes("shift") || !panel().orbits);
    last = middle();
    pans = button === "middle" || (button === "left" && plain);
    screen.box = button === "right" ? [last, last] : null;
    outbox.post(["press", ...last, button, held]);
  };
  const zoom = ([x, y], notches) => {
    const scale = Math.exp(notches * panel().notch);
    screen.expect(outbox.post(["wheel", x, y, notches]), scale, x * (1 - scale), y * (1 - scale));
  };

  on("pointerdown", (event) => {
    if (!BUTTONS[event.button]) return;
    take(event);
    canvas.focus({ preventScroll: true, focusVisible: false });
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, place(event));
    press(fingers.size > 1 ? "middle" : BUTTONS[event.button], modifiers(event));
  });
  on("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = spread();
    fingers.set(event.pointerId, place(event));
    const now = middle(), batch = outbox.post(["move", ...now]);
    if (pans) screen.expect(batch, 1, now[0] - last[0], now[1] - last[1]);
    if (before && spread()) zoom(now, Math.log(spread() / before) / panel().notch);
    if (screen.box) screen.box[1] = now;
    last = now;
    screen.drawSoon();
  });
  on("lostpointercapture", (event) => {
    if (!fingers.delete(event.pointerId)) return;
    if (fingers.size) return press("middle", []);
    outbox.post(["release"]);
    screen.box = null;
    screen.drawSoon();
  });
  on("wheel", (event) => {
    if (event.timeStamp - scrolled < PAGE_SCROLL) return;
    take(event);
    // A wheel counts in pixels, lines or pages. A pinch on a touchpad comes with Ctrl, in small steps.
    const notches = -event.deltaY / [event.ctrlKey ? 30 : 100, 3, 1][event.deltaMode];
    if (notches) zoom(place(event), Math.max(-3, Math.min(3, notches)));
  });
  on("keydown", (event) => {
    const held = modifiers(event), key = KEYS[event.key] ?? event.key.toLowerCase();
    if (held.includes("ctrl") && (key === "z" || key === "y")) {
      outbox.post([key === "z" && !event.shiftKey ? "undo" : "redo"]);
    } else if (!held.includes("ctrl") && (event.key in KEYS || "+=-[]".includes(key))) {
      outbox.post(["key", key, event.key in KEYS ? held : []]);
    } else return;
    take(event);
  });
  on("contextmenu", take);
  document.addEventListener("scroll", (event) => {
    if (event.target.contains(canvas)) scrolled = event.timeStamp;
  }, { capture: true, signal });
}

class Sliders {
  constructor(parent, outbox) {
    Object.assign(this, { outbox, rows: new Map(), groups: new Map() });
    for (const title of ["", "System", "Color"]) {
      const group = add(parent, title ? "details" : "div");
      if (title) add(group, "summary", { textContent: title });
      this.groups.set(title, add(group, "div", { className: "gf-sliders" }));
    }
  }

  // A field that is in use, or whose last edit has yet to be answered, is left alone.
  show(sliders, answered) {
    for (const [name, { row }] of this.rows) {
      if (!Object.hasOwn(sliders, name)) [row.remove(), this.rows.delete(name)];
    }
    Object.entries(sliders).forEach(([name, slider], order) => {
      if (!this.rows.has(name)) this.rows.set(name, this.made(name));
      const own = this.rows.get(name), home = this.groups.get(slider.group);
      if (own.row.parentNode !== home) home.append(own.row);
      own.row.style.order = order;
      own.row.title = slider.help;
      own.row.classList.toggle("gf-automatic", slider.automatic);
      own.label.textContent = own.range.ariaLabel = own.text.ariaLabel = slider.label;
      if (!own.held && own.batch <= answered) own.range.value = slider.position * STEPS;
      if (!own.typing) own.text.value = slider.text;
    });
    for (const list of this.groups.values()) list.parentNode.hidden = !list.children.length;
  }

  made(name) {
    const row = Object.assign(document.createElement("div"), { className: "gf-slider" });
    const label = add(row, "span"), range = add(row, "input", { type: "range", max: STEPS });
    const text = add(row, "input", { type: "text", spellcheck: false });
    const own = { row, label, range, text, batch: 0 }, post = (...event) => this.outbox.post(event);
    range.onpointerdown = () => [own.held = true, post("grab")];
    range.onpointerup = range.onpointercancel = range.onblur = () => own.held = false;
    range.oninput = () => own.batch = post("slide", name, range.value / STEPS);
    text.oninput = () => own.typing = true;
    text.onblur = () => own.typing = false;
    text.onchange = () => [own.typing = false, post("type", name, text.value)];
    return own;
  }
}

// JupyterLab sees a key before its target does. It gets those that save, run or leave the cell.
function keepKeys(body, signal) {
  addEventListener("keydown", ({ target, key, ctrlKey, metaKey, shiftKey }) => {
    const theirs = key === "Escape" || ((ctrlKey || metaKey) && key === "s") || (shiftKey && key === "Enter");
    if (body.contains(target)) target.toggleAttribute("data-lm-suppress-shortcuts", !theirs);
  }, { capture: true, signal });
}

function download(blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: "fractal.png" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function render({ model, el }) {
  const view = Math.random().toString(36).slice(2), ending = new AbortController();
  const send = (message) => model.send({ view, ...message }), outbox = new Outbox(send);
  // Until the kernel answers, and so for good in a saved notebook, only the still is seen.
  const root = add(el, "div", { className: "gpufractal" }), style = add(root, "style");
  const body = add(root, "div", { className: "gf-body", hidden: true });
  Object.assign(el.style, { minWidth: 0, marginRight: "8px" }); // for a row of widgets
  keepKeys(body, ending.signal);
  const screen = new Screen(body), progress = add(body, "div", { className: "gf-progress" });
  const bar = add(body, "div", { className: "gf-bar" });
  const button = (textContent, title, onclick) => add(bar, "button", { textContent, title, onclick });
  button("Undo", "Ctrl + Z", () => outbox.post(["undo"]));
  button("Redo", "Ctrl + Y", () => outbox.post(["redo"]));
  button("Reset", "Return to the scene that Python gave", () => outbox.post(["reset"]));
  const save = button("Save", "Download a PNG, which carries its scene", () => download(screen.png));
  const state = add(bar, "span", { className: "gf-state", title: HELP });
  const error = add(body, "div", { className: "gf-error", role: "alert" });
  const warnings = add(body, "div", { className: "gf-warnings" });
  const sliders = new Sliders(body, outbox);
  let panel = null, answered = 0, room = "", queue = Promise.resolve(), resizing;
  listenToHands(screen, outbox, () => panel, ending.signal);

  async function show(packet, buffer) {
    panel = packet.panel ?? panel;
    // After another view's events, this one's that were sent have been answered too.
    if (packet.after) answered = packet.after[0] === view ? packet.after[1] : outbox.sent;
    await screen.take(packet, buffer, answered);
    if (!panel) return;
    const [width, height] = panel.css_size, stage = panel.stage || (screen.png || panel.error ? "" : "receiving");
    root.style.width = `${panel.wished_width}px`;
    body.style.width = screen.canvas.style.width = `${width}px`;
    screen.canvas.style.height = `${height}px`;
    progress.style.width = stage ? `${100 * panel.progress}%` : 0;
    state.textContent = [stage, panel.span && `span ${panel.span}`].filter(Boolean).join(" · ");
    error.textContent = panel.error;
    warnings.textContent = panel.warnings.join("\n");
    save.disabled = Boolean(stage) || !screen.png;
    sliders.show(panel.sliders, answered);
    if (body.hidden) style.textContent = `.${CSS.escape(model.get("_still_class"))} { display: none !important; }`;
    body.hidden = false;
  }

  function receive(message, [buffer] = []) {
    if (!message.heard) {
      queue = queue.then(() => show(message, buffer)).catch(console.error)
        .then(() => send({ got: message.number }));
    } else if (message.heard[0] === view && message.heard[1] === outbox.sent) outbox.flush();
  }

  function measure() {
    const now = [Math.floor(root.clientWidth), devicePixelRatio];
    if (now[0] && room !== String(now)) send({ room: now });
    if (now[0]) room = String(now);
  }

  function watchRatio() { // it changes with the browser's zoom, and from one screen to another
    const changed = () => [measure(), watchRatio()], options = { once: true, signal: ending.signal };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", changed, options);
  }

  const observer = new ResizeObserver(() => {
    clearTimeout(resizing);
    resizing = setTimeout(measure, room ? 200 : 0);
  });
  model.on("msg:custom", receive);
  observer.observe(root);
  watchRatio();
  return () => {
    model.off("msg:custom", receive);
    observer.disconnect();
    ending.abort();
    [resizing, outbox.timer].forEach(clearTimeout);
    try {
      send({ gone: true });
    } catch { /* the kernel closed the widget first */ }
  };
}

export default { render };
