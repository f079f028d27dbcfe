import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";

import { draw, launch, open, phone } from "./browsers.js";

const markup = `</script><img src=x onerror="document.body.remove()"><!--`;
const long = (middle) => `${"x".repeat(70)}${middle}${"y".repeat(70)}`;
const header = ["source", "target", "weight", "note"];
const rowsOf = (count, row) => [header.slice(0, 3), ...Array.from({ length: count }, (_, i) => row(i).map(String))];

const small = draw("small", [
  header,
  ["ann", "bob", "0.9", 'said "hi",\nthen left'],
  ["cy", "Zoe\u0308", "0.8", "=1+1"],
  ["bob", "cy", "0.25", markup],
  ["Zoe\u0308", markup, "0.125", ""],
  ["cy", long("left"), "0.1", ""],
  ["cy", long("right"), "0.1", ""],
  ["ann", "a\tb", "0.05", ""],
  ["cy", "a\\tb", "0.05", ""],
], "--max", "--columns=source,target,weight", "--keep=note");
const huge = 2n ** 62n;
const integers = draw("integers", rowsOf(5, (i) => [10 * i, 10 * i + 10, huge + BigInt(i)]), "--weights=int");
const records = draw("records", rowsOf(150_000, (i) => [`r${i + Math.floor(i / 3)}`, `r${i + Math.floor(i / 3) + 1}`, ((i * 7919) % 10007) / 10007]));
const chain = draw("chain", rowsOf(20_000, (i) => [i, i + 1, (i * 7919) % 10007]));
const tooLarge = draw("large", rowsOf(2_000_000, (i) => [i, i + 1, i % 100_000]));

