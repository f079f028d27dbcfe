import { execFileSync } from "node:child_process";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

import puppeteer from "puppeteer-core";

const folder = mkdtempSync(resolve("pages-"));

export const laptop = { width: 1280, height: 800 };
export const phone = { width: 390, height: 760, hasTouch: true };

export function launch(name) {
  const names = name === "firefox" ? "firefox-esr firefox" : "chromium chromium-browser";
  const [executablePath] = execFileSync("bash", ["-c", `command -v ${names}`], { encoding: "utf8" }).split("\n");
  if (name === "firefox") return puppeteer.launch({ browser: "firefox", executablePath });
  const args = ["--disable-gpu", "--disable-quic", "--disable-component-update"];
  return puppeteer.launch({ executablePath, args: process.getuid() === 0 ? [...args, "--no-sandbox"] : args });
}

/** Writes a table and its page. `cut` counts the clusters that the command finds. */
export function draw(name, rows, ...flags) {
  const input = join(folder, `${name}.csv`);
  const mstx = (...words) => execFileSync(resolve("mstx"), [...words, input, "-q"], { encoding: "utf8", maxBuffer: 1 << 28 });
  const quoted = (field) => (/[",\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field);
  writeFileSync(input, rows.map((row) => `${row.map(quoted).join(",")}\n`).join(""));
  mstx(...flags, "-o", join(folder, `${name}.html`));
  const cutFlags = flags.filter((flag) => !flag.startsWith("--keep"));
  return {
    url: pathToFileURL(join(folder, `${name}.html`)).href,
    cut: (at) => new Set(mstx("cut", `--at=${at}`, ...cutFlags).trimEnd().split("\n").map((line) => line.split("\t").at(-1))).size,
  };
}

/** Opens a page for one test, which fails if the page throws. */
export async function open(t, browser, url, viewport = laptop) {
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  t.after(async () => {
    await page.close();
    if (errors.length > 0) throw errors[0];
  });
  await page.setViewport(viewport);
  await page.goto(url);
  await page.waitForSelector("#search:enabled");
  return Object.assign(page, {
    texts: (selector) => page.$$eval(selector, (found) => found.map((element) => element.textContent)),
    pixels: () => page.$eval("canvas", (canvas) => canvas.toDataURL()),
    settle: () => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))),
    async reads(selector, text) {
      const has = (selector, text) => document.querySelector(selector)?.textContent === text;
      await page.waitForFunction(has, { timeout: 10_000 }, selector, text).catch(async () => {
        throw new Error(`${selector} has ${JSON.stringify(await page.texts(selector))}, and not ${JSON.stringify(text)}`);
      });
    },
    async enter(selector, text) {
      await page.$eval(selector, (input) => input.select());
      await page.type(selector, text);
      await page.keyboard.press("Enter");
    },
    async snap(name) {
      const browserName = (await browser.version()).split("/")[0];
      if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${browserName}.png`) });
    },
    /** Finds a label's dot on the screen, while the whole overview is in view. */
    dotOf: (wanted) => page.evaluate((wanted) => {
      const { left, top, width, height } = document.querySelector("canvas").getBoundingClientRect();
      const scene = JSON.parse(document.getElementById("scene").textContent);
      const scale = Math.min(width / scene.width, height / scene.height, 1.6);
      const node = scene.nodes.find(([label]) => label === wanted);
      return { x: left + width / 2 + (node[2] - scene.width / 2) * scale, y: top + height / 2 + (node[3] - scene.height / 2) * scale };
    }, wanted),
  });
}
