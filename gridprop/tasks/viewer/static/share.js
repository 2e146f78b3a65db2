// Files to pass on: a captioned picture, the page, and the job.
import { byId, canvasOf, element } from "./dom.js";
import { classesOn, ticksOf } from "./legend.js";
import { question } from "./loader.js";
import { ask } from "./source.js";
import { state } from "./state.js";

const FOOT_PX = 92;
const MARGIN_PX = 12;

function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function drawKey(context, { palette, maps }, width) {
  if (palette.classes) {
    const classes = classesOn(palette, maps);
    classes.forEach(({ colour, text }, i) => {
      const each = width / classes.length;
      context.fillStyle = colour;
      context.fillRect(i * each, 0, each - 2, 12);
      context.fillStyle = "#1c2733";
      context.fillText(text, i * each, 26, each - 2);
    });
    return;
  }
  for (let x = 0; x < width; x++) {
    context.fillStyle = palette.colourAt(x / width);
    context.fillRect(x, 0, 1, 12);
  }
  context.fillStyle = "#1c2733";
  for (const { share, text } of ticksOf(palette))
    context.fillText(text, share * (width - context.measureText(text).width), 26);
}

export function savePicture(drawing, picture, ends) {
  drawing.draw({ ...picture, marks: [...picture.marks, ...ends] });
  const { canvas: map, ratio, view } = drawing;
  const canvas = canvasOf(map.width, map.height + FOOT_PX * ratio);
  const context = canvas.getContext("2d");
  const width = view.width - 2 * MARGIN_PX;
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(map, 0, 0);
  context.setTransform(ratio, 0, 0, ratio, MARGIN_PX * ratio, map.height);
  Object.assign(context, { fillStyle: "#1c2733", font: "600 15px system-ui, sans-serif" });
  context.fillText(byId("caption").textContent, 0, 22, width);
  context.font = "12px system-ui, sans-serif";
  context.fillText(`${byId("notes").textContent} Made with gridprop.`, 0, 41, width);
  context.translate(0, 54);
  drawKey(context, picture, Math.min(width, 560));
  canvas.toBlob((blob) => download(blob, "map.png"));
}

export async function savePage() {
  download(
    await (await ask("page", question(state.far ? { point: state.far } : {}))).blob(),
    "map.html",
  );
}

export async function saveJob() {
  download(await (await ask("job", question())).blob(), "job.toml");
}