for (const name of ["chromium", "firefox"]) {
  describe(name, () => {
    let browser;
    before(async () => (browser = await launch(name)));
    after(() => browser?.close());

    test("a selection shows its neighbours, their columns and its cluster, from the keyboard", async (t) => {
      const page = await open(t, browser, `${small.url}#at=0.8`);
      await page.keyboard.press("/");
      await page.keyboard.type("BOB\n");
      await page.reads("#panel-title", "bob");
      await page.reads("#neighbours dd", 'said "hi",\nthen left');
      assert.deepEqual(await page.texts("#neighbours a, #neighbours span"), ["ann", "0.9", "cy", "0.25 (cut)"]);
      assert.deepEqual(await page.texts("#panel h3, #members a"), ["In a cluster of 2 vertices", "Joined to 2 neighbours", "Members", "bob", "ann"]);
      assert.equal((await page.texts("#neighbours dd"))[1], markup);
      await page.snap("selection");
      for (const key of ["Tab", "Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
      await page.reads("#panel-title", "cy");
      await page.keyboard.press("Escape");
      await page.waitForSelector("#panel", { hidden: true });
    });

    test("search finds the middle of a label, accents and markup", async (t) => {
      const page = await open(t, browser, small.url);
      for (const [query, label] of [["xrighty", long("right")], ["zo\u00eb", "Zoe\u0308"], ["onerror", markup], ["a\\tb", "a\\tb"], ["a\uff3ctb", "a\uff3ctb"]]) {
        await page.enter("#search", query);
        await page.reads("#panel-title", label);
      }
      await page.enter("#search", "nobody");
      await page.reads("#found", "No match");
      assert.deepEqual(await page.texts("img"), []);
    });

    test("a typed weight gives the clusters that cut does", async (t) => {
      for (const [drawn, weights] of [[small, ["0.25", "0.2500001", "2", "-1e3"]], [integers, [`${huge + 1n}`, `${huge + 2n}`]], [records, ["0.3337"]]]) {
        const page = await open(t, browser, drawn.url);
        for (const at of weights) {
          await page.enter("#weight", at);
          const clusters = drawn.cut(at);
          await page.reads("#clusters", `${clusters.toLocaleString("en")} cluster${clusters === 1 ? "" : "s"}`);
        }
      }
    });

    test("Back restores the level, the slider, the selection and the picture", async (t) => {
      const page = await open(t, browser, `${small.url}#at=0.8&label=ann`);
      const state = async () => [await page.$$eval("#slider, #weight", (inputs) => inputs.map((input) => input.value)), await page.pixels()];
      await page.settle();
      const first = await state();
      await page.focus("#slider");
      await page.keyboard.press("ArrowRight");
      await page.reads("#command", "mstx cut INPUT --max --at 0.25");
      await page.click("#neighbours a");
      await page.reads("#panel-title", "bob");
      assert.notDeepEqual(await state(), first);
      await page.evaluate(() => history.go(-2));
      await page.reads("#clusters", "7 clusters");
      await page.reads("#panel-title", "ann");
      assert.deepEqual(await state(), first);
      await page.click("#fewer-joins");
      await page.reads("#command", "mstx cut INPUT --max --at 0.9");
    });

    test("any of 200,000 records is found, and its cluster drawn", async (t) => {
      const page = await open(t, browser, `${records.url}#at=1`);
      const overview = await page.pixels();
      await page.snap("overview");
      await page.enter("#search", "r199997");
      await page.reads("#panel-title", "r199997");
      assert.deepEqual((await page.texts("#members a")).sort(), ["r199996", "r199997", "r199998", "r199999"]);
      await page.snap("cluster");
      await page.click("#overview");
      await page.waitForSelector("#overview", { hidden: true });
      await page.$eval("canvas", (canvas) => canvas.blur());
      await page.settle();
      assert.equal(await page.pixels(), overview);
    });

    test("a collapsed dot gives the cluster of its own vertex", async (t) => {
      const page = await open(t, browser, `${chain.url}#at=-1`);
      const [label] = await page.$eval("#scene", (scene) => JSON.parse(scene.textContent).nodes.sort((a, b) => b[1] - a[1])[0]);
      const { x, y } = await page.dotOf(label);
      await page.mouse.move(x, y);
      await page.reads("#tip-name", label);
      assert.match((await page.texts("#tip-detail"))[0], /^It is in a cluster of 1 vertex\. Its dot also stands for \d+ others\.$/);
    });

    test("a page that is not whole says so, and gives a command", async (t) => {
      const page = await open(t, browser, `${tooLarge.url}#at=0.5`);
      await page.enter("#search", "it's");
      await page.reads("#panel code", "mstx cut INPUT --at 0.5 | grep -F -- 'it'\\''s'");
      assert.match((await page.texts("#notes"))[0], /a label may be missing/);
      const [fewest, most] = (await page.texts("#clusters"))[0].replaceAll(",", "").match(/\d+/g).map(Number);
      assert.ok(fewest <= 2_000_001 - 20 && most === 2_000_001 - 20);
      await page.enter("#weight", "0.0");
      await page.reads("#clusters", "1,999,981 clusters");
    });

    test("dragging pans, the wheel zooms about the pointer, and 0 shows everything", async (t) => {
      const page = await open(t, browser, small.url);
      const whole = await page.pixels();
      const { x, y } = await page.dotOf("ann");
      await page.mouse.move(x, y);
      await page.mouse.down();
      await page.mouse.move(x + 40, y + 30, { steps: 3 });
      await page.mouse.up();
      const panned = await page.pixels();
      await page.mouse.wheel({ deltaY: -400 });
      await page.waitForFunction((panned) => document.querySelector("canvas").toDataURL() !== panned, {}, panned);
      await page.mouse.move(x + 41, y + 30);
      await page.waitForSelector("#tip", { visible: true });
      await page.reads("#tip-name", "ann");
      assert.equal(await page.$eval("#panel", (panel) => panel.hidden), true);
      await page.keyboard.press("0");
      assert.equal(await page.pixels(), whole);
    });

    test("on a phone, a shaky tap near a dot selects it, and turning keeps the view", async (t) => {
      const page = await open(t, browser, small.url, phone);
      const { x, y } = await page.dotOf("ann");
      await page.touchscreen.touchStart(x + 10, y);
      await page.touchscreen.touchMove(x + 14, y + 5);
      await page.touchscreen.touchEnd();
      await page.reads("#panel-title", "ann");
      await page.click("#zoom-in");
      await page.settle();
      const upright = await page.pixels();
      await page.snap("phone");
      await page.setViewport({ ...phone, width: phone.height, height: phone.width });
      await page.settle();
      await page.snap("turned");
      const isRoomy = await page.$eval("canvas", (canvas) => canvas.clientHeight > 200 && document.body.scrollWidth <= innerWidth);
      assert.ok(isRoomy);
      await page.setViewport(phone);
      await page.settle();
      assert.equal(await page.pixels(), upright);
    });
  });
}
