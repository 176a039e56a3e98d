import { brief, Panel } from "../panel.js";
import { displays, imageOf, regression, withNoise } from "../samples.js";

const panel = new Panel("speed");

panel.form.onsubmit = (event) => {
  event.preventDefault();
  panel.run(
    "speed",
    { ...regression(200, 1000, 0.5), image: withNoise(imageOf(), 0.1), counts: displays(400) },
    ({ rows }) => {
      const [body] = panel.all("tbody");
      body.replaceChildren();
      for (const { name, wasm, js } of rows) {
        const row = body.insertRow();
        for (const text of [name, `${brief(wasm)} ms`, `${brief(js)} ms`, `${brief(js / wasm)}×`])
          row.insertCell().textContent = text;
      }
    },
  );
};
