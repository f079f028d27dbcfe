// This is added to a page to use it as a reader would. It writes what it sees into the page, a line at a time.
(() => {
  const seen = [];
  const byId = (id) => document.getElementById(id);
  const note = (what, value) => seen.push(`${what}: ${value}`);
  const picture = byId("canvas");

  function pointer(type, [clientX, clientY], pointerId = 1) {
    picture.dispatchEvent(new PointerEvent(type, { clientX, clientY, pointerId, bubbles: true }));
  }
  function type(text) {
    byId("search").value = text;
    byId("search").dispatchEvent(new Event("input"));
  }
  function slide(position) {
    byId("slider").value = position;
    byId("slider").dispatchEvent(new Event("input"));
  }
  const press = (id, key) => byId(id).dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));

  // find sweeps the pointer over the picture, and returns the middle of where the tip names a label.
  function find(label) {
    const { left, top, right, bottom } = picture.getBoundingClientRect();
    const hits = [];
    for (let y = top; y < bottom; y += 4) {
      for (let x = left; x < right; x += 4) {
        pointer("pointermove", [x, y]);
        if (!byId("tip").hidden && byId("tip-name").textContent === label) hits.push([x, y]);
      }
    }
    return [0, 1].map((axis) => hits.reduce((sum, hit) => sum + hit[axis], 0) / hits.length);
  }
  function colourAt([x, y]) {
    const { left, top } = picture.getBoundingClientRect();
    return picture.getContext("2d").getImageData(x - left, y - top, 1, 1).data.join();
  }
  const distance = (p, q) => Math.hypot(p[0] - q[0], p[1] - q[1]);
  const noteLevel = (what) => note(what, ["weight", "clusters", "command"].map((id) => byId(id).textContent).join(" | "));

  try {
    const [a, b, c, d] = ["a", "b", "c", "d"].map(find);
    const colours = () => new Set([a, b, c, d].map(colourAt)).size;
    slide(1);
    noteLevel("right");
    note("colours", colours());
    press("slider", "ArrowLeft");
    byId("fewer-joins").click();
    noteLevel("two steps left");
    note("colours", colours());
    note("a and b share one", colourAt(a) === colourAt(b));
    slide(0);
    noteLevel("left");

    pointer("pointerdown", [100, 200]);
    pointer("pointermove", [130, 220]);
    pointer("pointerup", [130, 220]);
    note("dragging pans", distance(find("b"), [b[0] + 30, b[1] + 20]) < 4);
    byId("fit").click();
    note("fit restores", distance(find("b"), b) < 4);

    picture.dispatchEvent(new WheelEvent("wheel", { clientX: b[0], clientY: b[1], deltaY: -200, cancelable: true }));
    note("the wheel zooms about the pointer", distance(find("b"), b) < 4 && distance(find("c"), b) > 1.3 * distance(c, b));
    press("canvas", "0");
    pointer("pointerdown", b, 1);
    pointer("pointerdown", [b[0] + 100, b[1]], 2);
    pointer("pointermove", [b[0] + 50, b[1]], 2);
    pointer("pointerup", b, 1);
    pointer("pointerup", b, 2);
    note("pinching zooms", Math.abs(distance(find("c"), b) - distance(c, b) / 2) < 4);

    type("nowhere");
    note("search", byId("found").textContent);
    type("ONERROR");
    press("search", "Enter");
    note("search", byId("found").textContent);
    note("tip", byId("tip-name").textContent);
    const frame = picture.getBoundingClientRect();
    note("the match is centred", distance(find(byId("tip-name").textContent), [frame.width / 2, frame.top + frame.height / 2]) < 4);
    note("images", document.images.length);
  } catch (error) {
    note("error", error);
  }
  document.body.replaceChildren(Object.assign(document.createElement("pre"), { textContent: seen.join("\n") }));
})();
