import { brief, Panel } from "../panel.js";
import { paint } from "../plot.js";
import { imageOf, withNoise } from "../samples.js";

const panel = new Panel("denoise");
const [before, after] = panel.all("canvas");
let clean = imageOf();

function update() {
  const image = withNoise(clean, panel.fields.noise.valueAsNumber);
  paint(before, image);
  panel.run("denoise", { image }, (result) => {
    paint(after, result.image);
    return `It chose λ = ${brief(result.lambda)}.`;
  });
}

panel.follow(update);
panel.onFile(async (file) => {
  clean = imageOf(await createImageBitmap(file));
  update();
});
